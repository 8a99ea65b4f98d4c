"""Archard's wear of the walls: volume = K/H x normal force x distance slid = K/(H mu) x sliding heat.

The series holds each wall's sliding heat, summed over every step; the frames only say where on the wall it
falls. The drum slides under the bed, so the maps of its round walls are the same all the way round.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.analysis.wall_cells import Measure
from experiments.analysis.wall_grid import SMOOTHING, WallMap, map_note
from experiments.analysis.wall_parts import AnyMap, empty_map, wall_numbers
from experiments.case import Case
from experiments.machine.contacts import friction_points, surface_of
from experiments.machine.heat import archard, wearing_friction
from experiments.results.friction_heat import sample_slips
from experiments.results.recording import Recording


@dataclass(frozen=True, eq=False)
class Wear:
    """What one wall loses over a span of time."""

    depth: AnyMap  # m; its `total` is the volume in m3
    duration: float  # s

    @property
    def rate(self) -> AnyMap:
        """The mean over the span, in m/s."""
        measure = replace(self.depth.measure, unit="µm/h", per_si=1e6 * 3600)
        return replace(self.depth, values=self.depth.values / (self.duration or math.inf), measure=measure)


class WearHistory:
    """The wear of one wall through a run. It is proportional to K/H, and both are assumptions.

    `wear_coefficient` is K and `hardness` is H in Pa; by default they are those of the case's [wear].
    Each contact is spread over `smoothing` ball diameters; near 0, the tracks of the rows of balls appear.
    """

    def __init__(
        self,
        recording: Recording,
        wall: str,
        *,
        wear_coefficient: float | None = None,
        hardness: float | None = None,
        smoothing: float = SMOOTHING,
    ) -> None:
        wear_coefficient, hardness = wear_constants(recording, wear_coefficient, hardness)
        result = recording.result
        case = result.case
        if not has_wear(case, "rotor" if surface_of(wall) == "vanes" else "drum"):
            raise InputError("wear is found from sliding heat, and this run's walls have no friction")
        self._recording, self._smoothing = recording, smoothing
        grid = empty_map(recording, wall)
        measure = Measure("Wear", "nm", 1e9, f"K {wear_coefficient:g}, H {hardness / 1e9:g} GPa assumed")
        if isinstance(grid, WallMap):
            grid = WallMap(wall, grid.level, grid.angle_edges[[0, -1]], grid.edges, grid.values[:1])
        self._grid: AnyMap = replace(grid, measure=measure)
        self._rubbing = cache(self._find_rubbing)
        # The drum passes under every chamber, simulated or not. A vane meets only its own.
        self._scale = result.series.scale_up if recording.is_whole and isinstance(grid, WallMap) else 1.0
        self._ends, heat, friction = np.zeros(1), np.zeros(0), 1.0
        if result.series.samples:
            self._ends = np.concatenate([[0.0], result.series["time"]])
            heat = result.series["wall_sliding_heat"][:, recording.chambers]
            heat = self._scale * heat[..., wall_numbers(recording, wall)].sum(axis=(1, 2))
            friction = wearing_friction(case, surface_of(wall), sample_slips(case, result.series))
        self._volumes = np.concatenate(
            [[0.0], np.cumsum(heat * archard(wear_coefficient, hardness, friction))]
        )

    def between(self, start: float = 0.0, end: float = math.inf) -> Wear:
        """From `start` to `end`, in s; by default the whole run."""
        if not start <= end:
            raise InputError(f"wear from {start:g} s to {end:g} s: the start must not be after the end")
        start, end = np.clip([start, end], 0.0, self._ends[-1])
        volumes = np.diff(np.interp(self._spans().clip(start, end), self._ends, self._volumes))
        sums = np.zeros_like(self._grid.values)
        for frame in np.flatnonzero(volumes):
            sums += volumes[frame] * self._shares(int(frame))
        note = map_note(self._recording, self._grid.wall, f"from {start:.3f} to {end:.3f} s")
        note = note.replace(" alone,", " scaled up to all,") if self._scale > 1 else note
        grid = replace(self._grid, note=note)
        return Wear(grid.per_area(self._recording, sums, self._smoothing), float(end - start))

    def around(self, frame: int) -> Wear:
        """Over the time that is nearer to this frame than to any other."""
        frame = self._recording.checked(frame)
        return self.between(*self._spans()[frame : frame + 2])

    def _spans(self) -> Floats:
        times = self._recording.times
        return np.concatenate([[0.0], (times[1:] + times[:-1]) / 2, [math.inf]])

    def _shares(self, frame: int) -> Floats:
        """Where the frame's wear falls: as in the nearest frame that touches the wall, or else evenly."""
        for other in sorted(range(len(self._recording)), key=lambda other: abs(other - frame)):
            if (sums := self._rubbing(other)).any():
                return sums / sums.sum()
        areas = self._grid.band_areas[None] if isinstance(self._grid, WallMap) else self._grid.areas
        return areas / areas.sum()

    def _find_rubbing(self, frame: int) -> Floats:
        """The sliding power on each band, or its load if nothing slides just then."""
        snapshot = self._recording[frame]
        power, load = (
            self._grid.sums(self._recording, snapshot, amounts)
            for amounts in (snapshot.walls.sliding_power, snapshot.walls.normal_force)
        )
        return power if power.any() else load


def has_wear(case: Case, member: str = "drum") -> bool:
    """Whether any of this member's walls has friction, and so sliding heat to find wear from."""
    surfaces = ["vanes"] if member == "rotor" else ["inner", "sides", *["ribs"] * bool(case.drum.ribs)]
    return any(mu for surface in surfaces for _, mu in friction_points(case, surface))


def wear_constants(
    recording: Recording, coefficient: float | None, hardness: float | None
) -> tuple[float, float]:
    """Archard's K and the hardness in Pa, checked; those of the run's case stand in for None."""
    given = {
        "wear.coefficient": coefficient,
        "wear.hardness_gpa": None if hardness is None else hardness / 1e9,
    }
    wear = recording.result.case.changed(
        {key: value for key, value in given.items() if value is not None}
    ).wear
    return wear.coefficient, wear.hardness_gpa * 1e9
