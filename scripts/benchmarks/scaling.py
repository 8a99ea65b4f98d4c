"""More threads, and more balls."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.beds import Bed, in_turns, our_speed, pour, settled_bed
from benchmarks.tables import print_table
from dem.engines import start_engine
from dem.guards import check_stretch
from dem.machine import usable_threads
from dem.physics.shafts import Frame
from dem.simulation import Simulation
from dem.system import State
from experiments.case import load_case
from experiments.rigs import clutch
from experiments.running.job import Job, fill_rig

THREAD_BALL_STEPS, THREAD_ROUNDS = 15_000_000, 11
LANDING_SECONDS = 0.5
SIZES = (10_000, 100_000, 1_000_000)
STRETCHES, STEPS_EACH = 10, 150
DEFAULT_BALLS = 3414


def measure_threads(engines: list[str], folder: Path) -> None:
    threads, rows = usable_threads(), []
    beds = {"six chambers": settled_bed(6, folder / "6mm"), "one large bed": _landed(pour(4))}
    for label, bed in beds.items():
        steps = THREAD_BALL_STEPS // bed.balls
        timers = {
            (engine, count): partial(our_speed, bed, engine, count, steps)
            for engine in engines
            for count in (1, threads)
        }
        timers["apart", threads] = partial(_speed_apart, bed, threads, steps)
        speeds = in_turns(timers, THREAD_ROUNDS)
        pairs = {engine: (speeds[engine, 1], speeds[engine, threads]) for engine in engines}
        pairs["numba, separate runs"] = speeds["numba", 1], speeds["apart", threads]
        rows += [
            [label, f"{bed.balls:,}", name, f"{one / 1e6:.2f}", f"{many / 1e6:.2f}", f"{many / one:.2f}x"]
            for name, (one, many) in pairs.items()
        ]
    header = ["Bed", "Balls", "Engine", "1 thread", f"{threads} threads", "Gain"]
    print_table("Million ball-steps a second", header, rows)


def _speed_apart(bed: Bed, copies: int, steps: int) -> float:
    """Copies that share nothing, until the last ends: the most that this machine's cores could give."""
    with ThreadPoolExecutor(copies) as pool:
        return copies * min(pool.map(lambda _: our_speed(bed, "numba", 1, steps), range(copies)))


def _landed(bed: Bed) -> Bed:
    simulation = Simulation(bed.system, bed.state, "numba")
    simulation.advance(round(LANDING_SECONDS / bed.controls.dt), bed.controls)
    return replace(bed, state=simulation.state())


def measure_sizes(folder: Path) -> None:
    rows = []
    for balls in SIZES:
        # A process each, so that each has a peak memory of its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows.append(process.submit(_fine_shot, balls, folder / f"shot-{balls}").result())
    header = [
        "Balls",
        "Contacts a ball",
        "Fill, s",
        "ns, with fill",
        "ns, loaded",
        "Peak MB",
        "Added bytes a ball",
    ]
    print_table(
        f"Fine shot on one core: the fill and {STRETCHES * STEPS_EACH:,} steps, per ball-step", header, rows
    )


def _fine_shot(balls: int, folder: Path) -> list[str]:
    """The default mass as `balls` balls, let go at full speed so that the bed is soon loaded."""
    _run(DEFAULT_BALLS // 4, folder, 1)
    before = _peak_bytes()
    count, contacts, filling, seconds = _run(balls, folder, STRETCHES)
    with_fill = (filling + sum(seconds)) / (count * STRETCHES * STEPS_EACH)
    loaded = seconds[-1] / (count * STEPS_EACH)
    peak = _peak_bytes()
    figures = f"{contacts / count:.1f}", f"{filling:.1f}", f"{with_fill * 1e9:.0f}", f"{loaded * 1e9:.0f}"
    return [f"{count:,}", *figures, f"{peak / 1e6:.0f}", f"{(peak - before) / count:.0f}"]


def _run(balls: int, folder: Path, stretches: int) -> tuple[int, int, float, list[float]]:
    """As a real run goes, checkpoint and frame included; only filling and stepping are timed."""
    case = load_case(settings={"balls.diameter_mm": 6 * (DEFAULT_BALLS / balls) ** (1 / 3)})
    folder.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    job = Job(*fill_rig("run", case), folder)
    system = job.rig.system
    engine = start_engine([system], [_spinning(job.take_first_state(), case.drive.speed)], "numba", 1)
    filling, seconds = time.perf_counter() - start, []
    for _ in range(stretches):
        stretch = job.rig.stretch(job.rig.period, clutch.expected_rate(case, system), clutch.gravity(case))
        stretch = stretch._replace(steps=STEPS_EACH)
        start = time.perf_counter()
        (tally,) = engine.advance([stretch])
        seconds.append(time.perf_counter() - start)
        check_stretch(system, stretch, tally)
        job.rig.record(stretch, tally)
    state = engine.state(0)
    job.save_checkpoint(state, engine.name)
    job.save_frame(state, stretch)
    return (
        len(system.radius),
        len(state.pair_springs.bodies) + len(state.wall_springs.bodies),
        filling,
        seconds,
    )


def _spinning(state: State, speed: float) -> State:
    return replace(state, frame=Frame(rotor_speed=speed))


def _peak_bytes() -> int:
    """Not getrusage, whose peak a new process inherits from its parent."""
    return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0])
