"""The maps on the walls: which a view asks for, and what of them is drawn."""

import math
from functools import cache

import numpy as np

from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import WallMap, drum_walls
from experiments.analysis.wear import WearHistory, wear_constants
from experiments.machine.solids import WHOLE, Cutaway
from experiments.results.recording import Recording
from experiments.view.options import ViewOptions
from experiments.view.scene.camera import Sight
from experiments.view.scene.hardware import as_plane
from experiments.view.scene.map_sheet import map_sheet
from experiments.view.scene.scales import WALL_PALETTE, Field, Quantity, Scale
from experiments.view.scene.shapes import Surface

TURN = 2 * math.pi


class WallLayer:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._wear = cache(self._wear_history)

    def check(self, options: ViewOptions) -> None:
        """Raises InputError if this run has no such maps."""
        constants = self._wear_constants(options)
        if options.walls.startswith("wear"):
            self._wear("inner", *constants)

    def maps(self, frame: int, options: ViewOptions) -> list[WallMap]:
        recording = self._recording
        if options.walls == "none":
            return []
        if options.walls == "pressure":
            return [pressure_map(recording, wall, [frame]) for wall in drum_walls(recording)]
        histories = [self._wear(wall, *self._wear_constants(options)) for wall in drum_walls(recording)]
        if options.walls == "wear":
            return [history.between(0.0, recording.times[frame]).depth for history in histories]
        return [history.around(frame).rate for history in histories]

    def _wear_constants(self, options: ViewOptions) -> tuple[float, float]:
        hardness = None if options.hardness_gpa is None else options.hardness_gpa * 1e9
        return wear_constants(self._recording, options.wear_coefficient, hardness)

    def _wear_history(self, wall: str, coefficient: float, hardness: float) -> WearHistory:
        return WearHistory(self._recording, wall, wear_coefficient=coefficient, hardness=hardness)


def map_field(maps: list[WallMap], sight: Sight) -> Field:
    """The values that the colour bar must span. Those of a wall seen edge-on would only dim the others."""
    facing = [each for each in maps if (sight.sees_rim if each.wall == "inner" else sight.sees_sides)]
    measure = maps[0].measure
    values = np.concatenate([each.values[each.covered].ravel() for each in facing or maps])
    return Field(Quantity(measure.label, WALL_PALETTE, measure.per_si), values)


def map_surfaces(
    wall_map: WallMap, scale: Scale, angle: float, cutaway: Cutaway, plane: tuple[int, float] | None
) -> list[Surface]:
    """Turned by `angle`, over as much of the wall as the map covers and the cuts leave."""
    if wall_map.wall != "inner" and wall_map.level * cutaway.open_side > 0:
        return []
    covered = WHOLE if wall_map.is_whole else (wall_map.span[0] + angle, wall_map.span[1] + angle)
    spans = _overlaps(covered, cutaway.rim if wall_map.wall == "inner" else WHOLE)
    sheets = [map_sheet(wall_map, angle, span) for span in spans]
    if plane:
        sheets = [sheet.clip(**as_plane(plane, 1)).triangulate() for sheet in sheets]
    return [Surface.of(each, scale.colours(each["value"]), is_map=True) for each in sheets if each.n_cells]


def _overlaps(first: tuple[float, float], second: tuple[float, float]) -> list[tuple[float, float]]:
    """The arcs that two arcs of a circle share."""
    if WHOLE in (first, second):
        return [second if first == WHOLE else first]
    start = first[0] + (second[0] - first[0]) % TURN
    arcs = [(max(low, first[0]), min(low + second[1] - second[0], first[1])) for low in (start - TURN, start)]
    return [(low, high) for low, high in arcs if high - low > 1e-6]
