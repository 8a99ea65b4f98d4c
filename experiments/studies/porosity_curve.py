"""Porosity against gap factor for several ball sizes: the paper's first result, as a dense curve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dem.errors import InputError
from experiments.batch.cases import run_cases
from experiments.batch.task import Outcome
from experiments.case import Case, CaseSource, load_case
from experiments.case.schema import MM
from experiments.display import Block, Displayed, Table
from experiments.models.poured import law_inputs, poured_porosity, unheeded_keys
from experiments.results.folder import make_folder
from experiments.results.plotting import Plotted
from experiments.rigs import rig_class
from experiments.rigs.ring import LEAST_GAP
from experiments.running.progress import Progress, silent
from packing.porosity_law import shipped_law
from validation.figures import COLOURS, new_figure
from validation.porosity_law_plot import Curve, draw_curve, gap_axis, law_curve
from validation.published import EXPERIMENT

WIDEST_POUR = 6.0
"""In diameters. The swings have died away by then."""
PRINTED_FACTORS = (0.5, 0.6, 0.7, 0.75, 0.8, 0.82, 0.84, 0.86, 0.88, 0.9, 0.92, 0.94)


@dataclass(frozen=True, eq=False)
class PorosityCurve(Displayed, Plotted):
    """The law's `curves` by ball diameter in mm, and the `rings` that were poured beside them."""

    case: Case
    curves: dict[float, Curve]
    rings: dict[float, list[Outcome]]
    folder: Path | None  # where the pours are kept

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        curves = [
            {
                "diameter_mm": diameter,
                **{name: values.tolist() for name, values in curve._asdict().items()},
                "rings": [_weighed(ring) for ring in self.rings[diameter]],
            }
            for diameter, curve in self.curves.items()
        ]
        inputs = {"friction": self.case.contact.friction, "taps": self.case.packing.taps}
        return {**inputs, "curves": curves, "warnings": self._warnings()}

    def blocks(self) -> list[Block]:
        def cell(factor: float, diameter: float) -> str:
            if factor > self.curves[diameter].gap_factor[-1]:
                return ""
            mark = " " if law.covers(factor, diameter, **inputs) else "*"
            return f"{law.porosity(factor, diameter, **inputs):.3f}{mark}"

        law, inputs = shipped_law(), law_inputs(self.case)
        rows = [
            [f"{factor:.2f}", *(cell(factor, size) for size in self.curves)] for factor in PRINTED_FACTORS
        ]
        poured = [
            [
                f"{size:g}",
                *(f"{_weighed(ring)[key]:.3f}" for key in ("gap_factor", "porosity", "porosity_law")),
            ]
            for size, rings in self.rings.items()
            for ring in rings
        ]
        return [
            Table(
                [row for row in rows if any(row[1:])],
                ["Gap factor", *(f"{size:g} mm " for size in self.curves)],
                f"Porosity by the fitted law: {self._setting()}",
            ),
            "* outside the law's range" if any("*" in text for row in rows for text in row) else "",
            Table(poured, ["Ball, mm", "Gap factor", "Poured", "Law"], f"Rings poured, in {self.folder}"),
        ]

    def figure(self) -> Figure:
        figure, (by_factor, by_gap) = new_figure(1, 2, size=(10.0, 4.2), sharey=True)
        radius = self.case.drum.radius_mm
        for (diameter, curve), colour in zip(self.curves.items(), cycle(COLOURS[1:])):
            rings = [_weighed(ring) for ring in self.rings[diameter]]
            factors = np.array([ring["gap_factor"] for ring in rings])
            found, bars = [ring["porosity"] for ring in rings], [ring["porosity_ci95"] or 0 for ring in rings]
            across, dots = radius / diameter, {"fmt": "o", "color": colour, "markersize": 3.5}
            draw_curve(by_factor, curve.gap_factor, curve, colour, f"{diameter:g} mm")
            draw_curve(by_gap, across * (1 - curve.gap_factor), curve, colour)
            by_factor.errorbar(factors, found, bars, **dots)
            by_gap.errorbar(across * (1 - factors), found, bars, **dots)
        if not all(curve.covered.all() for curve in self.curves.values()):
            by_factor.plot([], [], ":", color="0.4", linewidth=1.1, label="outside the law's range")
        if any(self.rings.values()):
            by_factor.plot([], [], "o", color="0.4", markersize=3.5, label="poured")
        by_factor.set(xlabel="Gap factor $r/R$", ylabel="Porosity, as weighed", xlim=(0, 1))
        by_factor.legend(frameon=False, loc="upper left")
        gap_axis(by_gap, min(radius / min(self.curves), 12))
        figure.suptitle(f"Poured rings, by the fitted law: {self._setting()}", fontsize="medium")
        return figure

    def _setting(self) -> str:
        drum, friction, taps = self.case.drum, self.case.contact.friction, self.case.packing.taps
        return f"R {drum.radius_mm:g} mm, b {drum.width_mm:g} mm, friction {friction:g}, taps {taps}"

    def _warnings(self) -> list[str]:
        warnings = [
            f"{diameter:g} mm balls are outside the range of the porosity law at every gap: "
            "check with --rings"
            for diameter, curve in self.curves.items()
            if not curve.covered.any()
        ]
        if keys := unheeded_keys(self.case):
            warnings.append(f"the law takes no account of {', '.join(keys)}, but the pours of --rings do")
        return warnings + [
            f"the ring in {ring.folder} did not come to rest above the lid, so its porosity may read high"
            for rings in self.rings.values()
            for ring in rings
            if not (ring.summary["steady"] and ring.summary["full"])
        ]


