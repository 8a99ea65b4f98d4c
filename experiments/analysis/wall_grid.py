"""A wall of the drum cut into cells, and point loads spread over them."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.analysis.wall_cells import Measure, WallCells
from experiments.case.schema import MM
from experiments.display import Block, Displayed, Table, rounded
from experiments.machine.shape import shape_of
from experiments.results.frames import Snapshot
from experiments.results.plotting import Plotted
from experiments.results.recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRUM_WALLS = ("inner", "side_low", "side_high", "floor")
CELLS_PER_DIAMETER = 4
MOST_CELLS = (720, 120)
SMOOTHING = 0.6
"""In mean ball diameters: just enough to hide the rows in which the balls lie."""


class WallMap(WallCells, Displayed, Plotted):
    """The cells of one wall, which print as a summary and `plot` unrolled."""

    def blocks(self) -> list[Block]:
        return map_facts(self.title, self.measure, self.note, self.values[self.covered], self.band_areas)

    def figure(self) -> "Figure":
        from experiments.analysis.wall_plot import unrolled

        return unrolled([self])

    def sums(self, recording: Recording, snapshot: Snapshot, amounts: Floats) -> Floats:
        return cell_sums(self, recording, snapshot, amounts)

    def per_area(self, recording: Recording, sums: Floats, smoothing: float) -> "WallMap":
        return per_area(self, recording, sums, smoothing)


def map_facts(title: str, measure: Measure, note: str, values: Floats, areas: Floats) -> list[Block]:
    """The short summary of a map, whose `values` lie on cells in proportion to `areas`."""
    shown = values * measure.per_si
    mean = np.average(shown, weights=np.broadcast_to(areas, shown.shape))
    facts = [
        (title, "; ".join(filter(None, [measure.name.lower(), note, measure.caveat]))),
        ("Mean", f"{rounded(mean, 3)} {measure.unit}"),
        ("Largest", f"{rounded(shown.max(), 3)} {measure.unit}"),
    ]
    return [Table(facts)]


def chamber_span(recording: Recording) -> tuple[float, float]:
    """The angles between which the recording's balls meet the inner wall, in rad in the rotor's axes."""
    vanes, chambers = len(recording.result.system.walls), recording.chambers
    if recording.is_ring or vanes < 2:
        return 0.0, 2 * math.pi
    return 2 * math.pi * chambers.start / vanes, 2 * math.pi * chambers.stop / vanes


def part_shown(recording: Recording) -> str:
    """Such as "Chamber 2 of 6", or nothing if the recording has them all."""
    first, last = recording.chambers.start + 1, recording.chambers.stop
    name, count = "Pour" if recording.is_ring else "Chamber", len(recording.result.system.walls)
    if last - first + 1 >= count:
        return ""
    return f"{name} {first} of {count}" if first == last else f"{name}s {first} to {last} of {count}"


def drum_walls(recording: Recording) -> tuple[str, ...]:
    """The walls of this run that have maps."""
    return tuple(name for name in recording.result.wall_names if name in DRUM_WALLS)


def blank_map(recording: Recording, wall: str, cells: tuple[int, int] | None = None) -> WallMap:
    """Zeros on `cells` (around, across); by default about a quarter of a ball each way."""
    if wall not in drum_walls(recording):
        raise InputError(
            f"there is no map of the wall {wall!r}: choose from {', '.join(drum_walls(recording))}"
        )
    case = recording.result.case
    outer, half_width = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2
    if wall == "inner":
        level, low, high = outer, -half_width, half_width
    else:
        low = case.packing.gap_factor * outer if recording.is_ring else case.rotor.hub_radius_mm * MM
        level, high = half_width if wall == "side_high" else -half_width, outer
    if cells is None:
        wanted = np.array([2 * math.pi * outer, high - low]) * CELLS_PER_DIAMETER / case.balls.mean_diameter
        cells = tuple(np.clip(np.ceil(wanted), (120, 4), MOST_CELLS).astype(int))
    if min(cells) < 1:
        raise InputError(f"cells = {cells} must be at least 1 each way")
    angle_edges, edges = np.linspace(0, 2 * math.pi, cells[0] + 1), np.linspace(low, high, cells[1] + 1)
    grid = WallMap(wall, level, angle_edges, edges, np.zeros(cells), span=chamber_span(recording))
    if recording.is_ring or not case.rotor.vanes:
        return grid
    shape, vanes = shape_of(case), tuple(np.linspace(0, 2 * math.pi, case.rotor.vanes, endpoint=False))
    if wall == "inner" or not (shape.sweep or case.rotor.vane_bend_radius_mm):
        return replace(grid, vanes=vanes)
    # A swept chamber's side lies between no two angles.
    lean = np.where(edges < shape.root_radius, np.nan, shape.vane_angle(edges))
    return replace(grid, vanes=vanes, lean=lean, span=(0.0, 2 * math.pi))


def map_note(recording: Recording, wall: str, when: str) -> str:
    """For a map's `note`."""
    part = part_shown(recording)
    if recording.is_ring and wall == "inner":
        when += "; the top edge includes the heap above it"
    return f"{part} alone, {when}" if part else when[0].upper() + when[1:]


def cell_sums(grid: WallMap, recording: Recording, snapshot: Snapshot, amounts: Floats) -> Floats:
    """Adds `amounts`, one for each wall contact, into the cells that they touch.

    A ring's heap leans on the inner wall above the lid; that load goes to the top row.
    """
    on_wall = snapshot.walls.bodies[:, 1] == recording.result.wall_names.index(grid.wall)
    x, y, z = recording.wall_points(snapshot)[on_wall].T
    across = np.clip(z if grid.wall == "inner" else np.hypot(x, y), grid.edges[0], grid.edges[-1])
    angle = np.arctan2(y, x) % (2 * math.pi)
    return np.histogram2d(angle, across, (grid.angle_edges, grid.edges), weights=amounts[on_wall])[0]


def per_area(grid: WallMap, recording: Recording, sums: Floats, smoothing: float) -> WallMap:
    """Each cell's sum over its area, after a Gaussian blur of `smoothing` diameters that keeps the total."""
    if sigma := blur_length(recording, smoothing):
        # Mirror images in both edges keep an even load even.
        sources = (grid.centres, 2 * grid.edges[0] - grid.centres, 2 * grid.edges[-1] - grid.centres)
        shares = sum(_bell(source[:, None] - grid.centres, sigma) for source in sources) * grid.band_areas
        sums = sums @ (shares / shares.sum(axis=1, keepdims=True))
        angles = grid.angle_edges[:-1]
        radius = grid.band_areas / (2 * math.pi * np.diff(grid.edges))
        around = _bell(np.minimum(angles, 2 * math.pi - angles)[:, None] * radius, sigma)
        spectrum = np.fft.rfft(sums, axis=0) * np.fft.rfft(around / around.sum(axis=0), axis=0)
        sums = np.maximum(np.fft.irfft(spectrum, len(angles), axis=0), 0.0)
    return replace(grid, values=sums * len(sums) / grid.band_areas)


def blur_length(recording: Recording, smoothing: float) -> float:
    """In m."""
    if not (math.isfinite(smoothing) and smoothing >= 0):
        raise InputError(f"smoothing = {smoothing} must be 0 or more ball diameters")
    return smoothing * recording.result.case.balls.mean_diameter


def _bell(distance: Floats, sigma: float) -> Floats:
    return np.exp(-0.5 * (distance / sigma) ** 2)
