"""Maps on walls of any shape: the hub, the vanes, the ribs and the meshes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dem.errors import InputError
from dem.system import Floats
from experiments.analysis.wall_cells import PRESSURE, Measure
from experiments.analysis.wall_facets import PART_TITLES, areas_of, facets_of, just_off, member_of, normals_of
from experiments.analysis.wall_grid import WallMap, blank_map, blur_length, drum_walls, map_facts
from experiments.display import Block, Displayed
from experiments.machine.geometry import turned
from experiments.machine.shape import shape_of
from experiments.machine.wall_groups import wall_kind
from experiments.results.frames import Snapshot
from experiments.results.plotting import Plotted
from experiments.results.recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NEAREST = 12
"""A contact falls on the one of so many nearest facets that is near and faces the ball."""
REACH = 3.0
"""Of the blur, in its standard deviations."""
AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class PartMap(Displayed, Plotted):
    """A quantity on each facet of a part. It prints as a summary, and `plot` shows it from both sides."""

    wall: str
    facets: Floats  # (facets, 3, 3), m, in the axes of the part's member; anticlockwise from the open side
    values: Floats
    measure: Measure = PRESSURE
    note: str = ""

    @property
    def title(self) -> str:
        return PART_TITLES[self.wall]

    @property
    def member(self) -> str:
        return member_of(self.wall)

    @cached_property
    def areas(self) -> Floats:
        return areas_of(self.facets)

    @cached_property
    def normals(self) -> Floats:
        return normals_of(self.facets)

    @cached_property
    def centres(self) -> Floats:
        return self.facets.mean(axis=1)

    @property
    def covered(self) -> NDArray[np.bool_]:
        return np.ones(len(self.values), bool)

    @property
    def total(self) -> float:
        """The integral over the part."""
        return float(self.values @ self.areas)

    def blocks(self) -> list[Block]:
        return map_facts(self.title, self.measure, self.note, self.values, self.areas)

    def figure(self) -> "Figure":
        from experiments.analysis.wall_plot import unrolled

        return unrolled([self])

    def sums(self, recording: Recording, snapshot: Snapshot, amounts: Floats) -> Floats:
        """Adds `amounts`, one for each wall contact, into the facets that they touch."""
        on_part = np.isin(snapshot.walls.bodies[:, 1], wall_numbers(recording, self.wall))
        points = recording.wall_points(snapshot)[on_part]
        outward = snapshot.position[snapshot.walls.bodies[on_part, 0]] - points
        if self.member == "drum":
            points, outward = (turned(vectors, -snapshot.lead) for vectors in (points, outward))
        distance, near = self._tree.query(points, np.arange(min(NEAREST, len(self.values))) + 1)
        facing = np.einsum("ckx,cx->ck", self.normals[near], outward)
        facing /= np.linalg.norm(outward, axis=1)[:, None]
        best = np.argmax(facing - 0.1 * distance / self._size, axis=1)
        return np.bincount(near[np.arange(len(near)), best], amounts[on_part], len(self.values)).astype(float)

    def per_area(self, recording: Recording, sums: Floats, smoothing: float) -> "PartMap":
        """After a Gaussian blur that keeps the total, and goes neither round an edge nor through a wall."""
        from scipy.spatial import cKDTree

        if sigma := blur_length(recording, smoothing):
            sigma, loaded, spread = max(sigma, self._size / 2), np.flatnonzero(sums), np.zeros(len(sums))
            for start in range(0, len(loaded), AT_ONCE):
                sources = loaded[start : start + AT_ONCE]
                near = cKDTree(self.centres[sources]).sparse_distance_matrix(
                    self._tree, REACH * sigma, output_type="ndarray"
                )
                source, target = near["i"], near["j"]
                alike = np.einsum("nx,nx->n", self.normals[sources[source]], self.normals[target]).clip(0)
                weight = self.areas[target] * alike**2 * np.exp(-0.5 * (near["v"] / sigma) ** 2)
                share = sums[sources] / np.bincount(source, weight, len(sources))
                spread += np.bincount(target, weight * share[source], len(sums))
            sums = spread
        return replace(self, values=sums / self.areas)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.centres)

    @cached_property
    def _size(self) -> float:
        """Of the facets that most of the area lies in."""
        return float(np.sqrt(2 * np.average(self.areas, weights=self.areas)))


AnyMap: TypeAlias = WallMap | PartMap


def part_walls(recording: Recording, member: str | None = None) -> tuple[str, ...]:
    """The parts of this run, or of one member, that have maps."""
    if recording.is_ring:
        return ()
    kinds = {wall_kind(name) for name in recording.result.wall_names}
    kinds -= set() if recording.result.case.rotor.hub_radius_mm else {"hub"}
    parts = (part for part in PART_TITLES if part in kinds and member in (None, member_of(part)))
    return tuple(part for part in parts if len(_facets_shown(recording, part)))


def wall_numbers(recording: Recording, wall: str) -> list[int]:
    """Those of a chamber's walls that a map stands for."""
    return [
        number for number, name in enumerate(recording.result.wall_names) if wall in (name, wall_kind(name))
    ]


def empty_map(recording: Recording, wall: str, cells: tuple[int, int] | None = None) -> AnyMap:
    """Zeros on any wall that has a map."""
    if wall in drum_walls(recording):
        return blank_map(recording, wall, cells)
    if wall not in part_walls(recording):
        known = ", ".join([*drum_walls(recording), *part_walls(recording)])
        raise InputError(f"there is no map of the wall {wall!r}: choose from {known}")
    if cells is not None:
        raise InputError(f"cells are for the drum's round walls: leave them out for {wall!r}")
    facets = _facets_shown(recording, wall)
    return PartMap(wall, facets, np.zeros(len(facets)))


def _facets_shown(recording: Recording, part: str) -> Floats:
    """Of the rotor, only those that face the recording's chambers."""
    case, kept = recording.result.case, recording.chambers
    shape, facets = shape_of(case), facets_of(case, part)
    if member_of(part) == "drum" or kept.stop - kept.start == shape.chambers:
        return facets
    chamber = shape.chamber_at(just_off(facets, shape.radius))
    return facets[(kept.start <= chamber) & (chamber < kept.stop)]