def porosity_curve(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    diameters_mm: Sequence[float] | None = None,
    rings: int = 0,
    out: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> PorosityCurve:
    """Porosity against gap factor in the case's drum, from the law, as `clutch-dem pack --curve` gives it.

    The sizes are by default 4, 6 and 8 mm and the case's own. It takes no simulation, unless `rings` asks for
    that many rings of each size to be poured as well, in `out`, with gaps from 1.05 to 6 diameters.
    """
    case = load_case(case, settings)
    if not isinstance(rings, int | np.integer) or not 0 <= rings <= 1000:
        raise InputError(f"--rings {rings}: give a whole number from 0 to 1000")
    sizes = _sizes(case, diameters_mm)
    curves = {size: law_curve(size, **law_inputs(case)) for size in sizes}
    if not rings:
        return PorosityCurve(case, curves, {size: [] for size in sizes}, None)
    cases = [ring for size in sizes for ring in _rings(case, size, rings)]
    for ring in cases:
        rig_class("pack").check(ring)
    folder = make_folder(None, "curve") if out is None else Path(out)
    outcomes = run_cases(
        [("pack", ring) for ring in cases],
        folder,
        engine=engine,
        jobs=jobs,
        threads=threads,
        progress=progress,
    )
    for outcome in outcomes:
        outcome.checked()
    poured = {size: outcomes[index * rings : (index + 1) * rings] for index, size in enumerate(sizes)}
    return PorosityCurve(case, curves, poured, folder)


def _sizes(case: Case, given: Sequence[float] | None) -> list[float]:
    most = min(case.drum.radius_mm / LEAST_GAP, case.drum.width_mm)
    if given is None:
        usual = [size for size in EXPERIMENT.diameters if size / MM < most]
        own = case.balls.diameters if "diameter_mm" in case.balls.model_fields_set or not usual else ()
        given = [size / MM for size in (*usual, *own)]
    sizes = sorted({round(float(size), 9) for size in np.ravel(given)})
    if not sizes:
        raise InputError("--diameters names no size: give one or more, in mm, such as 4,6,8")
    for size in sizes:
        if not 0 < size < most:
            raise InputError(f"balls of {size:g} mm cannot be poured in this drum: give 0 to {most:.4g} mm")
    return sizes


def _rings(case: Case, size: float, count: int) -> list[Case]:
    """Evenly spaced in the logarithm of the gap, which crowds them where the porosity swings."""
    across = case.drum.radius_mm / size
    gaps = np.geomspace(min(WIDEST_POUR, across), LEAST_GAP, count)
    balls = {"balls.diameter_mm": size, "balls.mass_shares": None, "output.frames_per_revolution": 0}
    factors = np.maximum(np.floor(1e6 * (1 - gaps / across)) / 1e6, 0).tolist()
    return [case.changed({**balls, "packing.gap_factor": factor}) for factor in factors]


def _weighed(ring: Outcome) -> dict[str, Any]:
    found = {key: ring.summary[key] for key in ("gap_factor", "porosity", "porosity_ci95")}
    return {**found, "porosity_law": poured_porosity(ring.case)}
