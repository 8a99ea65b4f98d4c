"""From a recording and the chosen options to the shapes of one frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from dem.physics.shafts import Frame
from dem.system import Floats
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import WallMap, drum_walls
from experiments.analysis.wear import WearHistory, wear_constants
from experiments.machine.solids import UNCUT, WHOLE, Apparatus
from experiments.results.frames import Snapshot
from experiments.results.recording import Recording
from experiments.view.options import ViewOptions
from experiments.view.scene.map_sheet import map_sheet
from experiments.view.scene.scales import Quantity, Scale, fitted_scale
from experiments.view.scene.shapes import Spheres, Surface, Tubes, plain
from packing.measures import layer_numbers

STEEL, DRUM, ROTOR, GLASS, OUTLINE = (
    (176, 183, 192),
    (243, 243, 245),
    (203, 212, 226),
    (150, 175, 200),
    (60, 66, 76),
)
GLASS_OPACITY = 0.12
SMALL_BALL = 0.3
WIDEST_CHAIN = 0.42
"""Both in ball radii."""
OUTLINE_RADIUS = 0.0022
"""In drum radii."""
FRAMES_FOR_SCALES = 9


@dataclass(frozen=True, eq=False)
class Scene:
    shafts: Frame
    spheres: list[Spheres]
    tubes: list[Tubes]
    surfaces: list[Surface]
    scales: dict[str, Scale]  # for whichever of "balls", "chains" and "walls" are coloured


class Composer:
    def __init__(self, recording: Recording) -> None:
        self.recording, self.apparatus = (
            recording,
            Apparatus.of(recording.result.case, is_ring=recording.is_ring),
        )
        self._wear = cache(self._wear_history)
        self._solids = lru_cache(maxsize=4)(self._make_solids)

    def checked(self, options: ViewOptions) -> ViewOptions:
        """Raises InputError if this run cannot be shown so."""
        constants = self._wear_constants(options)
        if options.walls.startswith("wear"):
            self._wear("inner", *constants)
        return options

    def scene(self, frame: int, options: ViewOptions, scales: dict[str, Scale] | None = None) -> Scene:
        """With colour scales fitted to this frame, unless `scales` are given."""
        snapshot, plane = self.recording[frame].seen_from(options.axes), options.clip_plane()
        maps = self._wall_maps(frame, options)
        fields = self._fields(snapshot, maps, options)
        scales = scales or _fitted(fields, options)
        kept = snapshot.position[:, plane[0]] <= plane[1] if plane else np.ones(len(snapshot.position), bool)
        scene = Scene(snapshot.shafts, [], [], [], scales)

        if options.ball_size != "hidden":
            radius = self.recording.radius[kept] * (SMALL_BALL if options.ball_size == "small" else 1.0)
            colour = scales["balls"].colours(fields["balls"][1][kept]) if "balls" in fields else None
            colour = plain(STEEL, len(radius)) if colour is None else colour
            scene.spheres.append(Spheres(snapshot.position[kept], radius, colour))
        if options.chains:
            scene.tubes.append(self._chains(snapshot, kept, scales["chains"]))
        for wall_map in maps:
            if options.drum != "cut" or wall_map.wall != "side_high":
                span = UNCUT if options.drum == "cut" and wall_map.wall == "inner" else WHOLE
                sheet = map_sheet(wall_map, snapshot.angle_in(options.axes), span)
                sheet = sheet.clip(**_as_plane(plane, 1)).triangulate() if plane else sheet
                if sheet.n_cells:
                    scene.surfaces.append(
                        Surface.of(sheet, scales["walls"].colours(sheet["value"]), is_map=True)
                    )
        parts = [("rotor", snapshot.angle_in(options.axes))] if options.rotor else []
        for part, angle in parts + ([(options.drum, 0.0)] if options.drum != "hidden" else []):
            for surface, outline in self._solids(part, angle, plane):
                scene.surfaces.append(surface)
                scene.tubes.append(outline)
        return scene

    def shared_scales(self, frames: Sequence[int], options: ViewOptions) -> dict[str, Scale]:
        """Scales to hold through a movie: those of its middling frame, or for what only grows, its last."""
        picks = np.unique(np.linspace(0, len(frames) - 1, FRAMES_FOR_SCALES).round().astype(int))
        fits = []
        for frame in (frames[pick] for pick in picks):
            snapshot = self.recording[frame].seen_from(options.axes)
            fits.append(_fitted(self._fields(snapshot, self._wall_maps(frame, options), options), options))
        shared = {}
        for name, first in fits[0].items():
            ranked = sorted((fit[name] for fit in fits), key=lambda scale: scale.high)
            widest = first.quantity.is_count or (name == "walls" and options.walls == "wear")
            shared[name] = ranked[-1 if widest else 2 * len(ranked) // 3]
        return shared

    def _fields(
        self, snapshot: Snapshot, maps: list[WallMap], options: ViewOptions
    ) -> dict[str, tuple[Quantity, Floats]]:
        """Everything that is coloured, in SI units."""
        fields = {}
        if options.ball_size != "hidden" and options.colour != "steel":
            fields["balls"] = self._ball_field(snapshot, options)
        if options.chains:
            fields["chains"] = (
                Quantity("Normal force between balls (N)", "plasma"),
                snapshot.pairs.normal_force,
            )
        if maps:
            quantity = _wall_quantity(options, *self._wear_constants(options))
            fields["walls"] = quantity, np.concatenate([each.values.ravel() for each in maps])
        return fields

    def _ball_field(self, snapshot: Snapshot, options: ViewOptions) -> tuple[Quantity, Any]:
        recording = self.recording
        axes = "" if recording.is_ring else f" in the {options.axes} frame"
        match options.colour:
            case "force":
                return Quantity("Contact force on a ball, summed (N)", "viridis"), snapshot.ball_loads
            case "speed":
                unit, per_si = ("m/s", 1.0) if options.axes == "lab" else ("mm/s", 1e3)
                return Quantity(f"Speed{axes} ({unit})", "viridis", per_si), np.linalg.norm(
                    snapshot.velocity, axis=1
                )
            case "spin":
                return Quantity(f"Spin{axes} (rad/s)", "viridis"), np.linalg.norm(snapshot.spin, axis=1)
            case "layer":
                layers = layer_numbers(snapshot.position, recording.radius, self.apparatus.radius)
                return Quantity("Layer, from the drum", "viridis", is_count=True), layers
        name = "Pour" if recording.is_ring else "Chamber"
        return Quantity(name, "distinct", is_count=True), recording.chamber + 1

    def _chains(self, snapshot: Snapshot, kept: np.ndarray, scale: Scale) -> Tubes:
        """Every contact, centre to centre, as thick as its force."""
        shown = kept[snapshot.pairs.bodies].all(axis=1) & (snapshot.pairs.normal_force > 0)
        bodies, force = snapshot.pairs.bodies[shown], snapshot.pairs.normal_force[shown]
        widest = WIDEST_CHAIN * self.recording.radius[bodies].min(axis=1)
        start, end = snapshot.position[bodies.T]
        return Tubes(start, end, widest * np.minimum(force / scale.high, 1.0), scale.colours(force))

    def _wall_maps(self, frame: int, options: ViewOptions) -> list[WallMap]:
        recording = self.recording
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
        return wear_constants(self.recording, options.wear_coefficient, hardness)

    def _wear_history(self, wall: str, coefficient: float, hardness: float) -> WearHistory:
        return WearHistory(self.recording, wall, wear_coefficient=coefficient, hardness=hardness)

    def _make_solids(
        self, part: str, angle: float, plane: tuple[int, float] | None
    ) -> list[tuple[Surface, Tubes]]:
        """The rotor, or the drum in one of its styles, with its sharp edges; nothing if clipped away."""
        apparatus = self.apparatus
        solids = apparatus.rotor(angle) if part == "rotor" else apparatus.drum(cut=part == "cut")
        if plane:
            solids = [solid.clip_closed_surface(**_as_plane(plane, -1), tolerance=1e-9) for solid in solids]
        if not (solids := [solid for solid in solids if solid.n_cells]):
            return []
        whole = solids[0].append_polydata(*solids[1:])
        edges = whole.extract_feature_edges(
            30, boundary_edges=False, non_manifold_edges=False, manifold_edges=False
        )
        start, end = np.asarray(edges.points)[edges.lines.reshape(-1, 3)[:, 1:].T]
        outline = Tubes(
            start, end, np.full(len(start), OUTLINE_RADIUS * apparatus.radius), plain(OUTLINE, len(start))
        )
        whole = whole.compute_normals(cell_normals=False, split_vertices=True)
        colour = plain({"rotor": ROTOR, "cut": DRUM, "glass": GLASS}[part], whole.n_points)
        return [(Surface.of(whole, colour, opacity=GLASS_OPACITY if part == "glass" else 1.0), outline)]


def _wall_quantity(options: ViewOptions, coefficient: float, hardness: float) -> Quantity:
    if options.walls == "pressure":
        return Quantity("Wall pressure (kPa)", "magma", 1e-3)
    assumed = f"K {coefficient:g}, H {hardness / 1e9:g} GPa assumed"
    if options.walls == "wear":
        return Quantity(f"Wear (nm); {assumed}", "magma", 1e9)
    return Quantity(f"Wear (µm/h); {assumed}", "magma", 1e6 * 3600)


def _fitted(fields: dict[str, tuple[Quantity, Floats]], options: ViewOptions) -> dict[str, Scale]:
    """`options.limits` go to the first colour bar that is not a count."""
    scales = {name: fitted_scale(*field) for name, field in fields.items()}
    first = next((name for name, scale in scales.items() if not scale.quantity.is_count), None)
    if first and options.limits:
        scales[first] = replace(scales[first], low=options.limits[0], high=options.limits[1])
    return scales


def _as_plane(plane: tuple[int, float], sign: int) -> dict[str, Floats]:
    """For PyVista, whose two ways of clipping keep opposite sides."""
    axis = np.eye(3)[plane[0]]
    return {"normal": sign * axis, "origin": plane[1] * axis}
