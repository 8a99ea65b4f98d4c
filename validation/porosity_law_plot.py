"""The porosity law against the gap factor, and beside rings that it was not fitted to."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from dem.system import Floats
from packing.porosity_fit import WeighedRing
from packing.porosity_law import PorosityLaw, TabulatedLaw, shipped_law
from validation.figures import COLOURS, new_figure
from validation.published import EXPERIMENT


class Curve(NamedTuple):
    """One ball size in one drum, at rising gap factors."""

    gap_factor: Floats
    porosity: Floats
    covered: np.ndarray  # whether the law was fitted to such a ring


def law_curve(diameter: float, law: TabulatedLaw | None = None, **inputs: Any) -> Curve:
    """From a drum with no core to the narrowest gap that can be poured; `inputs` are the law's keywords."""
    law, across = law or shipped_law(), inputs["drum_radius"] / diameter
    gaps = np.array([*(gap for gap in law.table.columns.gaps if gap < across), across])
    factors = np.unique(np.round([*(1 - gaps / across), *np.arange(0, 1 - 6 / across, 0.02)], 12))
    return Curve(
        factors,
        np.array([law.porosity(factor, diameter, **inputs) for factor in factors]),
        np.array([law.covers(factor, diameter, **inputs) for factor in factors]),
    )


def draw_curve(panel: Any, x: Floats, curve: Curve, colour: str, label: str | None = None) -> None:
    """Dotted where the law is outside its range."""
    panel.plot(x, curve.porosity, ":", color=colour, linewidth=1.1)
    panel.plot(x, np.where(curve.covered, curve.porosity, np.nan), color=colour, linewidth=1.4, label=label)


def gap_axis(panel: Any, widest: float) -> None:
    """The gap in diameters, on a scale that spreads out the narrow ones."""
    ticks = [gap for gap in (1, 1.5, 2, 3, 4, 6, 10, 20, 50, 100) if gap <= widest]
    panel.set(xscale="log", xlim=(1, widest), xlabel="Gap $R - r$, in ball diameters")
    panel.set_xticks(ticks, [f"{gap:g}" for gap in ticks])
    panel.minorticks_off()


def law_against_pours(law: PorosityLaw, pours: Sequence[WeighedRing]) -> Figure:
    """Either law in the experiment's drum, with the untapped `pours` in that drum; and its error on all."""
    figure, (by_factor, errors) = new_figure(1, 2, size=(10.0, 4.0))
    drum = {"drum_radius": EXPERIMENT.drum_radius, "width": EXPERIMENT.width}
    for diameter, colour in zip(EXPERIMENT.diameters, COLOURS[1:], strict=False):
        factors = np.linspace(0.45, 1 - 1.05 * diameter / EXPERIMENT.drum_radius, 600)
        curve = [law.porosity(factor, diameter, **drum) for factor in factors]
        by_factor.plot(factors, curve, color=colour, label=f"{diameter * 1e3:g} mm")
        own = [pour[3:] for pour in pours if pour[:3] == (*drum.values(), diameter)]
        by_factor.plot(*np.reshape(own, (-1, 2)).T, "o", color=colour, markersize=4)
    by_factor.plot([], [], "o", color="0.4", markersize=4, label="pours")
    by_factor.set(title="The published drum", xlabel="Gap factor $r/R$", ylabel="Porosity, as weighed")
    by_factor.legend(frameon=False, loc="upper left")

    missed = [
        law.porosity(pour.gap_factor, pour.diameter, drum_radius=pour.drum_radius, width=pour.width)
        - pour.porosity
        for pour in pours
    ]
    errors.axhspan(-0.01, 0.01, color="0.93", zorder=0)
    errors.plot([1 / pour.ratios[0] for pour in pours], missed, "o", color="0.4", markersize=4, label="pours")
    errors.set(title="The law's error", ylabel="Law less pour")
    gap_axis(errors, 13)
    return figure
