"""Where a step of the Numba engine goes, and how near its pair pass comes to the arithmetic limit."""

import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba

from benchmarks.beds import WARM_UP_STEPS, in_turns, settled_bed
from benchmarks.tables import print_table
from dem.engines.interface import Stretch
from dem.engines.numba_engine import contact_loops as loops
from dem.engines.numba_engine.engine import NumbaEngine
from dem.engines.numba_engine.layout import LANES, MOVE_LANES, Bed, ContactList, Tile, aligned
from dem.engines.numba_engine.moving import move_balls
from dem.engines.numba_engine.stepping import touch_pairs, touch_walls
from dem.native.lanes import Lanes, on_lanes
from dem.native.routines import build_routine

REPEATS, ROUNDS = 100, 31
CHAINS, LINKS = 12, 64
X86_MULTIPLICATION = r"\bv(?:mul|fn?m(?:add|sub)\d+)pd\b"
uncached: Any = numba.njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def measure(folder: Path) -> None:
    bed = settled_bed(6, folder / "6mm")
    whole, apart = (NumbaEngine([bed.system], [bed.state], 1) for _ in range(2))
    for engine in (whole, apart):
        engine.advance([Stretch(WARM_UP_STEPS, bed.controls)])
    groups = [(g.bed, g.tiles[0], g.pairs[0], g.walls[0]) for g in apart._groups[0]]
    passes = {"Pairs": _pairs, "Walls": _walls, "Moving the balls": _move}
    jobs: dict[str, Callable[[], object]]
    jobs = {name: partial(_on_each, function, groups) for name, function in passes.items()}
    jobs["Whole step"] = partial(whole.advance, [Stretch(REPEATS, bed.controls)])
    jobs["limit"] = partial(_multiply, aligned((CHAINS, LANES)), 100 * REPEATS)
    nanoseconds = in_turns({name: partial(_nanoseconds, job) for name, job in jobs.items()}, ROUNDS)
    peak = 100 * CHAINS * LINKS * LANES / nanoseconds.pop("limit")
    rows = [[name, f"{ns / bed.balls:.1f}"] for name, ns in nanoseconds.items()]
    print_table(f"A step of the default bed on {LANES} lanes", ["Pass", "ns a ball"], rows)

    each = nanoseconds["Pairs"] / sum(pairs.count[0] for _, _, pairs, _ in groups)
    assembly = build_routine(
        "pairs", partial(loops.touch_pairs, bed.system.makeup), LANES, loops.PAIR_ARGUMENTS
    ).get_asm_str()
    count = len(re.findall(X86_MULTIPLICATION, assembly))
    header = ["Multiplications a pair", "Peak, G/s", "ns a pair at the peak", "ns a pair"]
    print_table(
        "The arithmetic limit", header, [[str(count), *(f"{x:.1f}" for x in (peak, count / peak, each))]]
    )


def _nanoseconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return 1e9 * (time.perf_counter() - start) / REPEATS


def _on_each(function: Callable[..., None], groups: list[Any]) -> None:
    for group in groups:
        function(*group)
        group[0].loads[:] = 0


@uncached
def _pairs(bed: Bed, tile: Tile, pairs: ContactList, _walls: ContactList) -> None:
    for _ in range(REPEATS):
        touch_pairs(bed, tile, pairs)


@uncached
def _walls(bed: Bed, tile: Tile, _pairs: ContactList, walls: ContactList) -> None:
    for _ in range(REPEATS):
        touch_walls(bed, tile, walls)


@uncached
def _move(bed: Bed, tile: Tile, _pairs: ContactList, _walls: ContactList) -> None:
    """The passes have no branches, so it costs nothing that these balls fly off their lists."""
    for _ in range(REPEATS):
        for first in range(0, tile.end, MOVE_LANES):
            move_balls(first, tile.end, bed.balls, bed.loads, bed.anchors, tile.frame, tile.peaks)


@on_lanes(LANES)
def _multiply_chains(lanes: Lanes, block: Any) -> None:
    chains = lanes.load_columns(block, CHAINS)
    for _ in range(LINKS):
        chains = [chain * chain + chain for chain in chains]
    lanes.store_columns(block, chains)


@uncached
def _multiply(block: Any, times: int) -> None:
    for _ in range(times):
        _multiply_chains(block)
