"""Any output of a sweep against any swept input."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dem.errors import InputError
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.case.sections import unknown_key
from experiments.results.storage import replacing
from validation.figures import COLOURS, DPI, new_figure

_MARKERS = "os^"
MOST_ERROR_BARS = 500


def interval_of(sweep: SweepTable, output: str) -> str | None:
    """The column with the output's 95 % interval: its own name with _ci95 somewhere in it."""
    return next(
        (name for name in sweep.outputs if output != name and output == name.replace("_ci95", "")), None
    )


def main_output(sweep: SweepTable) -> str | None:
    """A total with an interval; failing that, the first output with one; failing that, the first in units."""
    numbers = [name for name in sweep.outputs if any(type(row[name]) is float for row in sweep.rows)]
    return min(
        numbers,
        key=lambda name: (not interval_of(sweep, name), not name.endswith(".total"), name == "mass_kg"),
        default=None,
    )


def sweep_figure(sweep: SweepTable, output: str, against: str) -> Figure:
    """Each case is a point with its own interval; curves join the means over seeds."""
    if not sweep.outputs:
        raise InputError(f"no case in {sweep.folder} is done, so there is nothing to plot")
    if output not in sweep.outputs:
        raise InputError(f"--plot: {unknown_key(output, sweep.outputs)}")
    if against not in sweep.swept:
        raise InputError(f"--against {against} is not swept: choose one of {', '.join(sweep.swept)}")
    x, y = sweep.column(against), sweep.column(output)
    if y.dtype == object:
        raise InputError(f"--plot {output} is not a number: choose an output that is")
    interval = interval_of(sweep, output)
    bars = sweep.column(interval) if interval and len(sweep) <= MOST_ERROR_BARS else np.full(len(y), np.nan)
    figure, axes = new_figure(size=(7.5, 4.2))
    if x.dtype == object or np.isnan(x).any():  # Mixes, "auto" and the like are categories.
        labels = {str(row[against]): None for row in sweep.rows}
        x = np.array([list(labels).index(str(row[against])) for row in sweep.rows], float)
        axes.set_xticks(range(len(labels)), [_plain(label) for label in labels])
    elif against != SEED and _is_geometric(x):
        axes.set_xscale("log")
    others = [key for key in sweep.swept if key not in (against, SEED)]
    curves = _curves(sweep, others, np.flatnonzero(np.isfinite(y)))
    scattered = len(curves) > len(COLOURS) * len(_MARKERS) or all(len(set(x[c])) < 2 for c in curves.values())
    if scattered and len(curves) > len(COLOURS):
        curves = {"": np.concatenate(list(curves.values()))}
    for number, (label, cases) in enumerate(curves.items()):
        style: dict[str, Any] = {"color": COLOURS[number % len(COLOURS)], "linewidth": 1.0}
        marker = _MARKERS[number // len(COLOURS)]
        axes.errorbar(x[cases], y[cases], bars[cases], fmt=marker, markersize=4, label=_plain(label), **style)
        if not scattered and against != SEED:
            places, group = np.unique(x[cases], return_inverse=True)
            axes.plot(places, np.bincount(group, y[cases]) / np.bincount(group), **style)
    axes.set(xlabel=against, ylabel=output + (" (bars: 95 % interval)" if np.isfinite(bars).any() else ""))
    if len(curves) > 1:
        figure.legend(loc="outside right upper", title=",\n".join(others), frameon=False, fontsize="small")
    return figure


def save_plot(figure: Figure, path: Path) -> Path:
    kind = path.suffix[1:].lower()
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"{path}: a plot's name must end in .png, .pdf or .svg")
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=kind, dpi=DPI)
    return path


def _is_geometric(values: np.ndarray) -> bool:
    """Whether they span a decade, and lie more evenly on a logarithmic axis than on a linear one."""
    low, middle, high = np.quantile(np.unique(values), (0, 0.5, 1))
    return bool(0 < 10 * low <= high and middle < (np.sqrt(low * high) + (low + high) / 2) / 2)


def _curves(sweep: SweepTable, keys: list[str], cases: np.ndarray) -> dict[str, np.ndarray]:
    curves: dict[str, list[int]] = {}
    for index in cases:
        values = (sweep.rows[index][key] for key in keys)
        curves.setdefault(", ".join(f"{v:g}" if type(v) is float else str(v) for v in values), []).append(
            index
        )
    return {label: np.array(members) for label, members in curves.items()}


def _plain(text: str) -> str:
    return text.replace("$", r"\$")
