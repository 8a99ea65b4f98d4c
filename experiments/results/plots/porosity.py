"""The pour's plot."""

import numpy as np
from matplotlib.figure import Figure

from dem.system import by_chamber
from experiments.case.schema import MM
from experiments.machine.shape import under_lid
from experiments.results.stored_run import StoredRun
from packing.measures import axial_profile, radial_profile
from validation.figures import COLOURS, new_figure

BINS_PER_DIAMETER, MOST_BINS = 12, 600


def porosity_figure(result: StoredRun) -> Figure:
    """Porosity across the ring and up it: every pour, their mean, and the two overall values."""
    ring, summary = under_lid(result.case), result.summary
    figure, panels = new_figure(1, 2, size=(9.0, 3.8), sharey=True)
    views = (
        (radial_profile, ring.outer - ring.inner, "Radius (mm), core to drum", 0.0),
        (axial_profile, ring.top - ring.bottom, "Height (mm), floor to lid", ring.bottom),
    )
    for panel, (profile_of, span, label, origin) in zip(panels, views, strict=True):
        bins = min(round(BINS_PER_DIAMETER * span / result.case.balls.mean_diameter), MOST_BINS)
        profiles = [profile_of(*balls, ring, bins) for balls in by_chamber(result.system, result.state)]
        place = (profiles[0].centres - origin) / MM
        porosity = np.array([profile.porosity for profile in profiles])
        panel.fill_between(
            place, porosity.min(axis=0), porosity.max(axis=0), color="0.8", label="range of pours"
        )
        panel.plot(place, porosity.mean(axis=0), linewidth=1.2, label="mean")
        for name, text, colour in zip(
            ("porosity", "porosity_geometric"), ("as weighed", "cut at the lid"), COLOURS[1:], strict=False
        ):
            panel.axhline(summary[name], color=colour, linewidth=1, label=f"{text}: {summary[name]:.3f}")
        panel.set(xlabel=label, xlim=(profiles[0].edges[[0, -1]] - origin) / MM)
    panels[0].set(ylabel="Porosity", ylim=(0, 1))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure
