"""The sections on how far the simulations themselves can be trusted."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from validation.findings import evidence as keys
from validation.findings.comparisons import Check, pour_checks, torque_checks
from validation.findings.evidence import DIAMETER, Benchmark, Evidence, TorqueRun
from validation.published import LAMMPS_CLUTCH, LAMMPS_POUR, RANDOM_CLOSE_PACKING, cylinder_porosity
from validation.report import plots
from validation.report.document import Picture, Section, Table
from validation.report.paper_sections import describe

_ASSUMED = {
    "Friction": keys.FRICTION,
    "Rolling friction": keys.ROLLING,
    "Restitution": keys.RESTITUTION,
    "Vanes": keys.VANES,
    "Vane thickness, mm": keys.THICKNESS,
}
_NUMERICAL = {"Time step over the automatic one": keys.TIME_STEP, "Modulus over steel's": keys.STIFFNESS}
_MET = {True: "met", False: "missed", None: ""}


def other_solver(evidence: Evidence) -> Section:
    torques, pours = torque_checks(evidence), pour_checks(evidence)
    targets = [check.met for check in torques + pours if check.met is not None]
    return Section(
        "Another solver",
        [
            f"Each row is run at the other solver's own settings. {sum(targets)} of {len(targets)} targets "
            "are met. These are simulations too, not measurements. Torques, in N m: "
            f"{LAMMPS_CLUTCH.citation}.",
            _check_table("peer-torques", torques, "Wall", 2),
            f"Porosity of poured rings: {LAMMPS_POUR.citation}. The density of its cloud is not "
            "recorded, and ours was chosen knowing these rows; that choice is worth a few thousandths.",
            _check_table("peer-pours", pours, "Porosity", 3),
        ],
    )


def convergence(evidence: Evidence) -> Section:
    panels = {label: (key, evidence.series[key]) for label, key in _NUMERICAL.items()}
    sizes = evidence.series[DIAMETER]
    rows = [
        [f"{run[DIAMETER]:g}", f"{run.mean_layers:.1f}"]
        + [
            f"{getattr(run, part) * (1 / getattr(run.model('free_surface'), part)):.2f}"
            for part in ("inner", "sides", "total")
        ]
        + [f"{run.sides * (1 / run.model('paper').sides):.2f}"]
        for run in sizes
    ]
    headings = [
        "Ball, mm",
        "Layers",
        "M1 / models'",
        "M2 / free surface",
        "Total / free surface",
        "M2 / published",
    ]
    return Section(
        "Convergence",
        [
            Picture(
                "convergence",
                f"{describe(_default(evidence))}. Any change sends the bed to another packing, so runs "
                "differ by their intervals even when converged.",
                plots.variations(panels, decades=True),
            ),
            _change_table("numerics", panels, [_default(evidence)] * len(panels)),
            Picture(
                "ball-size",
                f"{sizes[0][keys.MASS]:g} kg in ever smaller balls, beside the continuum models.",
                plots.towards_the_continuum(sizes),
            ),
            Table("continuum", headings, rows),
        ],
    )


def sensitivity(evidence: Evidence) -> Section:
    default, thin = _default(evidence), evidence.thin_rolling
    panels = {label: (key, evidence.series[key]) for label, key in _ASSUMED.items()}
    defaults = [default] * len(panels)
    panels[f"Rolling friction, at {thin[0][keys.MASS]:g} kg"] = (keys.ROLLING, thin)
    defaults += [run for run in thin if run[keys.ROLLING] == default[keys.ROLLING]]
    return Section(
        "The assumed inputs",
        [
            Picture(
                "sensitivity",
                f"One input varied at a time, with {describe(default)} unless stated.",
                plots.variations(panels),
            ),
            _change_table("assumptions", panels, defaults),
        ],
    )


def benchmarks(evidence: Evidence) -> Section:
    groups = [(name, list(rows)) for name, rows in groupby(evidence.benchmarks, lambda row: row.group)]
    overview = []
    for name, rows in groups:
        worst = max(rows, key=lambda row: abs(row.simulated - row.reference) / row.tolerance)
        overview.append(
            [
                *(
                    name,
                    f"{worst.source} ({worst.kind})",
                    f"{sum(row.agrees for row in rows)} of {len(rows)}",
                ),
                *_benchmark_cells(worst),
            ]
        )
    headings = ["Ours", "Reference", "Tolerance", ""]
    deepest = min(evidence.pours, key=lambda pour: (pour.diameter_mm, pour.gap_factor))
    # A ring's walls have the area, for its volume, of a tube twice as wide as its gap.
    across = 2e3 * evidence.measured_case.fill.drum_radius * (1 - deepest.gap_factor) / deepest.diameter_mm
    references = [("Frictionless random close packing", RANDOM_CLOSE_PACKING)]
    if tube := cylinder_porosity(across):
        references.append((f"A tube with as much wall for its volume, {across:.1f} balls across", tube))
    context = [
        [what, f"{each.porosity:.3f}", f"{each.source.citation} ({each.source.kind})"]
        for what, each in references
    ]
    ours = f"Our widest ring, {deepest.diameter_mm:g} mm balls, cut at the lid"
    return Section(
        "Benchmarks",
        [
            Table("benchmarks", ["Test", "Against", "Met", "The worst row", *headings], overview),
            Table(
                "every-benchmark",
                ["Quantity", *headings],
                [_benchmark_cells(row) for row in evidence.benchmarks],
                folded="Every row",
            ),
            "Random packings have no exact answer. A pour with friction should be looser than the close "
            "packing.",
            Table(
                "packings",
                ["Packing", "Porosity", "Source"],
                [*context, [ours, f"{deepest.geometric:.3f}", "DEM"]],
            ),
        ],
    )


def _default(evidence: Evidence) -> TorqueRun:
    """The run that every series passes through."""
    return next(run for run in evidence.series[keys.TIME_STEP] if run[keys.TIME_STEP] == 1)


def _benchmark_cells(row: Benchmark) -> list[str]:
    return [
        row.quantity,
        f"{row.simulated:.5g}",
        f"{row.reference:.5g}",
        f"{row.tolerance:.2g}",
        _MET[row.agrees],
    ]


def _check_table(name: str, checks: list[Check], quantity: str, digits: int) -> Table:
    rows = [
        [c.setting, c.quantity, f"{c.ours:.{digits}f}", f"{c.theirs:g}", c.target, _MET[c.met]]
        for c in checks
    ]
    return Table(name, ["Case", quantity, "Ours", "LAMMPS", "Target", ""], rows)


def _change_table(
    name: str, panels: Mapping[str, tuple[str, Sequence[TorqueRun]]], defaults: Sequence[TorqueRun]
) -> Table:
    rows = []
    for (label, (key, runs)), default in zip(panels.items(), defaults, strict=True):
        for run in runs:
            change = (run.total - default.total) * (1 / default.total.mean)
            clear = "clear" if change.sign else "within the noise"
            verdict = ["", "the default"] if run[key] == default[key] else [f"{change:+.1%}", clear]
            total = f"{run.total:.2f}" + ("" if run.steady else " *")
            rows.append([label if run is runs[0] else "", f"{run[key]:g}", total, *verdict])
    return Table(name, ["Input", "Value", "Total, N m", "Change", ""], rows)
