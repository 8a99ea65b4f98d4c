"""More threads, and more balls."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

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
    """Each bed has a process, for a peak memory of its own. They take their stretches in turns."""
    with ExitStack() as stack:
        spawn = multiprocessing.get_context("spawn")
        processes = {balls: stack.enter_context(ProcessPoolExecutor(1, spawn)) for balls in SIZES}
        for balls, process in processes.items():
            process.submit(_begin, balls, folder / f"shot-{balls}").result()
        for _ in range(STRETCHES):
            for process in processes.values():
                process.submit(_go_on).result()
        rows = [process.submit(_end).result() for process in processes.values()]
    header = ["Balls", "Contacts a ball", "Fill, s", "ns, with fill", "ns, stepping", "ns, second half"]
    title = f"Fine shot on one core: the fill and {STRETCHES * STEPS_EACH:,} steps, per ball-step"
    print_table(title, [*header, "Peak MB", "Added bytes a ball"], rows)


class FineShot:
    """The default mass as `balls` balls, let go at full speed so that the bed is soon loaded.

    It goes as a real run does, checkpoint and frame included; only filling and stepping are timed.
    """

    def __init__(self, balls: int, folder: Path) -> None:
        self.before = _peak_bytes()
        self.case = load_case(settings={"balls.diameter_mm": 6 * (DEFAULT_BALLS / balls) ** (1 / 3)})
        folder.mkdir(parents=True, exist_ok=True)
        start = time.perf_counter()
        self.job = Job(*fill_rig("run", self.case), folder)
        state = _spinning(self.job.take_first_state(), self.case.drive.speed)
        self.engine = start_engine([self.job.rig.system], [state], "numba", 1)
        self.filling = time.perf_counter() - start
        self.seconds: list[float] = []

    def go_on(self) -> None:
        rig, case = self.job.rig, self.case
        stretch = rig.stretch(rig.period, clutch.expected_rate(case, rig.system), clutch.gravity(case))
        self.stretch = stretch._replace(steps=STEPS_EACH)
        start = time.perf_counter()
        (tally,) = self.engine.advance([self.stretch])
        self.seconds.append(time.perf_counter() - start)
        check_stretch(rig.system, self.stretch, tally)
        rig.record(self.stretch, tally)

    def end(self) -> list[str]:
        state, count = self.engine.state(0), len(self.job.rig.system.radius)
        self.job.save_checkpoint(state, self.engine.name)
        self.job.save_frame(state, self.stretch)
        contacts = len(state.pair_springs.bodies) + len(state.wall_springs.bodies)
        stepping, late = fmean(self.seconds), fmean(self.seconds[len(self.seconds) // 2 :])
        times = stepping + self.filling / len(self.seconds), stepping, late
        return [
            f"{count:,}",
            f"{contacts / count:.1f}",
            f"{self.filling:.1f}",
            *(f"{1e9 * seconds / (count * STEPS_EACH):.0f}" for seconds in times),
            f"{_peak_bytes() / 1e6:.0f}",
            f"{(_peak_bytes() - self.before) / count:.0f}",
        ]


_this_process: list[FineShot] = []


def _begin(balls: int, folder: Path) -> None:
    tiny = FineShot(DEFAULT_BALLS // 4, folder)
    tiny.go_on()
    tiny.end()
    _this_process.append(FineShot(balls, folder))


def _go_on() -> None:
    _this_process[0].go_on()


def _end() -> list[str]:
    return _this_process[0].end()


def _spinning(state: State, speed: float) -> State:
    return replace(state, frame=Frame(rotor_speed=speed))


def _peak_bytes() -> int:
    """Not getrusage, whose peak a new process inherits from its parent."""
    return 1024 * int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0])
