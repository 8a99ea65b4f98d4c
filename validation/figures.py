"""One look for every plot. Only `shown` touches pyplot, with its windows and global state."""

import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DPI = 130
# Text stays text, to be searched and edited; journals refuse the Type 3 fonts that are the default.
_FOR_PRINT: Any = {"svg.fonttype": "none", "pdf.fonttype": 42}


class Plot(Figure):
    """A figure that a notebook can show, whatever has been imported and whichever backend is on."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, bytes]:
        if self.canvas.manager and "inline" in matplotlib.get_backend():
            sys.modules["matplotlib.pyplot"].close(self)  # Or the cell's end would show it a second time.
        image = io.BytesIO()
        self.savefig(image, format="png")
        return {"image/png": image.getvalue()}


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.0, 4.0), **options: Any
) -> Any:
    """A figure of `size` inches and its axes, as `pyplot.subplots` gives them."""
    figure = Plot(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns, **options)
    for panel in figure.axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25, linewidth=0.5)
        panel.set_axisbelow(True)
    return figure, axes


def shown(figure: Figure) -> Figure:
    """Hand the figure to pyplot, so that it appears at the end of a notebook's cell or at `pyplot.show()`."""
    pyplot = import_module("matplotlib.pyplot")
    return pyplot.figure(FigureClass=lambda **_: figure)


def save_figure(figure: Figure, path: Path, suffix: str = "") -> Path:
    """In the format of `suffix`, by default the path's own."""
    kind = (suffix or path.suffix)[1:].lower()
    with matplotlib.rc_context(_FOR_PRINT):
        figure.savefig(path, format=kind, dpi=DPI, metadata={"Software": None} if kind == "png" else None)
    return path
