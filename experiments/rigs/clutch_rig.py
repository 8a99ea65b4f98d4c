"""What every rig that turns the clutch shares."""

import math
from typing import Any

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.physics.shafts import Shaft
from dem.system import Floats, State, System
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.drive_train import members
from experiments.machine.fit import check_clutch
from experiments.machine.like_chambers import check_chambers
from experiments.machine.mesh_fit import check_meshes
from experiments.machine.shape import shape_of
from experiments.machine.wall_groups import carried_torque
from experiments.results.series import Series
from experiments.rigs import clutch
from experiments.rigs.rig import Rig
from experiments.rigs.statistics import ci95

WEDGED_LOAD = 10.0
"""A bed that presses on the drum with this many times its weight, and a rebound, is wedged (assumed)."""


class ClutchRig(Rig):
    def __init__(self, case: Case, system: System, series: Series, memory: dict[str, Any]) -> None:
        super().__init__(case, system, series, memory)
        self.shape = shape_of(case)
        self.input, self.output = members(case)
        self.wall_names = series.wall_names = self.shape.wall_names
        series.scale_up = case.scale_up

    @classmethod
    def check(cls, case: Case) -> None:
        check_clutch(case)
        check_chambers(case)
        check_meshes(case)
        if case.balls.bed:
            from experiments.rigs.bed_start import check_bed

            check_bed(case)

    @classmethod
    def stiffness_scale(cls, case: Case) -> float:
        return clutch.stiffness_scale(case)

    @classmethod
    def build(cls, case: Case) -> tuple[System, State]:
        from experiments.rigs.bed_start import clutch_with_bed
        from experiments.rigs.mesh_fill import filled_round_meshes

        if case.balls.bed:
            return clutch_with_bed(case, spinning=cls.starts_spinning(case))
        return filled_round_meshes(case) if case.meshes else clutch.filled_clutch(case)

    @classmethod
    def starts_spinning(cls, case: Case) -> bool:
        """Whether it takes over the motion of `balls.bed`, in place of a spin-up."""
        return False

    @property
    def period(self) -> float:
        return 2 * math.pi / self.case.drive.speed

    @property
    def negligible(self) -> float:
        return clutch.NEGLIGIBLE_FRICTION * clutch.rim_torque(self.case)

    @property
    def input_speed(self) -> float:
        """In rad/s, after the last sample."""
        return getattr(self.frame, f"{self.input}_speed")

    @property
    def output_speed(self) -> float:
        return getattr(self.frame, f"{self.output}_speed")

    def shafts(self, of_input: Shaft, of_output: Shaft) -> tuple[Shaft, Shaft]:
        """As the rotor's and the drum's. With no rotor, the frame turns with the drum, as most balls do."""
        if not self.shape.has_rotor:
            return of_input, of_input
        return (of_input, of_output) if self.input == "rotor" else (of_output, of_input)

    def carried(self, wall_torque: Floats, group: str) -> Floats:
        """Torques on (..., walls), summed over a group, and positive when the input must be driven.

        They are scaled up, so that their sum over the chambers is the whole clutch's.
        """
        return self.case.scale_up * carried_torque(wall_torque, self.wall_names, group, self.input)

    def is_wedged(self, stretch: Stretch, tally: Tally) -> bool:
        pressing = tally.walls.normal_force / stretch.steps
        return bool(self.wedging(pressing[None], np.array([stretch.steps * stretch.controls.dt])).any())

    def wedging(self, pressing: Floats, durations: Floats) -> np.ndarray:
        """Which samples of mean (samples, chambers, walls) normal forces, in N, show a wedged chamber."""
        drive = self.case.drive
        rim_speed = drive.speed * self.case.drum.radius_mm * MM
        per_kg = WEDGED_LOAD * (drive.speed * rim_speed + drive.gravity_m_s2) + 2 * rim_speed / durations
        groups = self.shape.groups
        on_drum = sum(
            pressing[..., groups[kind]].sum(axis=-1) for kind in ("inner", "ribs") if kind in groups
        )
        return np.any(on_drum > np.outer(per_kg, self._chamber_masses), axis=1)

    def interval(self, by_chamber: Floats) -> float | None:
        """The 95 % half-width of a sum over the chambers, from this fill alone. One chamber gives none."""
        estimates = self._to_whole_fill(by_chamber)
        return ci95(estimates) if len(estimates) > 1 else None

    def independent(self, by_chamber: Floats) -> list[float]:
        """This fill's like and independent estimates of a sum over the chambers.

        Equal fills give one each. Unequal ones are not alike, so their sum is the only one.
        """
        alike = len(set(self.case.chamber_masses) - {0}) == 1
        return self._to_whole_fill(by_chamber).tolist() if alike else [float(by_chamber.sum())]

    @property
    def filled_chambers(self) -> int:
        return int(np.count_nonzero(self._chamber_masses))

    @property
    def _chamber_masses(self) -> Floats:
        return np.bincount(self.system.chamber, self.system.mass, len(self.system.walls)).astype(float)

    def _to_whole_fill(self, by_chamber: Floats) -> Floats:
        masses = self._chamber_masses
        return self.system.mass.sum() / masses[masses > 0] * by_chamber[masses > 0]
