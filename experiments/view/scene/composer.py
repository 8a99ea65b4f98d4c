"""From a recording and the chosen options to the shapes of one frame.

A new layer adds its `Field` in `_fields`, which gets it a colour bar, and its shapes in `scene`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from dem.physics.shafts import Frame
from experiments.analysis.wall_grid import chamber_span, part_shown
from experiments.analysis.wall_parts import AnyMap, PartMap
from experiments.machine.solids import UNCUT, Apparatus, Cutaway
from experiments.results.frames import Snapshot
from experiments.results.recording import Recording
from experiments.view.options import ViewOptions
from experiments.view.preview import Preview
from experiments.view.scene import hardware
from experiments.view.scene.ball_colours import BALL_COLOURS
from experiments.view.scene.camera import Sight
from experiments.view.scene.scales import CHAIN_PALETTE, Field, Quantity, Scale, fitted_scale
from experiments.view.scene.shapes import Spheres, Surface, Tubes, plain
from experiments.view.scene.slice_layer import SliceLayer, slice_field, slice_surfaces
from experiments.view.scene.wall_layer import WallLayer, map_field, map_surfaces

STEEL = (176, 183, 192)
SMALL_BALL = 0.3
WIDEST_CHAIN = 0.42
"""Both in ball radii."""
FRAMES_FOR_SCALES = 9


@dataclass(frozen=True, eq=False)
class Scene:
    shafts: Frame
    spheres: list[Spheres]
    tubes: list[Tubes]
    surfaces: list[Surface]
    scales: dict[str, Scale]  # for whichever of "balls", "chains", "walls" and "slice" are coloured
    caption: str  # what a reader could not tell from the picture; often empty
    scale_bar: bool
    arrow: int  # the sense about z of the rotation arrow, or 0 for none


class Composer:
    """`home_frame` is the one at which a named camera finds a single chamber."""

    def __init__(self, recording: Recording, home_frame: int = -1) -> None:
        self.recording, self.walls = recording, WallLayer(recording)
        self._slices = SliceLayer(recording)
        self.apparatus = Apparatus.of(recording.result.case, is_ring=recording.is_ring)
        self.caption = _caption(recording)
        self._home_angle = recording[home_frame].angle_in("lab")
        self._rotor, self._drum = lru_cache(2)(self._make_rotor), lru_cache(2)(self._make_drum)
        self._drum_parts = lru_cache(2)(self._make_drum_parts)

    def sight(self, options: ViewOptions) -> Sight:
        """A named camera faces a single chamber's balls from outside, and its maps from across the drum."""
        low, high = chamber_span(self.recording)
        bearing = None
        if high - low < 1.5 * math.pi:
            bearing = (low + high) / 2 + self._home_angle * (options.axes == "lab")
            bearing += math.pi * options.shows_bare_maps
        return Sight.chosen(options, is_ring=self.recording.is_ring, bearing=bearing)

    def scene(self, frame: int, options: ViewOptions, scales: dict[str, Scale] | None = None) -> Scene:
        """With colour scales fitted to this frame, unless `scales` are given."""
        snapshot, plane = self.recording[frame].seen_from(options.axes), options.clip_plane()
        maps, angle = self.walls.maps(frame, options), snapshot.angle_in(options.axes)
        angles = {"rotor": angle, "drum": angle + snapshot.lead}
        sheet = self._slices.sheet(frame, options)
        fields = self._fields(snapshot, maps, sheet, options)
        scales = scales or _fitted(fields, options)
        kept = snapshot.position[:, plane[0]] <= plane[1] if plane else np.ones(len(snapshot.position), bool)
        cutaway = self.sight(options).cutaway if options.drum == "cut" else UNCUT
        sense = -1 if getattr(snapshot.shafts, f"{self.recording.result.case.drive.input}_speed") < 0 else 1
        arrow = sense if options.arrow and not self.recording.is_ring else 0
        scene = Scene(snapshot.shafts, [], [], [], scales, self.caption, options.scale_bar, arrow)

        if options.ball_size != "hidden":
            radius = self.recording.radius[kept] * (SMALL_BALL if options.ball_size == "small" else 1.0)
            colour = scales["balls"].colours(fields["balls"].values[kept]) if "balls" in fields else None
            colour = plain(STEEL, len(radius)) if colour is None else colour
            scene.spheres.append(Spheres(snapshot.position[kept], radius, colour))
        if options.chains:
            scene.tubes.append(self._chains(snapshot, kept, scales["chains"]))
        for wall_map in maps:
            scene.surfaces.extend(map_surfaces(wall_map, scales["walls"], angles, cutaway, plane))
        if sheet is not None:
            scene.surfaces.extend(slice_surfaces(sheet, scales["slice"], options))
        parts, mapped = [], {each.member for each in maps if isinstance(each, PartMap)}
        if options.rotor:
            parts.append(
                self._rotor(
                    angle,
                    hardware.WIRE if options.shows_bare_maps or "rotor" in mapped else hardware.ROTOR,
                    plane,
                )
            )
        if options.drum != "hidden":
            glass = hardware.WIRE if maps or options.chains or sheet is not None else hardware.GLASS
            parts.append(self._drum(cutaway, hardware.DRUM if options.drum == "cut" else glass, plane))
        if options.drum != "hidden" or "drum" in mapped:
            look = hardware.WIRE if "drum" in mapped else hardware.DRUM_PARTS
            parts.append(self._drum_parts(angles["drum"], cutaway, look, plane))
        for surfaces, outlines in parts:
            scene.surfaces.extend(surfaces)
            scene.tubes.extend(outlines)
        return scene

    def shared_scales(self, frames: Sequence[int], options: ViewOptions) -> dict[str, Scale]:
        """Scales to hold through a movie: those of its middling frame, or for what only grows, its last."""
        picks = np.unique(np.linspace(0, len(frames) - 1, FRAMES_FOR_SCALES).round().astype(int))
        fits = []
        for frame in (frames[pick] for pick in picks):
            snapshot = self.recording[frame].seen_from(options.axes)
            layers = self.walls.maps(frame, options), self._slices.sheet(frame, options)
            fits.append(_fitted(self._fields(snapshot, *layers, options), options))
        shared = {}
        for name, first in fits[0].items():
            ranked = sorted((fit[name] for fit in fits), key=lambda scale: scale.high)
            widest = first.quantity.is_count or (name == "walls" and options.walls == "wear")
            shared[name] = ranked[-1 if widest else 2 * len(ranked) // 3]
        return shared

    def _fields(
        self, snapshot: Snapshot, maps: list[AnyMap], sheet: Any, options: ViewOptions
    ) -> dict[str, Field]:
        """Everything that is coloured."""
        fields = {}
        if options.ball_size != "hidden" and options.colour in BALL_COLOURS:
            fields["balls"] = BALL_COLOURS[options.colour](self.recording, snapshot, options.axes)
        if options.chains:
            quantity = Quantity("Normal force between balls (N)", CHAIN_PALETTE)
            fields["chains"] = Field(quantity, snapshot.pairs.normal_force)
        if maps:
            fields["walls"] = map_field(maps, self.sight(options))
        if sheet is not None:
            fields["slice"] = slice_field(sheet, options)
        return fields

    def _chains(self, snapshot: Snapshot, kept: np.ndarray, scale: Scale) -> Tubes:
        """Every contact, centre to centre, as thick as its force."""
        shown = kept[snapshot.pairs.bodies].all(axis=1) & (snapshot.pairs.normal_force > 0)
        bodies, force = snapshot.pairs.bodies[shown], snapshot.pairs.normal_force[shown]
        widest = WIDEST_CHAIN * self.recording.radius[bodies].min(axis=1)
        start, end = snapshot.position[bodies.T]
        return Tubes(start, end, widest * force / np.maximum(force, scale.high), scale.colours(force))

    def _make_rotor(
        self, angle: float, look: hardware.Look, plane: tuple[int, float] | None
    ) -> tuple[list[Surface], list[Tubes]]:
        solids = self.apparatus.rotor(angle, with_shaft=look is not hardware.WIRE)
        return hardware.drawn_solids(solids, look, plane, self.apparatus.reach.max())

    def _make_drum_parts(
        self, angle: float, cutaway: Cutaway, look: hardware.Look, plane: tuple[int, float] | None
    ) -> tuple[list[Surface], list[Tubes]]:
        solids = self.apparatus.drum_parts(angle, cutaway)
        return hardware.drawn_solids(solids, look, plane, self.apparatus.reach.max())

    def _make_drum(
        self, cutaway: Cutaway, look: hardware.Look, plane: tuple[int, float] | None
    ) -> tuple[list[Surface], list[Tubes]]:
        return hardware.drawn_solids(self.apparatus.drum(cutaway), look, plane, self.apparatus.reach.max())


def _caption(recording: Recording) -> str:
    part = part_shown(recording)
    if isinstance(recording, Preview):
        fill = (
            "The given bed" if recording.result.case.balls.bed and not recording.is_ring else "The loose fill"
        )
        return f"{part or fill}, before the run"
    if recording.is_ring:
        return f"{part or 'The pour'}, not yet struck off at the rim"
    return part and f"{part}; the others are not drawn"


def _fitted(fields: dict[str, Field], options: ViewOptions) -> dict[str, Scale]:
    """`options.limits` go to the first colour bar that is not a count."""
    scales = {name: fitted_scale(*field) for name, field in fields.items()}
    first = next((name for name, scale in scales.items() if not scale.quantity.is_count), None)
    if first and options.limits:
        scales[first] = replace(scales[first], low=options.limits[0], high=options.limits[1])
    return scales
