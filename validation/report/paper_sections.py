"""The sections that set the simulations beside Türkbay's paper."""

from collections import Counter

from validation.continuum import MODELS
from validation.equilibrium import TORQUE_MODELS
from validation.findings.comparisons import implied_frictions
from validation.findings.evidence import DIAMETER, FRICTION, MASS, SLIP, SPEED, STIFFNESS, Evidence, TorqueRun
from validation.findings.trends import judge_trends
from validation.published import MEASURED_TORQUE, ROWS_AT_LIGHTEST_FILL
from validation.report import plots
from validation.report.document import MODEL_NAMES, Picture, Section, Table


def describe(run: TorqueRun) -> str:
    return f"{run[MASS]:g} kg of {run[DIAMETER]:g} mm balls"


def what_is_published() -> Section:
    return Section(
        "What was published",
        [
            f"The source is {MEASURED_TORQUE.source.citation}. Its text gives the drum, the fills tested, "
            "the continuum model, trends in words, and one measured torque.",
            "We lack the measured torque and porosity curves, which are printed only as figures, and no "
            "point here is read or guessed from them. The paper does not state friction, rolling friction, "
            "restitution, the oil, the hub, or the vanes' count and thickness: ours are assumptions.",
            "The default friction was chosen knowing the measured torque. Agreement with that point shows "
            "consistency and is no prediction; the trends are the independent evidence.",
        ],
    )


def measured_point(evidence: Evidence) -> Section:
    run, measured, implied = evidence.measured_case, MEASURED_TORQUE.total, implied_frictions(evidence)
    breakaway = evidence.breakaway

    def off(total: float) -> str:
        return f"{total / measured - 1:+.1%}"

    rows = [
        ["Measured, at the onset of slip", "", "", f"{measured:g}", "", ""],
        [
            MODEL_NAMES["dem_breakaway"] + ("" if breakaway.slipped else " (never slipped: a lower bound)"),
            *("", "", f"{breakaway.torque:.2f}", off(breakaway.torque.mean)),
            f"{implied['dem_breakaway']:.3f}",
        ],
        [
            f"DEM, at {run[SLIP]:.0%} slip",
            *(f"{part:.2f}" for part in (run.inner, run.sides, run.total)),
            *(off(run.total.mean), f"{implied['dem']:.3f}"),
        ],
    ]
    for name in TORQUE_MODELS:
        torque = run.model(name)
        parts = (f"{part:.2f}" for part in (*torque, torque.total))
        rows.append([MODEL_NAMES[name], *parts, off(torque.total), f"{implied[name].mean:.3f}"])
    headings = ["", "M1, N m", "M2, N m", "Total, N m", "Against measured", "Friction that would match"]
    return Section(
        "The measured torque",
        [
            f"{describe(run)} at {run[SPEED]:g} rpm, with an assumed friction of {run[FRICTION]:g}. M1 "
            "acts on the drum's inner wall and M2 on its two side walls. Breakaway is the paper's own "
            "test: the load on the locked clutch is raised until it slips. The published model lets the "
            "fill press on the side walls at its free surface; the free-surface model does not. The "
            "equilibrium model also has the hoop stress, which the other two leave out of M1.",
            Table("measured", headings, rows),
        ],
    )


def trends(evidence: Evidence) -> Section:
    judged = judge_trends(evidence)
    counts = Counter(trend.verdict for trend in judged)
    rows = [[trend.claim, trend.basis, trend.verdict, trend.finding] for trend in judged]
    unjudged = (
        f" Too few runs: {counts['too few runs']}. There the reversal rests on large balls run with fewer "
        "seeds than they need; the full study judges it."
    )
    return Section(
        "The paper's trends",
        [
            f"Holds: {counts['holds']}. Fails: {counts['fails']}. Within the noise: "
            f"{counts['within the noise']}. A difference is clear if its 95 % interval leaves out zero. A "
            "trend holds if it is clear from end to end in every series, and fails if any two runs "
            "clearly reverse it. A bound holds or fails if the whole interval lies on one side of it; the "
            "bounds are ours." + (unjudged if counts["too few runs"] else ""),
            Table("trends", ["Claim", "In the paper", "Verdict", "Simulated"], rows),
        ],
    )


def torque(evidence: Evidence) -> Section:
    sizes, case = evidence.matrix_by(DIAMETER), evidence.measured_case
    heaviest, speeds = [runs[-1] for runs in sizes.values()], evidence.series[SPEED]
    rows = [
        [
            *(f"{run[DIAMETER]:g}", f"{run[MASS]:g}", f"{run.inner:.2f}", f"{run.sides:.2f}"),
            f"{run.total:.2f}" + ("" if run.steady else " *"),
            f"{run.model('paper').inner:.2f}",
            *(f"{run.model(name).sides:.2f}" for name in MODELS),
            *(f"{part:.2f}" for part in run.model("equilibrium")),
            *(f"{run.total.mean / run.model(name).total:.2f}" for name in TORQUE_MODELS),
        ]
        for runs in evidence.matrix_by(DIAMETER, deep=True).values()
        for run in runs
    ]
    headings = ["Ball, mm", "Fill, kg", "DEM M1", "DEM M2", "DEM total", "Published M1", "Published M2"]
    headings += ["Free-surface M2", "Equilibrium M1", "Equilibrium M2"]
    headings += ["DEM / published", "DEM / free surface", "DEM / equilibrium"]
    layers = [
        [
            *(f"{diameter:g}", str(ROWS_AT_LIGHTEST_FILL[round(diameter * 1e-3, 9)])),
            *(f"{runs[0].mean_layers:.1f}", f"{runs[0].deepest_layers:g}"),
        ]
        for diameter, runs in sizes.items()
    ]
    return Section(
        "Torque",
        [
            Picture(
                "torque",
                f"Torque at {case[SPEED]:g} rpm and {case[SLIP]:.0%} slip, friction {case[FRICTION]:g}. "
                f"The paper's fills end at {heaviest[0][MASS]:g} kg. The published and free-surface models "
                "share M1.",
                plots.torque_against_mass(evidence),
            ),
            "Torques are in N m. A star marks a run that was not shown to be steady.",
            Table("matrix", headings, rows),
            Picture(
                "side-pressure",
                f"Pressure on the side walls with {heaviest[0][MASS]:g} kg, layer by layer at the end of "
                "the run. The simulated bed is heaped against the vanes, so it reaches further in than "
                "the models' ring.",
                plots.side_pressure(heaviest),
            ),
            Picture(
                "speed",
                f"{describe(speeds[0])} with the modulus held at {speeds[0][STIFFNESS]:g} of steel's.",
                plots.speed_law(speeds, case[SPEED]),
            ),
            f"The rows of balls at {min(run[MASS] for run in evidence.matrix):g} kg. The paper's count is "
            "calculated, not observed.",
            Table("rows", ["Ball, mm", "Paper", "DEM, mean", "DEM, deepest"], layers),
        ],
    )
