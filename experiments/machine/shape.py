"""The clutch's shape, described once for the solver, the fill, the masses and the pictures.

The axis is z, and the members turn anticlockwise about it. Vane k's middle line meets the drum at the angle
2 pi k / vanes, and chamber k lies ahead of it. Rib k stands at 2 pi (k + 1/2) / ribs on the drum.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dem.physics.walls import Wall, bore, core, mesh_walls, plane
from dem.system import Floats, Indices
from experiments.case import Case
from experiments.case.schema import MM, Drum, Rotor
from experiments.machine.bars import POINTS, Bar
from experiments.machine.wall_groups import wall_groups
from packing.regions import Ring

BED_FILL = 0.58
SEALING_GAP = 0.5
"""In radii of the smallest ball. No ball reaches into a narrower gap, so none touches another through it."""


@dataclass(frozen=True)
class Shape:
    """Make one with `shape_of`. Its own lengths are in m."""

    drum: Drum
    rotor: Rotor
    smallest_radius: float  # of the balls
    meshed: tuple[str, ...] = ()  # "drum" and "rotor", for those with a mesh, as in `System.meshes`

    @property
    def radius(self) -> float:
        return self.drum.radius_mm * MM

    @property
    def width(self) -> float:
        return self.drum.width_mm * MM

    @property
    def hub_radius(self) -> float:
        return self.rotor.hub_radius_mm * MM

    @property
    def sweep(self) -> float:
        return math.radians(self.rotor.vane_sweep_deg)

    @property
    def has_rotor(self) -> bool:
        return bool(self.rotor.vanes or self.hub_radius or "rotor" in self.meshed)

    @property
    def is_plain(self) -> bool:
        """Whether flat radial vanes seal the chambers of a smooth drum, as in the published clutch."""
        return self.has_half_spaces and not (self.sweep or self.drum.ribs or self.meshed)

    @property
    def has_half_spaces(self) -> bool:
        """Whether each chamber is convex, so that endless planes can stand for its vanes: the fast case."""
        rotor = self.rotor
        finite = rotor.vane_bend_radius_mm or rotor.vane_tip_gap_mm or rotor.vane_side_gap_mm
        if finite or rotor.vanes < (3 if self.sweep else 2):
            return False
        # The plane of a swept vane that ends in the hub must not come out again before it meets the next.
        return not self.sweep or not self.root_radius <= self.hub_radius < self._corner_radius

    @cached_property
    def sealed(self) -> bool:
        """Whether the vanes part the balls into chambers that never meet. If not, the bed is open."""
        rotor, gap = self.rotor, SEALING_GAP * self.smallest_radius / MM
        if self.has_half_spaces or rotor.vanes < 2:
            return self.has_half_spaces
        closed_inside = self.meeting_radius > 0 or self.root_radius <= self.hub_radius + 1e-12
        tip_gap = gap * (1 - abs(math.sin(self.sweep)))
        return closed_inside and rotor.vane_tip_gap_mm <= tip_gap and rotor.vane_side_gap_mm <= gap

    @property
    def chambers(self) -> int:
        """The solver's. An open bed is one."""
        return self.rotor.vanes if self.sealed else 1

    @cached_property
    def wall_names(self) -> tuple[str, ...]:
        """Of each chamber's walls: the drum's, then the rotor's. `wall_kind` tells a name's kind."""
        return tuple(self._named_walls(0))

    @cached_property
    def groups(self) -> dict[str, slice]:
        return wall_groups(self.wall_names)

    def walls(self, chamber: int) -> tuple[Wall, ...]:
        return tuple(self._named_walls(chamber).values())

    @cached_property
    def vanes(self) -> tuple[Bar, ...]:
        """From tip to root. A root may lie inside the hub, and a tip with no gap reaches into the drum."""
        count, line = self.rotor.vanes, self._line
        if not count:
            return ()
        overrun = self.root_radius * math.tan(math.pi / count) if self.meeting_radius else 0.0
        first = line.between(self._tip(), line.length + overrun)
        return tuple(first.turned(2 * math.pi * vane / count) for vane in range(count))

    @cached_property
    def ribs(self) -> tuple[Bar, ...]:
        """From the drum inwards, in the drum's axes."""
        drum = self.drum
        height, thickness = drum.rib_height_mm * MM, drum.rib_thickness_mm * MM
        first = Bar((self.radius, 0.0), math.pi, 0.0, height, thickness, self.width, on_drum=True)
        return tuple(first.turned(2 * math.pi * (rib + 0.5) / drum.ribs) for rib in range(drum.ribs))

    @cached_property
    def root_radius(self) -> float:
        """How near to the axis a vane's middle line comes."""
        return float(self._line.radii(self._line.length))

    @property
    def meeting_radius(self) -> float:
        """Where flat swept vanes that miss the hub run into each other, round a hollow core; or else 0."""
        meets = self.sweep and self.rotor.vanes >= 3 and not self.rotor.vane_bend_radius_mm
        return self._corner_radius if meets and self.root_radius > self.hub_radius else 0.0

    def core_area(self, beyond: float) -> float:
        """In m2, outside the radius `beyond`: the hollow core, a polygon less the vanes' inner halves."""
        if beyond >= self.meeting_radius:
            return 0.0
        side, half_angle = self.root_radius, math.pi / self.rotor.vanes
        cut = math.acos(min(side / beyond, 1.0))
        edge = side * (math.tan(half_angle) - math.tan(cut))
        corner = side * edge - beyond**2 * (half_angle - cut)
        return self.rotor.vanes * (corner - edge * self._line.thickness)

    def is_walled_in(self, position: Floats) -> NDArray[np.bool_]:
        """Which of (n, 3) points lie in the hollow core."""
        if not self.meeting_radius:
            return np.zeros(len(position), bool)
        roots = np.array([vane.points(vane.nearest_to_axis()) for vane in self.vanes])
        return np.all(position[:, :2] @ roots.T < self.root_radius**2, axis=1)

    def solid_area(self, bars: tuple[Bar, ...], beyond: float) -> float:
        """In m2, as a mean over the drum's width: of the vanes or the ribs, outside the radius `beyond`."""
        if not bars:
            return 0.0
        return len(bars) * bars[0].section(beyond, self.radius)[0] * bars[0].width / self.width

    def vane_angle(self, radius: ArrayLike) -> Floats:
        """The angle at which vane 0's middle line crosses each radius. Add 2 pi k / vanes for vane k."""
        x, y = self._line.points(np.linspace(0, self._line.length * (1 - 1e-9), POINTS)).T
        return np.interp(-np.asarray(radius), -np.hypot(x, y), np.unwrap(np.arctan2(y, x)))

    def chamber_at(self, position: Floats) -> Indices:
        """The vane that each of (n, 3) points lies ahead of, whether or not the vanes seal."""
        x, y, count = position[:, 0], position[:, 1], max(self.rotor.vanes, 1)
        ahead = np.arctan2(y, x) - self.vane_angle(np.hypot(x, y))
        return (ahead // (2 * math.pi / count) % count).astype(np.int32)

    @property
    def _corner_radius(self) -> float:
        return self.root_radius / math.cos(math.pi / self.rotor.vanes)

    @cached_property
    def _line(self) -> Bar:
        """Vane 0 from the drum to where it is nearest to the axis."""
        rotor = self.rotor
        curvature = 1 / (rotor.vane_bend_radius_mm * MM) if rotor.vane_bend_radius_mm else 0.0
        section = rotor.vane_thickness_mm * MM, self.width - 2 * rotor.vane_side_gap_mm * MM
        line = Bar((self.radius, 0.0), math.pi - self.sweep, curvature, 0.0, *section)
        return line._replace(length=line.nearest_to_axis())

    def _tip(self) -> float:
        """How far along `_line` a vane begins: where its outer corner leaves the tip gap."""
        line, gap = self._line, self.rotor.vane_tip_gap_mm * MM
        if not gap:
            beyond = line.thickness / 2 * abs(math.tan(self.sweep))
            return -min(beyond, math.pi / abs(line.curvature) - line.length) if line.curvature else -beyond
        low, high = 0.0, line.length
        for _ in range(40):
            middle = (low + high) / 2
            corner = max(float(line.radii(middle, side * line.thickness / 2)) for side in (-1, 1))
            low, high = (middle, high) if corner > self.radius - gap else (low, middle)
        return low

    def _named_walls(self, chamber: int) -> dict[str, Wall]:
        # A hub of no radius is a thin rod, which only half-spaces keep the balls away from.
        hub = {"hub": core(self.hub_radius)} if self.hub_radius or self.has_half_spaces else {}
        return {
            "inner": bore(self.radius, on_drum=True),
            "side_low": plane((0.0, 0.0, 1.0), -self.width / 2, on_drum=True),
            "side_high": plane((0.0, 0.0, -1.0), -self.width / 2, on_drum=True),
            **{f"rib_{number}": rib.wall() for number, rib in enumerate(self.ribs)},
            **self._mesh_walls("drum"),
            **hub,
            **self._vane_walls(chamber),
            **self._mesh_walls("rotor"),
        }

    def _vane_walls(self, chamber: int) -> dict[str, Wall]:
        """The pushing vane is the one behind the balls. Two radial vanes lie in one plane: a single wall."""
        count = self.rotor.vanes
        if not self.sealed:
            return {f"vane_{number}": vane.wall() for number, vane in enumerate(self.vanes)}
        if not self.has_half_spaces:
            behind_and_ahead = self.vanes[chamber].wall(), self.vanes[(chamber + 1) % count].wall()
            return dict(zip(("vane_pushing", "vane_ahead"), behind_and_ahead, strict=True))
        half, offset = self.rotor.vane_thickness_mm * MM / 2, self.radius * math.sin(self.sweep)
        behind, ahead = (2 * math.pi * vane / count - self.sweep for vane in (chamber, chamber + 1))
        walls = {"vane_pushing": plane((-math.sin(behind), math.cos(behind), 0.0), half + offset)}
        if count > 2:
            walls["vane_ahead"] = plane((math.sin(ahead), -math.cos(ahead), 0.0), half - offset)
        return walls

    def _mesh_walls(self, member: str) -> dict[str, Wall]:
        if member not in self.meshed:
            return {}
        walls = mesh_walls(self.meshed.index(member), on_drum=member == "drum")
        return {f"{member}_mesh_{touch}": wall for touch, wall in enumerate(walls)}


@lru_cache(maxsize=64)
def shape_of(case: Case) -> Shape:
    return Shape(case.drum, case.rotor, min(case.balls.diameters) / 2, tuple(case.meshes))


def under_lid(case: Case) -> Ring:
    """The space that is weighed. The lid is no wall: the ring is overfilled and struck off at its height."""
    radius, half_width = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2
    return Ring(case.packing.gap_factor * radius, radius, -half_width, half_width)
