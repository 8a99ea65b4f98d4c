"""Any output of a sweep against any swept input."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dem.errors import InputError
from experiments.batch.pooling import interval_of
from experiments.batch.printout import value_text
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.case.sections import unknown_key
from experiments.results.labels import label, words_and_unit
from validation.figures import COLOURS, Plot, new_figure

_MARKERS = "os^"
MOST_ERROR_BARS = 500


class SavedPlot(Plot):
    """A figure that also serves as the path of its file, which `Sweep.plot` once returned in its place."""

    path: Path

    def __fspath__(self) -> str:
        return str(self.path)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(Path, name):
            raise AttributeError(f"a figure has no attribute {name!r}")
        return getattr(self.path, name)


def saved_as(figure: Figure, path: Path) -> SavedPlot:
    figure.__class__ = SavedPlot
    assert isinstance(figure, SavedPlot)
    figure.path = path
    return figure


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
    interval = interval_of(output, sweep.outputs)
    bars = sweep.column(interval) if interval and len(sweep) <= MOST_ERROR_BARS else np.full(len(y), np.nan)
    figure, axes = new_figure(size=(7.5, 4.2))
    if x.dtype == object or np.isnan(x).any():  # Mixes, "auto" and the like are categories.
        names = list({value_text(row[against]): None for row in sweep.rows})
        x = np.array([names.index(value_text(row[against])) for row in sweep.rows], float)
        axes.set_xticks(range(len(names)), [_plain(name) for name in names])
    elif against != SEED and _is_geometric(x):
        axes.set_xscale("log")
    elif all(type(row[against]) is int for row in sweep.rows):
        axes.locator_params(axis="x", integer=True)
    others = [key for key in sweep.swept if key not in (against, SEED)]
    curves = _curves(sweep, others, np.flatnonzero(np.isfinite(y)))
    scattered = len(curves) > len(COLOURS) * len(_MARKERS) or all(len(set(x[c])) < 2 for c in curves.values())
    if scattered and len(curves) > len(COLOURS):
        curves = {"": np.concatenate(list(curves.values()))}
    for number, (name, cases) in enumerate(curves.items()):
        style: dict[str, Any] = {"color": COLOURS[number % len(COLOURS)], "linewidth": 1.0}
        marker = _MARKERS[number // len(COLOURS)]
        axes.errorbar(x[cases], y[cases], bars[cases], fmt=marker, markersize=4, label=_plain(name), **style)
        if not scattered and against != SEED:
            places, group = np.unique(x[cases], return_inverse=True)
            axes.plot(places, np.bincount(group, y[cases]) / np.bincount(group), **style)
    axes.set(xlabel=label(against), ylabel=label(output))
    if np.isfinite(bars).any():
        axes.set_title("Bars: 95 % intervals", loc="right", fontsize="small", color="0.4")
    if len(curves) > 1:
        title = ",\n".join(words_and_unit(key)[0] for key in others)
        figure.legend(
            loc="outside right upper", title=title[0].upper() + title[1:], frameon=False, fontsize="small"
        )
    return figure


def _is_geometric(values: np.ndarray) -> bool:
    """Whether they span a decade, and lie more evenly on a logarithmic axis than on a linear one."""
    low, middle, high = np.quantile(np.unique(values), (0, 0.5, 1))
    return bool(0 < 10 * low <= high and middle < (np.sqrt(low * high) + (low + high) / 2) / 2)


def _curves(sweep: SweepTable, keys: list[str], cases: np.ndarray) -> dict[str, np.ndarray]:
    curves: dict[str, list[int]] = {}
    for index in cases:
        name = ", ".join(_with_unit(sweep.rows[index][key], key) for key in keys)
        curves.setdefault(name, []).append(index)
    return {name: np.array(members) for name, members in curves.items()}


def _with_unit(value: Any, key: str) -> str:
    unit = words_and_unit(key)[1] if isinstance(value, int | float | list) else ""
    return f"{value_text(value)} {unit}".rstrip()


def _plain(text: str) -> str:
    return text.replace("$", r"\$")
