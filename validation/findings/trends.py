"""The trends that Türkbay (2016) reports, each judged on the simulations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from validation.findings.evidence import (
    DIAMETER,
    MASS,
    SLIP,
    SPEED,
    STIFFNESS,
    THICKNESS,
    WIDTH,
    Evidence,
    TorqueRun,
    Value,
)
from validation.findings.verdicts import Verdict, exponent, lies_within, rises

EXPONENT_TOLERANCE = 0.1
LITTLE = 0.1
"""What counts as a small share, or a small change."""
FAR_MORE = 2.0


@dataclass(frozen=True)
class Trend:
    claim: str
    basis: str  # in the paper: "measured", "model" or "argued"
    verdict: Verdict
    finding: str


def judge_trends(evidence: Evidence) -> list[Trend]:
    """A trend fails only if it does so without the runs that have too few seeds to be trusted."""
    trusted = replace(
        evidence,
        matrix=list(map(_trusted, evidence.matrix)),
        series={key: list(map(_trusted, runs)) for key, runs in evidence.series.items()},
    )
    trends = []
    for judge in _JUDGES:
        trend = judge(evidence)
        unproven = trend.verdict == "fails" and judge(trusted).verdict != "fails"
        trends.append(replace(trend, verdict="too few runs") if unproven else trend)
    return trends


def _trusted(run: TorqueRun) -> TorqueRun:
    """The run, or with too few seeds one whose intervals rule nothing out."""
    if run.enough_seeds:
        return run
    unbounded: dict[str, Any] = {
        name: Value(v.mean, math.inf) for name, v in vars(run).items() if isinstance(v, Value)
    }
    return replace(run, **unbounded)


def _totals(runs: list[TorqueRun]) -> list[Value]:
    return [run.total for run in runs]


def _ends(runs: list[TorqueRun], key: str, unit: str) -> str:
    first, last = runs[0], runs[-1]
    return f"{first.total:.2f} N m at {first[key]:g}{unit}, {last.total:.2f} at {last[key]:g}{unit}."


def _speed(evidence: Evidence) -> Trend:
    runs = evidence.series[SPEED]
    return Trend(
        "Torque rises with speed", "measured", rises(_totals(runs)).verdict, _ends(runs, SPEED, " rpm")
    )


def _speed_squared(evidence: Evidence) -> Trend:
    runs = evidence.series[SPEED]
    power = exponent([run[SPEED] for run in runs], _totals(runs))
    return Trend(
        f"Torque goes as speed squared (exponent within {EXPONENT_TOLERANCE:g} of 2)",
        "model",
        lies_within(power, 2 - EXPONENT_TOLERANCE, 2 + EXPONENT_TOLERANCE),
        f"Exponent {power:.3f}, with the modulus held at {runs[0][STIFFNESS]:g} of steel's.",
    )


def _mass(evidence: Evidence) -> Trend:
    order = rises(*map(_totals, evidence.matrix_by(DIAMETER).values()))
    return Trend(
        "Torque rises with the mass of the fill", "measured", order.verdict, order.tally("diameters")
    )


def _small_over_large(runs: list[TorqueRun]) -> Value:
    return runs[0].total / runs[-1].total


def _diameter(evidence: Evidence) -> Trend:
    fills = evidence.matrix_by(MASS)
    order = rises(*(_totals(runs)[::-1] for runs in fills.values()))
    ratios = [_small_over_large(runs).mean for runs in fills.values()]
    return Trend(
        "At equal mass, smaller balls carry more",
        "measured",
        order.verdict,
        f"{order.tally('fills')} The smallest carry {min(ratios):.2f} to {max(ratios):.2f} times the "
        "largest's.",
    )


def _diameter_at_lightest(evidence: Evidence) -> Trend:
    fills = evidence.matrix_by(MASS)
    lightest, *others = (_small_over_large(runs) for runs in fills.values())
    order = rises(*([other, lightest] for other in others))
    return Trend(
        "Smaller balls gain most at the lightest fill",
        "measured",
        order.verdict,
        f"Smallest over largest: {lightest:.2f} at {min(fills):g} kg, {others[-1]:.2f} at {max(fills):g} kg. "
        + order.tally("heavier fills"),
    )


def _porosity(evidence: Evidence) -> Trend:
    order = rises(*([pour.weighed for pour in ring] for ring in evidence.pours_by("gap_factor").values()))
    return Trend("Smaller balls pack with lower porosity", "measured", order.verdict, order.tally("rings"))


def _share_of_model(run: TorqueRun) -> Value:
    return run.total * (1 / run.model("paper").total)


def _light_fills(evidence: Evidence) -> Trend:
    shares = [_share_of_model(runs[0]) for runs in evidence.matrix_by(DIAMETER).values()]
    means = [share.mean for share in shares]
    return Trend(
        "The published model overestimates light fills",
        "measured",
        rises(*([share, Value(1.0)] for share in shares)).verdict,
        f"At equal friction, DEM gives {min(means):.0%} to {max(means):.0%} of the model at the lightest "
        "fill.",
    )


def _gap_shrinks(evidence: Evidence) -> Trend:
    sizes = evidence.matrix_by(DIAMETER).values()
    order = rises(*([_share_of_model(run) for run in runs] for runs in sizes))
    closest = max(_share_of_model(run).mean for runs in sizes for run in runs)
    return Trend(
        "The model's excess shrinks as the fill grows, as a share",
        "measured",
        order.verdict,
        f"{order.tally('diameters')} DEM reaches at most {closest:.0%} of the model.",
    )


def _gap_shrinks_in_torque(evidence: Evidence) -> Trend:
    """The paper does not say which it means, nor what friction its model's curves have."""
    sizes = evidence.matrix_by(DIAMETER)
    excess = {d: [Value(run.model("paper").total) - run.total for run in runs] for d, runs in sizes.items()}
    order, smallest = rises(*(values[::-1] for values in excess.values())), excess[min(excess)]
    return Trend(
        "The same in N m, with equal friction in model and DEM",
        "measured",
        order.verdict,
        f"{order.tally('diameters')} With {min(excess):g} mm balls it goes from {smallest[0]:.1f} to "
        f"{smallest[-1]:.1f} N m.",
    )


