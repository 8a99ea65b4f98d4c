"""Where a step of the Numba engine goes, and how near its pair pass comes to the arithmetic limit."""

import re
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba

from benchmarks.beds import Bed, in_turns, settled_bed, steady_bed
from benchmarks.flowing import MILL
from benchmarks.tables import print_table
from dem.engines.interface import Stretch
from dem.engines.numba_engine import contact_loops as loops
from dem.engines.numba_engine import layout
from dem.engines.numba_engine.candidates import live_count
from dem.engines.numba_engine.choosing import choose_pairs, choose_walls
from dem.engines.numba_engine.engine import NumbaEngine
from dem.engines.numba_engine.layout import LANES, ContactList, Tile, aligned
from dem.engines.numba_engine.stepping import move, touch_pairs, touch_walls
from dem.native.lanes import Lanes, on_lanes
from dem.native.routines import build_routine

SETTLING_STEPS, REPEATS, ROUNDS = 1600, 100, 31
CHAINS, LINKS = 12, 64
X86_MULTIPLICATION = r"\bv(?:mul|fn?m(?:add|sub)\d+)pd\b"
uncached: Any = numba.njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def measure(folder: Path) -> None:
    beds = {"The default": settled_bed(6, folder / "6mm"), "A ribbed mill": steady_bed(MILL, folder / "mill")}
    profiles = [_profile(bed) for bed in beds.values()]
    rows = [[name, *(f"{profile[name]:.1f}" for profile in profiles)] for name in profiles[0]]
    print_table(f"A step on {LANES} lanes; times are in ns a ball", ["", *beds], rows)


def _profile(bed: Bed) -> dict[str, float]:
    whole, apart = (NumbaEngine([bed.system], [bed.state], 1) for _ in range(2))
    for engine in (whole, apart):
        engine.advance([Stretch(SETTLING_STEPS, bed.controls)])
    groups = [(g.bed, g.tiles[0], g.pairs[0], g.walls[0]) for g in apart._groups[0]]
    listed = sum(pairs.strips[-1] for _, _, pairs, _ in groups) / bed.balls
    touching = sum(live_count(pairs) for _, _, pairs, _ in groups) / bed.balls
    jobs: dict[str, Callable[[], object]]
    jobs = {name: partial(_on_each, job, groups) for name, job in PASSES.items()}
    jobs["The whole step, with searches"] = partial(whole.advance, [Stretch(REPEATS, bed.controls)])
    jobs["limit"] = partial(_multiply, aligned((CHAINS, LANES)), 100 * REPEATS)
    nanoseconds = in_turns({name: partial(_nanoseconds, job) for name, job in jobs.items()}, ROUNDS)
    peak = 100 * CHAINS * LINKS * LANES / nanoseconds.pop("limit")
    profile = {name: ns / bed.balls for name, ns in nanoseconds.items()}
    profile["Forces of the pairs"] -= profile["Testing the listed pairs"]
    emit = partial(loops.touch_pairs, bed.system.makeup, True)
    assembly = build_routine("pairs", emit, LANES, loops.PAIR_ARGUMENTS).get_asm_str()
    multiplications = len(re.findall(X86_MULTIPLICATION, assembly))
    return profile | {
        "Listed pairs a ball": listed,
        "Computed pairs a ball": touching,
        "Multiplications a pair": multiplications,
        "Their forces at the core's peak rate of multiplying": touching * multiplications / peak,
    }


def _nanoseconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return 1e9 * (time.perf_counter() - start) / REPEATS


def _on_each(function: Callable[..., None], groups: list[Any]) -> None:
    """The balls are put back, so that every pass meets the same contacts."""
    for group in groups:
        balls = group[0].balls.copy()
        function(*group)
        group[0].loads[:], group[0].balls[:] = 0, balls


@uncached
def _tests(bed: layout.Bed, tile: Tile, pairs: ContactList, _walls: ContactList) -> None:
    for _ in range(REPEATS):
        for strip in range(len(pairs.strips) - 1):
            choose_pairs(bed, tile, pairs, strip)


@uncached
def _pairs(bed: layout.Bed, tile: Tile, pairs: ContactList, _walls: ContactList) -> None:
    for _ in range(REPEATS):
        for strip in range(len(pairs.strips) - 1):
            touch_pairs(bed, tile, pairs, choose_pairs(bed, tile, pairs, strip))


@uncached
def _walls(bed: layout.Bed, tile: Tile, _pairs: ContactList, walls: ContactList) -> None:
    for _ in range(REPEATS):
        for strip in range(len(walls.strips) - 1):
            touch_walls(bed, tile, walls, choose_walls(bed, tile, walls, strip))


@uncached
def _move(bed: layout.Bed, tile: Tile, _pairs: ContactList, _walls: ContactList) -> None:
    for _ in range(REPEATS):
        move(bed, tile, tile.first, tile.end)


PASSES = {
    "Testing the listed pairs": _tests,
    "Forces of the pairs": _pairs,
    "Walls": _walls,
    "Moving the balls": _move,
}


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
