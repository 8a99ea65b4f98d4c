"""Wall maps unrolled on the page, each beside its mean round the drum."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.analysis.wall_cells import WallCells
from experiments.case.schema import MM
from validation.figures import COLOURS, new_figure

PALETTE = "YlOrRd"
WIDTH_IN, ROW_IN, TITLES_IN = 7.5, 1.75, 0.75


def unrolled(maps: Sequence[WallCells], limits: tuple[float, float] | None = None) -> Figure:
    """A row for each wall, all on one colour bar, which reaches the largest value unless given `limits`."""
    first, measure = maps[0], maps[0].measure
    shown = np.concatenate([each.values[each.covered].ravel() for each in maps]) * measure.per_si
    low, high = limits or (0.0, float(shown.max()) or 1.0)
    colours = ScalarMappable(Normalize(low, high), PALETTE)
    size = WIDTH_IN, TITLES_IN + ROW_IN * len(maps)
    layout = {"squeeze": False, "sharex": "col", "sharey": "row", "width_ratios": (5, 1.2)}
    figure, rows = new_figure(len(maps), 2, size, **layout)
    for wall_map, (sheet, beside) in zip(maps, rows, strict=True):
        _draw_sheet(sheet, wall_map, colours)
        beside.plot(wall_map.values[wall_map.covered].mean(axis=0) * measure.per_si, wall_map.centres / MM)
    sheet, beside = rows[-1]
    turning = " from the first vane, in the direction of rotation" if first.vanes else " round the drum"
    sheet.set_xlabel(f"Angle{turning} (degrees)")
    beside.set(xlabel=f"Mean ({measure.unit})", xlim=(0, None))
    beyond = ("neither", "min", "max", "both")[int(shown.min() < low) + 2 * int(shown.max() > high)]
    label = f"{measure.name} ({measure.unit})"
    figure.colorbar(colours, ax=rows, label=label, extend=beyond, aspect=12 * len(maps), pad=0.02)
    remarks = first.note, measure.caveat, "black lines mark the vanes" if first.vanes else ""
    figure.suptitle("; ".join(filter(None, remarks)), size="medium")
    return figure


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
        sheet.axvline(angle, color=COLOURS[0], linewidth=1.2)
    sheet.set_xlim(np.degrees(wall_map.span))
    sheet.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 6, 10]))
    sheet.set_ylabel("Axial position (mm)" if wall_map.wall == "inner" else "Radius (mm)")
    sheet.set_title(wall_map.title, loc="left", size="medium")
    sheet.spines[:].set_visible(True)
    sheet.grid(False)