def _outer_layer(evidence: Evidence) -> Trend:
    run = min(evidence.matrix, key=lambda run: run.mean_layers)
    share = run.sides / run.total
    return Trend(
        f"The outermost layer presses little on the side walls (under {LITTLE:.0%} of the torque)",
        "argued",
        lies_within(share, -LITTLE, LITTLE),
        f"The sides carry {share:.1%} with {run[MASS]:g} kg of {run[DIAMETER]:g} mm balls, "
        f"{run.mean_layers:.1f} layers on average.",
    )


def _rows_load_the_sides(evidence: Evidence) -> Trend:
    fills = evidence.matrix_by(MASS)
    order = rises(*([run.sides for run in runs[::-1]] for runs in fills.values()))
    claim = "At equal mass, the extra rows of smaller balls raise the side torque"
    return Trend(claim, "argued", order.verdict, order.tally("fills"))


def _mass_centre(evidence: Evidence) -> Trend:
    fills = evidence.matrix_by(MASS)
    order = rises(*([run.mass_centre_radius_mm for run in runs[::-1]] for runs in fills.values()))
    shifts = [
        f"{runs[0].mass_centre_radius_mm - runs[-1].mass_centre_radius_mm:+.2f} mm at {mass:g} kg"
        for mass, runs in fills.items()
        if mass in (min(fills), max(fills))
    ]
    finding = f"{order.tally('fills')} Mass centre of the smallest less the largest: {', '.join(shifts)}."
    return Trend("Smaller balls lie further out", "argued", order.verdict, finding)


def _width(evidence: Evidence) -> Trend:
    narrow, *_, wide = evidence.series[WIDTH]
    ratio = narrow.sides / wide.sides
    return Trend(
        f"At equal depth, the side torque does not depend on the width (within {LITTLE:.0%})",
        "model",
        lies_within(ratio, 1 - LITTLE, 1 + LITTLE),
        f"At {narrow[WIDTH]:g} mm it is {ratio:.2f} times that at {wide[WIDTH]:g} mm.",
    )


def _vane_thickness(evidence: Evidence) -> Trend:
    runs = evidence.series[THICKNESS]
    verdict = rises(_totals(runs)).verdict
    return Trend(
        "The vanes' thickness adds a little torque", "argued", verdict, _ends(runs, THICKNESS, " mm")
    )


def _slip(evidence: Evidence) -> Trend:
    runs = evidence.series[SLIP]
    claim = "Past the onset, more load gives more slip: torque rises with slip"
    return Trend(claim, "measured", rises(_totals(runs)).verdict, _ends(runs, SLIP, " slip"))


def _engagement(evidence: Evidence) -> Trend:
    first, *_, last = evidence.starts
    return Trend(
        "More load lengthens engagement",
        "measured",
        rises([starts.slip_time_s for starts in evidence.starts]).verdict,
        f"{first.diameter_mm:g} mm balls lock in {first.slip_time_s:.2f} s against {first.load:g} N m, "
        f"{last.slip_time_s:.2f} s against {last.load:g} N m.",
    )


def _heating(evidence: Evidence) -> Trend:
    ratio = evidence.starts[-1].fill_over_drum_heating
    return Trend(
        f"A start heats the fill far more than the drum (over {FAR_MORE:g} times)",
        "argued",
        lies_within(ratio, FAR_MORE, math.inf),
        f"The fill warms {ratio:.2f} times as much, with an assumed drum wall and share of the heat.",
    )


_JUDGES: tuple[Callable[[Evidence], Trend], ...] = (
    _speed,
    _speed_squared,
    _mass,
    _diameter,
    _diameter_at_lightest,
    _porosity,
    _light_fills,
    _gap_shrinks,
    _gap_shrinks_in_torque,
    _outer_layer,
    _rows_load_the_sides,
    _mass_centre,
    _width,
    _vane_thickness,
    _slip,
    _engagement,
    _heating,
)
