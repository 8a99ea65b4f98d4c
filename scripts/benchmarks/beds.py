"""The beds that every solver is given, and how this one is timed on them."""

import math
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from dem.physics.shafts import Controls
from dem.simulation import Simulation
from dem.system import State, System
from experiments.case import Case, load_case
from experiments.machine.shape import shape_of
from experiments.results.result import load_result
from experiments.rigs import clutch, ring
from experiments.running.job import fill_rig
from experiments.running.lifecycle import run_rig

WARM_UP_STEPS = 50
RAYLEIGH_SHARE = 0.2
FULL_SLIP = {"drive.slip": 1, "solver.run_in_revolutions": 0, "output.frames_per_revolution": 0}
Name = TypeVar("Name")


@dataclass(frozen=True)
class Bed:
    """A state, with the law and the time step at which it goes on."""

    case: Case
    modulus: float  # Pa, as scaled
    system: System
    state: State
    controls: Controls

    @property
    def balls(self) -> int:
        return len(self.system.radius)


def settled_bed(diameter_mm: float, folder: Path) -> Bed:
    return steady_bed({"balls.diameter_mm": diameter_mm}, folder)


def steady_bed(settings: Mapping[str, Any], folder: Path) -> Bed:
    """The end of a run at full slip, where the peers can use their cheapest walls. `folder` keeps the run."""
    case = load_case(settings={**FULL_SLIP, **settings})
    result = load_result(folder) if folder.exists() else run_rig("run", case, out=folder, engine="numba")
    controls = Controls(result.summary["time_step_s"], clutch.gravity(case))
    return Bed(case, scaled_modulus(case), result.system, result.state, controls)


def pour(diameter_mm: float) -> Bed:
    """A pour at its start: a loose cloud that falls into the default ring."""
    case = load_case(settings={"balls.diameter_mm": diameter_mm, "packing.pours": 1})
    rig, state = fill_rig("pack", case)
    stretch = rig.next_stretch()
    assert stretch is not None
    modulus = ring.stiffness_scale(case) * case.material.youngs_modulus_gpa * 1e9
    return Bed(case, modulus, rig.system, state, stretch.controls)


def empty_drum(case: Case) -> Bed:
    """The fill as it is put in, at the time step that is usual in LIGGGHTS and LAMMPS."""
    controls = Controls(RAYLEIGH_SHARE * rayleigh_time(case), clutch.gravity(case))
    return Bed(case, scaled_modulus(case), *clutch.filled_clutch(case), controls)


def rayleigh_time(case: Case) -> float:
    """pi r sqrt(rho/G) / (0.1631 nu + 0.8766), in s."""
    nu = case.material.poisson_ratio
    slowness = math.sqrt(case.material.density_kg_m3 * 2 * (1 + nu) / scaled_modulus(case))
    return math.pi * min(case.balls.diameters) / 2 * slowness / (0.1631 * nu + 0.8766)


def scaled_modulus(case: Case) -> float:
    return clutch.stiffness_scale(case) * case.material.youngs_modulus_gpa * 1e9


def our_speed(bed: Bed, engine: str, threads: int, steps: int) -> float:
    """Ball-steps per second of wall-clock time, lists and guards included."""
    simulation = Simulation(bed.system, bed.state, engine, threads)
    simulation.advance(WARM_UP_STEPS, bed.controls)
    start = time.perf_counter()
    simulation.advance(steps, bed.controls)
    return bed.balls * steps / (time.perf_counter() - start)


def in_turns(timers: Mapping[Name, Callable[[], float]], rounds: int) -> dict[Name, float]:
    """Each timer's median. They take turns, so that a machine whose speed wanders favours none."""
    readings = [{name: timer() for name, timer in timers.items()} for _ in range(rounds)]
    return {name: statistics.median(reading[name] for reading in readings) for name in timers}


def our_torque(bed: Bed, engine: str, steps: int) -> float:
    """The mean on the drum, in N m."""
    tally = Simulation(bed.system, bed.state, engine).advance(steps, bed.controls)
    return float(tally.walls.torque[:, shape_of(bed.case).groups["total"]].sum() / steps)
