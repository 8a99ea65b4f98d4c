"""The report's poured rings: beside the law, and beside what is published of packed beds."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from validation.figures import COLOURS, new_figure
from validation.findings.evidence import Evidence, PourRun
from validation.packed_beds import CORRELATIONS, LEAST_ACROSS, VIBRATED_SHOT, porosity_band
from validation.porosity_law_plot import draw_curve, gap_axis, law_curve
from validation.report import plots
from validation.report.document import MODEL_NAMES, Picture, Section, Table

WIDEST_GAP = 12.0


def porosity(evidence: Evidence) -> Section:
    rows = [
        [
            *(f"{pour.diameter_mm:g}", f"{pour.gap_factor:g}", str(pour.pours)),
            *(f"{pour.weighed:.3f}" + ("" if pour.steady else " *"), f"{pour.law:.3f}"),
            f"{pour.law - pour.weighed.mean:+z.3f}" + ("" if pour.law_covers else ", outside its range"),
            f"{pour.geometric:.3f}",
            "{:.3f} to {:.3f}".format(*band) if (band := porosity_band(_gap(evidence, pour))) else "",
        ]
        for pour in evidence.pours
    ]
    misses = [
        f"up to {max(errors):.3f} {where} its range"
        for where, covered in (("inside", True), ("outside", False))
        if (errors := [abs(p.law - p.weighed.mean) for p in evidence.pours if p.law_covers == covered])
    ]
    caption = (
        "Balls poured between a core and the drum, not tapped. None of these rings was used to fit the "
        f"porosity law, which misses them by {' and '.join(misses)}. {_beside_published(evidence)}"
    )
    headings = [
        "Ball, mm",
        "Gap factor",
        "Pours",
        "As weighed",
        "Law",
        "Law less DEM",
        "Cut at the lid",
        "Band",
    ]
    return Section(
        "Porosity",
        [
            Picture("porosity", caption, _figure(evidence)),
            f"The band spans {len(CORRELATIONS)} correlations, fitted by their authors to weighed tubes and "
            f"quoted here second-hand: {'; '.join(CORRELATIONS)}. Each ring is compared with a tube twice as "
            "wide as its gap, which has as much wall for its volume. A tube has no lid, so the balls are "
            "cut there. The rings still have their floor, which loosens a shallow bed.",
            Table("pours", headings, rows, folded="Every ring"),
        ],
    )


def _gap(evidence: Evidence, pour: PourRun) -> float:
    """In ball diameters."""
    return 1e3 * evidence.measured_case.fill.drum_radius * (1 - pour.gap_factor) / pour.diameter_mm


def _beside_published(evidence: Evidence) -> str:
    compared = sum(bool(porosity_band(_gap(evidence, pour))) for pour in evidence.pours)
    densest = min(pour.geometric.mean for pour in evidence.pours)
    return (
        f"Of the {compared} rings at least {LEAST_ACROSS / 2:g} balls wide, "
        f"{_in_band(evidence, 'the band of published correlations', confirmed=False)}. Its upper edge is a "
        "formula that we could not confirm. Without that one, "
        f"{_in_band(evidence, 'the band', confirmed=True)}. The densest ring has {densest:.3f}, against "
        f"{VIBRATED_SHOT.porosity} measured for vibrated steel shot ({VIBRATED_SHOT.source.citation})."
    )


def _in_band(evidence: Evidence, name: str, *, confirmed: bool) -> str:
    beyond = [
        pour.geometric.mean - float(np.clip(pour.geometric.mean, *band))
        for pour in evidence.pours
        if (band := porosity_band(_gap(evidence, pour), confirmed=confirmed))
    ]
    worst = f", and the rest within {max(map(abs, beyond)):.3f} of it" if any(beyond) else ""
    return f"{beyond.count(0)} {'lies' if beyond.count(0) == 1 else 'lie'} in {name}{worst}"


def _figure(evidence: Evidence) -> Figure:
    figure, (weighed, cut) = new_figure(1, 2, size=(10.0, 4.2), sharey=True)
    fill = evidence.measured_case.fill
    for colour, (diameter, pours) in zip(COLOURS[1:], evidence.pours_by("diameter_mm").items(), strict=False):
        style: dict[str, Any] = {"color": colour, "label": f"{diameter:g} mm"}
        curve = law_curve(diameter, drum_radius=1e3 * fill.drum_radius, width=1e3 * fill.width)
        draw_curve(weighed, curve.gap_factor, curve, colour)
        plots.points(weighed, [pour.gap_factor for pour in pours], [pour.weighed for pour in pours], **style)
        plots.points(
            cut, [_gap(evidence, pour) for pour in pours], [pour.geometric for pour in pours], **style
        )
        for row in plots.your_rows(evidence, "porosity", diameter):
            weighed.plot(row["gap_factor"], row["porosity"], color=colour, **plots.YOURS)
    weighed.plot([], [], color="grey", label=MODEL_NAMES["law"])
    yours = [row for each in evidence.overlays if each.table.kind == "porosity" for row in each.table.rows]
    if yours:
        weighed.plot([], [], color="grey", label="Your data", **plots.YOURS)
    least = min([0.55, *(row["gap_factor"] - 0.02 for row in yours)])
    weighed.set(title="As weighed: whole balls under the lid", xlabel="Gap factor", ylabel="Porosity")
    weighed.set_xlim(least, 1)

    bands = {gap: band for gap in np.geomspace(LEAST_ACROSS / 2, WIDEST_GAP) if (band := porosity_band(gap))}
    cut.fill_between(list(bands), *np.transpose(list(bands.values())), color="0.87", label="Correlations")
    cut.axhline(VIBRATED_SHOT.porosity, color="black", linestyle="--", linewidth=1, label="Vibrated shot")
    cut.set(title="Balls cut at the lid")
    gap_axis(cut, WIDEST_GAP)
    return plots.with_legend(figure)
