"""Wall maps unrolled on the page, each beside its mean round the drum."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dem.system import Floats
from experiments.analysis.wall_cells import Measure, WallCells
from experiments.analysis.wall_sides import Side, sides_of
from experiments.case.schema import MM
from validation.figures import COLOURS, new_figure

PALETTE = "YlOrRd"
WIDTH_IN, ROW_IN, PART_ROW_IN, TITLES_IN = 7.5, 1.75, 2.2, 0.75


class PartValues(Protocol):
    """What is drawn of a `PartMap`."""

    @property
    def title(self) -> str: ...
    @property
    def facets(self) -> Floats: ...
    @property
    def values(self) -> Floats: ...
    @property
    def measure(self) -> Measure: ...
    @property
    def note(self) -> str: ...


def unrolled(maps: Sequence[WallCells | PartValues], limits: tuple[float, float] | None = None) -> Figure:
    """A row for each wall, all on one colour bar, which reaches the largest value unless given `limits`."""
    first, measure = maps[0], maps[0].measure
    round_walls = [each for each in maps if isinstance(each, WallCells)]
    parts = [
        (each.title, sides_of(each.facets, each.values)) for each in maps if not isinstance(each, WallCells)
    ]
    values = [each.values[each.covered] for each in round_walls] + [
        s.values for _, sides in parts for s in sides
    ]
    shown = np.concatenate([each[np.isfinite(each)] for each in values]) * measure.per_si
    low, high = limits or (0.0, float(shown.max()) or 1.0)
    colours = ScalarMappable(Normalize(low, high), PALETTE)
    size = WIDTH_IN, TITLES_IN + ROW_IN * len(round_walls) + PART_ROW_IN * len(parts)
    figure, cells = new_figure(len(maps), 3, size, squeeze=False, width_ratios=(3.6, 1.4, 1.2))
    rows = [_spanned(row, 2, 3) for row in cells[: len(round_walls)]]
    _draw_round_walls(round_walls, rows, colours)
    for row, (title, sides) in zip(cells[len(rows) :], parts, strict=True):
        for side, sheet in zip(sides, _spanned(row, *((1, 3) if len(sides) > 1 else (3,))), strict=False):
            _draw_side(sheet, title, side, colours, measure.per_si)
    beyond = ("neither", "min", "max", "both")[int(shown.min() < low) + 2 * int(shown.max() > high)]
    label = f"{measure.name} ({measure.unit})"
    figure.colorbar(colours, ax=figure.axes, label=label, extend=beyond, aspect=12 * len(maps), pad=0.02)
    vanes = "black lines mark the vanes" if any(each.vanes for each in round_walls) else ""
    figure.suptitle("; ".join(filter(None, (first.note, measure.caveat, vanes))), size="medium")
    return figure


def _spanned(row: Any, *ends: int) -> list[Any]:
    """The row's first axes, stretched to end at these columns. The others go."""
    place = row[0].get_subplotspec()
    for axes, start, end in zip(row, (0, *ends), ends, strict=False):
        axes.set_subplotspec(place.get_gridspec()[place.rowspan.start, start:end])
    for axes in row[len(ends) :]:
        axes.remove()
    return list(row[: len(ends)])


def _draw_round_walls(maps: list[WallCells], rows: Any, colours: ScalarMappable) -> None:
    for wall_map, (sheet, beside) in zip(maps, rows, strict=True):
        measure, is_last = wall_map.measure, wall_map is maps[-1]
        beside.sharey(sheet)
        beside.sharex(rows[0][1])
        _draw_sheet(sheet, wall_map, colours)
        beside.plot(wall_map.values[wall_map.covered].mean(axis=0) * measure.per_si, wall_map.centres / MM)
        beside.tick_params(labelleft=False, labelbottom=is_last)
        sheet.tick_params(labelbottom=is_last or wall_map.span != maps[-1].span)
        if is_last:
            turning = (
                " from the first vane, in the direction of rotation" if wall_map.vanes else " round the drum"
            )
            sheet.set_xlabel(f"Angle{turning} (degrees)")
            beside.set(xlabel=f"Mean ({measure.unit})", xlim=(0, None))


def _draw_side(sheet: Any, title: str, side: Side, colours: ScalarMappable, per_si: float) -> None:
    values = side.values.T * per_si
    sheet.pcolormesh(*side.edges, values, cmap=colours.cmap, norm=colours.norm, rasterized=True)
    sheet.set(xlabel=side.labels[0], ylabel=side.labels[1])
    sheet.set_title(f"{title}, {side.name}", loc="left", size="medium")
    sheet.spines[:].set_visible(True)
    sheet.grid(False)


def _draw_sheet(sheet: Any, wall_map: WallCells, colours: ScalarMappable) -> None:
    sheet.imshow(
        wall_map.values.T * wall_map.measure.per_si,
        colours.cmap,
        colours.norm,
        aspect="auto",
        interpolation="none",
        origin="lower",
        extent=(0, 360, wall_map.edges[0] / MM, wall_map.edges[-1] / MM),
    )
    for angle in np.degrees(wall_map.vanes):
        if wall_map.lean is None:
            sheet.axvline(angle, color=COLOURS[0], linewidth=1.2)
        else:
            lines = angle + np.degrees(wall_map.lean)[:, None] + [-360, 0, 360]
            sheet.plot(lines, wall_map.edges / MM, color=COLOURS[0], linewidth=1.2)
    sheet.set_xlim(np.degrees(wall_map.span))
    sheet.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 6, 10]))
    sheet.set_ylabel("Axial position (mm)" if wall_map.wall == "inner" else "Radius (mm)")
    sheet.set_title(wall_map.title, loc="left", size="medium")
    sheet.spines[:].set_visible(True)
    sheet.grid(False)
