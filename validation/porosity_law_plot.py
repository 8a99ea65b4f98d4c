"""The porosity law beside the pours that it was fitted to."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from packing.porosity_fit import WeighedRing
from packing.porosity_law import PorosityLaw
from validation.figures import COLOURS, new_figure
from validation.published import EXPERIMENT, POURED_RINGS


def law_against_pours(law: PorosityLaw, pours: Sequence[WeighedRing]) -> Figure:
    """The experiment's drum against gap factor, and every pour against the narrowness of its ring."""
    figure, (by_gap, by_ratio) = new_figure(1, 2, size=(10.0, 4.0), sharey=True)
    drum = {"drum_radius": EXPERIMENT.drum_radius, "width": EXPERIMENT.width}
    own = [pour for pour in pours if (pour.drum_radius, pour.width) == tuple(drum.values())]

    def scatter(rings: list[WeighedRing], **style: object) -> None:
        voids = [ring.porosity - law.axial * (ring.ratios[1] - usual) for ring in rings]
        by_ratio.plot([ring.ratios[0] for ring in rings], voids, linestyle="", markersize=5, **style)

    usual = EXPERIMENT.diameters[1] / EXPERIMENT.width
    for diameter, colour in zip(EXPERIMENT.diameters, COLOURS[1:], strict=False):
        gaps = [psi for psi in np.linspace(0.45, 0.99, 500) if law.covers(psi, diameter, **drum)]
        curve = [law.porosity(psi, diameter, **drum) for psi in gaps]
        by_gap.plot(gaps, curve, color=colour, label=f"{diameter * 1e3:g} mm")
        rings = [pour for pour in own if pour.diameter == diameter]
        by_gap.plot(
            [r.gap_factor for r in rings], [r.porosity for r in rings], "o", color=colour, markersize=5
        )
        peers = [(peer.gap_factor, peer.porosity) for peer in POURED_RINGS if peer.diameter == diameter]
        by_gap.plot(*np.transpose(peers), "x", color=colour)
        scatter(rings, marker="o", color=colour)
    scatter(
        [pour for pour in pours if pour not in own], marker="s", color="0.4", label="pours in other drums"
    )
    ratios = np.linspace(law.diameter_over_gap[0], 1.0, 200)
    curve = [law.porosity(1 - usual / ratio, usual, drum_radius=1.0, width=1.0) for ratio in ratios]
    by_ratio.plot(ratios, curve, color="black", linewidth=1, label="law")
    by_ratio.axvspan(law.diameter_over_gap[1], 1.0, color="0.93", zorder=0, label="not fitted")

    by_gap.plot([], [], "o", color="0.4", markersize=5, label="pours")
    by_gap.plot([], [], "x", color="0.4", label="LAMMPS, softer balls")
    by_gap.set(title="The published drum", xlabel="Gap factor $r/R$", ylabel="Porosity, as weighed")
    by_ratio.set(
        title=f"All pours, shifted to $d/b$ = {usual:g}",
        xlabel="Ball diameter over gap, $d/(R - r)$",
        xlim=(0, 1),
    )
    for panel in (by_gap, by_ratio):
        panel.legend(frameon=False, loc="upper left")
    return figure
