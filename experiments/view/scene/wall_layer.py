"""The maps on the walls: which a view asks for, and what of them is drawn."""

import math
from functools import cache
from typing import Any

import numpy as np

from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import WallMap, drum_walls
from experiments.analysis.wall_parts import AnyMap, PartMap, part_walls
from experiments.analysis.wear import WearHistory, wear_constants
from experiments.machine.solids import WHOLE, Cutaway
from experiments.results.recording import Recording
from experiments.view.options import ViewOptions
from experiments.view.scene.camera import Sight
from experiments.view.scene.hardware import as_plane
from experiments.view.scene.map_sheet import map_sheet
from experiments.view.scene.part_sheet import part_sheet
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
            self._wear(self._walls(options)[0], *constants)

    def maps(self, frame: int, options: ViewOptions) -> list[AnyMap]:
        recording = self._recording
        if options.walls == "none":
            return []
        if options.walls == "pressure":
            return [pressure_map(recording, wall, [frame]) for wall in self._walls(options)]
        histories = [self._wear(wall, *self._wear_constants(options)) for wall in self._walls(options)]
        if options.walls == "wear":
            return [history.between(0.0, recording.times[frame]).depth for history in histories]
        return [history.around(frame).rate for history in histories]

    def _walls(self, options: ViewOptions) -> tuple[str, ...]:
        """Where there is no rotor, the drum is all there is to map."""
        recording = self._recording
        rotor = part_walls(recording, "rotor") if options.mapped != "drum" else ()
        if rotor and options.mapped == "rotor":
            return rotor
        return *drum_walls(recording), *part_walls(recording, "drum"), *rotor

    def _wear_constants(self, options: ViewOptions) -> tuple[float, float]:
        hardness = None if options.hardness_gpa is None else options.hardness_gpa * 1e9
        return wear_constants(self._recording, options.wear_coefficient, hardness)

    def _wear_history(self, wall: str, coefficient: float, hardness: float) -> WearHistory:
        return WearHistory(self._recording, wall, wear_coefficient=coefficient, hardness=hardness)


def map_field(maps: list[AnyMap], sight: Sight) -> Field:
    """The values that the colour bar must span. Those of a wall seen edge-on would only dim the others."""
    seen = {"inner": sight.sees_rim} | dict.fromkeys(("side_low", "side_high", "floor"), sight.sees_sides)
    facing = [each for each in maps if seen.get(each.wall, True)]
    measure = maps[0].measure
    values = np.concatenate([each.values[each.covered].ravel() for each in facing or maps])
    return Field(Quantity(measure.label, WALL_PALETTE, measure.per_si), values)


def map_surfaces(
    wall_map: AnyMap,
    scale: Scale,
    angles: dict[str, float],
    cutaway: Cutaway,
    plane: tuple[int, float] | None,
) -> list[Surface]:
    """With each member turned by its angle, over as much of the wall as the map covers and the cuts leave."""
    if isinstance(wall_map, PartMap):
        span = cutaway.rim if wall_map.member == "drum" else WHOLE
        sheets = [part_sheet(wall_map, angles[wall_map.member], span)]
    else:
        sheets = _round_sheets(wall_map, angles["rotor"], cutaway)
    if plane:
        sheets = [sheet.clip(**as_plane(plane)).triangulate() for sheet in sheets if sheet.n_cells]
    return [Surface.of(each, scale.colours(each["value"]), is_map=True) for each in sheets if each.n_cells]


def _round_sheets(wall_map: WallMap, angle: float, cutaway: Cutaway) -> list[Any]:
    if wall_map.wall != "inner" and wall_map.level * cutaway.open_side > 0:
        return []
    covered = WHOLE if wall_map.is_whole else (wall_map.span[0] + angle, wall_map.span[1] + angle)
    spans = _overlaps(covered, cutaway.rim if wall_map.wall == "inner" else WHOLE)
    return [map_sheet(wall_map, angle, span) for span in spans]


def _overlaps(first: tuple[float, float], second: tuple[float, float]) -> list[tuple[float, float]]:
    """The arcs that two arcs of a circle share."""
    if WHOLE in (first, second):
        return [second if first == WHOLE else first]
    start = first[0] + (second[0] - first[0]) % TURN
    arcs = [(max(low, first[0]), min(low + second[1] - second[0], first[1])) for low in (start - TURN, start)]
    return [(low, high) for low, high in arcs if high - low > 1e-6]
