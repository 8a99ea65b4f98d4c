"""What the stress field says of the whole bed: its stress ratios, its radial balance and its wall loads.

With T(a) the force across the cylinder of radius a, the outward load on each shell adds to it:

    dT/da = integral over the cylinder of (body force + hoop stress/a + the other walls' radial force)

The published model keeps the first term alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from dem.system import Floats
from experiments.analysis.bed.samples import bed_region, images, samples
from experiments.results.recording import Recording
from packing.coarse_graining import Fields, Grid, coarse_grain

CELLS_PER_DIAMETER = 6
"""Only the walls' own contacts then reach the cells beside the walls."""
MOST_CELLS_ACROSS = 600
R, THETA, Z = range(3)


@dataclass(frozen=True, eq=False)
class ForceBalance:
    """From fields that are not blurred, and are averaged around the whole ring. SI units."""

    section: Fields

    @classmethod
    def of(cls, recording: Recording, frames: Sequence[int]) -> "ForceBalance":
        region = bed_region(recording, map(recording.__getitem__, frames))
        spacing = 2 * float(recording.radius.min()) / CELLS_PER_DIAMETER
        across, along = (
            min(math.ceil(length / spacing - 1e-9), MOST_CELLS_ACROSS)
            for length in (region.outer - region.inner, region.top - region.bottom)
        )
        grid = Grid(region, (across, 1, along))
        return cls(coarse_grain(samples(recording, frames, images(recording)), grid, 0.0))

    @property
    def radii(self) -> Floats:
        return self.section.grid.centres(R)

    @cached_property
    def virial(self) -> Floats:
        """The stress integrated over the bed, in N m."""
        return self.section.integral(self.section.stress)

    @property
    def stress_ratio(self) -> dict[str, float | None]:
        """The hoop and the axial stress over the radial, each integrated over the bed."""
        radial, hoop, axial = np.diag(self.virial)
        return {"hoop": ratio(hoop, radial), "axial": ratio(axial, radial)}

    @property
    def radial_force(self) -> Floats:
        """T at each of `radii`."""
        return self._by_shell(self.section.stress[..., R, R]) / self.section.grid.steps[R]

    @cached_property
    def loads(self) -> dict[str, Floats]:
        """The three parts of T at each of `radii`, each summed outward from the hub."""
        section = self.section
        hoop = section.stress[..., THETA, THETA] + section.density * section.velocity[..., THETA] ** 2
        walls = self._by_shell(section.wall_force[..., R])
        walls[-1] = 0.0  # The drum's answer to T.
        shells = {
            "body": self._by_shell(section.body_force[..., R]),
            "hoop": self._by_shell(hoop) / self.radii,
            "walls": walls,
        }
        sums = {name: np.cumsum(load) - load / 2 for name, load in shells.items()}
        sums["walls"][0] = walls[0]  # The hub pushes at the first shell's inner face.
        return sums

    @property
    def residual(self) -> float | None:
        """The largest gap between T and its parts, as a share of the largest T.

        T steps up at each layer's centres, so the gap is taken as a mean over half a diameter.
        """
        gap = uniform_filter1d(self.radial_force - sum(self.loads.values()), CELLS_PER_DIAMETER // 2)
        return ratio(np.abs(gap).max(), self.radial_force.max())

    @property
    def load_shares(self) -> dict[str, float | None]:
        """Of T at the drum."""
        return {name: ratio(load[-1], self.radial_force[-1]) for name, load in self.loads.items()}

    def wall_moments(self, wall: str) -> tuple[float, float]:
        """On "inner" or "sides": the moment of the shear stress about the axis, and that of the pressure.

        The first is the wall's torque. The second is the torque that a friction of 1 would give.
        """
        grid, stress = self.section.grid, self.section.stress[:, 0]
        if wall == "inner":
            weights = grid.volumes[-1, 0] / grid.steps[R] * grid.bounds[1, R]
            return float(weights @ stress[-1, :, THETA, R]), float(weights @ stress[-1, :, R, R])
        weights, low, high = grid.volumes[:, 0, 0] / grid.steps[Z] * self.radii, stress[:, 0], stress[:, -1]
        return float(weights @ (high - low)[:, THETA, Z]), float(weights @ (high + low)[:, Z, Z])

    def _by_shell(self, values: Floats) -> Floats:
        return (values * self.section.grid.volumes).sum(axis=(THETA, Z))


def ratio(top: float, bottom: float) -> float | None:
    """None for a bed that carries nothing."""
    return float(top / bottom) if bottom > 0 else None
