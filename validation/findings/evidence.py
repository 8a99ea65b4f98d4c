"""All that the validation study observed, as plain data. Reports and verdicts are made from this alone.

Torques are in N m and pressures in Pa; other units are in the names.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from validation import continuum
from validation.continuum import Fill, Torque
from validation.equilibrium import Bed, TorqueModel
from validation.impacts import Comparison
from validation.measured.tables import Measurements
from validation.published import PouredRing, SolverTorque

DIAMETER, MASS, SPEED, SLIP = "balls.diameter_mm", "balls.mass_kg", "drive.speed_rpm", "drive.slip"
FRICTION, ROLLING, RESTITUTION = "contact.friction", "contact.rolling_friction", "contact.restitution"
VANES, THICKNESS, WIDTH = "rotor.vanes", "rotor.vane_thickness_mm", "drum.width_mm"
HUB = "rotor.hub_radius_mm"
TIME_STEP, STIFFNESS = "solver.time_step_scale", "solver.stiffness_scale"


@dataclass(frozen=True)
class Value:
    """A mean, and half the width of its 95 % interval. Arithmetic takes two values as independent."""

    mean: float
    ci95: float = 0.0

    def __sub__(self, other: "Value") -> "Value":
        return Value(self.mean - other.mean, math.hypot(self.ci95, other.ci95))

    def __truediv__(self, other: "Value") -> "Value":
        ratio = self.mean / other.mean
        return Value(ratio, math.hypot(self.ci95, ratio * other.ci95) / abs(other.mean))

    def __mul__(self, factor: float) -> "Value":
        return Value(self.mean * factor, self.ci95 * abs(factor))

    def __format__(self, spec: str) -> str:
        _, plus, digits = spec.rpartition("+")
        return f"{self.mean:{plus}z{digits}} ± {self.ci95:{digits}}"

    @property
    def sign(self) -> int:
        """+1 or -1 if the whole interval has that sign, else 0."""
        return (self.mean > self.ci95) - (self.mean < -self.ci95)


@dataclass(frozen=True)
class Shell:
    """The mean pressure on the side walls between two radii."""

    inner_mm: float
    outer_mm: float
    pressure: Value


@dataclass(frozen=True)
class TorqueRun:
    """One case of the torque test. Intervals are over the chambers of all its seeds."""

    settings: dict[str, Any]  # the case by dotted key, with the stiffness scale that was used
    inner: Value
    sides: Value
    total: Value
    steady: bool
    mean_layers: float
    deepest_layers: float
    mass_centre_radius_mm: Value
    side_pressure: list[Shell]
    fill: Fill  # the same balls as the continuum models see them
    folders: tuple[str, ...]  # one for each seed
    enough_seeds: bool = True  # as many as the full study needs for balls of this size

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    @property
    def speed(self) -> float:
        """In rad/s."""
        return self[SPEED] * math.pi / 30

    @property
    def bed(self) -> Bed:
        """The same balls as the equilibrium model sees them."""
        return Bed(
            drum_radius=self.fill.drum_radius,
            width=self.fill.width,
            vanes=self[VANES],
            vane_thickness=self[THICKNESS] / 1e3,
            diameter=self[DIAMETER] / 1e3,
            mass=self[MASS],
            density=self.fill.density,
            friction=self[FRICTION],
            ball_friction=self[FRICTION],
            rolling_friction=self[ROLLING],
            slip=self[SLIP],
            hub_radius=self[HUB] / 1e3,
        )

    def model(self, name: TorqueModel) -> Torque:
        if name == "equilibrium":
            return self.bed.torque(self.speed)
        return continuum.torque(name, self.fill, speed=self.speed, friction=self[FRICTION])


@dataclass(frozen=True)
class BedStress:
    """The fields at the end of a run's first seed, as means round the drum and over its width."""

    run: TorqueRun
    radii_mm: list[float]
    solid_fraction: list[float]
    axial_stress: list[float]
    shells_mm: list[float]  # finer radii, for the two forces
    radial_force: list[float]  # N
    centrifugal_force: list[float]  # N, on the balls within the radius
    porosity: float
    hoop_ratio: float
    axial_ratio: float
    inner_friction: float  # shear stress over normal stress
    side_friction: float
    residual: float  # of the radial balance

    @property
    def centrifugal_share(self) -> float:
        return self.centrifugal_force[-1] / self.radial_force[-1]


@dataclass(frozen=True)
class PourRun:
    """One ring, poured several times."""

    diameter_mm: float
    gap_factor: float
    weighed: Value
    geometric: Value
    law: float  # the shipped porosity law
    law_covers: bool  # whether the ring lies in the range that the law was fitted over
    pours: int
    steady: bool
    folder: str


@dataclass(frozen=True)
class Breakaway:
    """The paper's own test of the measured case: the load on the locked clutch is raised until it slips."""

    torque: Value
    slipped: bool  # if not, the torque is only a lower bound


@dataclass(frozen=True)
class Starts:
    """Starts from rest against one constant load. Intervals are over seeds."""

    diameter_mm: float
    load: float
    slip_time_s: Value
    fill_over_drum_heating: Value  # the ratio of their temperature rises


@dataclass(frozen=True)
class Benchmark(Comparison):
    """A small problem with a known answer."""

    group: str


@dataclass(frozen=True)
class Overlay:
    """A user's table, with what each model gives for each row: a torque or a porosity."""

    table: Measurements
    modelled: list[dict[str, float]]


@dataclass(frozen=True)
class Evidence:
    scope: str
    versions: dict[str, Any]
    stepping_s: float  # wall-clock time in the solver, summed over the runs
    measured_case: TorqueRun  # the one that Türkbay measured
    breakaway: Breakaway
    matrix: list[TorqueRun]  # every diameter with every mass
    series: dict[str, list[TorqueRun]]  # by the one key that varies, in its rising order
    thin_rolling: list[TorqueRun]  # rolling friction varied at the lightest fill
    starts: list[Starts]  # by rising load
    pours: list[PourRun]
    peer_torques: list[tuple[SolverTorque, TorqueRun]]
    peer_pours: list[tuple[PouredRing, PourRun]]
    benchmarks: list[Benchmark]
    overlays: list[Overlay]
    deep: list[TorqueRun] = field(default_factory=list)  # on from the paper's fills to a nearly full drum
    stresses: list[BedStress] = field(default_factory=list)  # of one diameter, by rising mass

    def matrix_by(self, key: str, *, deep: bool = False) -> dict[float, list[TorqueRun]]:
        """The paper's runs, and if asked the `deep` ones, by diameter or by mass, in rising order."""
        groups: dict[float, list[TorqueRun]] = {}
        for run in sorted(
            self.matrix + deep * self.deep, key=lambda run: (run[key], run[DIAMETER], run[MASS])
        ):
            groups.setdefault(run[key], []).append(run)
        return groups

    def pours_by(self, name: str) -> dict[float, list[PourRun]]:
        """The pours for each `diameter_mm`, or for each `gap_factor`, in rising order of both."""
        groups: dict[float, list[PourRun]] = {}
        for pour in sorted(self.pours, key=lambda p: (getattr(p, name), p.diameter_mm, p.gap_factor)):
            groups.setdefault(getattr(pour, name), []).append(pour)
        return groups

    @property
    def torque_runs(self) -> list[TorqueRun]:
        """Each run once."""
        varied = [run for runs in self.series.values() for run in runs]
        runs = [self.measured_case, *self.matrix, *self.deep, *varied, *self.thin_rolling]
        return list({run.folders: run for run in runs + [run for _, run in self.peer_torques]}.values())
