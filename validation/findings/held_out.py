"""How the `equilibrium` model does on the simulated clutches that were not used to build it."""

from dataclasses import dataclass

import numpy as np

from validation.equilibrium import LEAST_WIDTH
from validation.equilibrium_runs import DEEP, WIDE, HeldOut, held_out_runs

DEEP_TOTAL, DEEP_SIDES, THIN_TOTAL = 0.05, 0.15, 0.15


@dataclass(frozen=True)
class Group:
    """Errors are shares of the simulated torque, which is the mean of a clutch's fills."""

    clutches: str
    part: str
    target: float
    count: int
    within_target: int
    mean_error: float
    rms_error: float
    worst_error: float
    rms_noise: float  # the standard error of the simulated torque itself


def held_out_groups() -> list[Group]:
    groups, first = [], [run for run in held_out_runs() if not run.wide_draw]
    for width, runs in {
        "": [run for run in first if not run.bed.is_narrow],
        f", under {LEAST_WIDTH:g} balls wide": [run for run in first if run.bed.is_narrow],
        f", second draw, {WIDE:g} or more balls wide": [run for run in held_out_runs() if run.wide_draw],
    }.items():
        deep, thin = [run for run in runs if run.layers >= DEEP], [run for run in runs if run.layers < DEEP]
        groups += [
            _group(f"{depth}{width}", chosen, part, target)
            for depth, chosen, part, target in (
                ("Three layers to nearly full", deep, "total", DEEP_TOTAL),
                ("Three layers to nearly full", deep, "sides", DEEP_SIDES),
                ("One to three layers", thin, "total", THIN_TOTAL),
            )
            if chosen
        ]
    return groups


def _group(name: str, runs: list[HeldOut], part: str, target: float) -> Group:
    errors, noises = np.array([(run.error(part), run.noise(part)) for run in runs]).T
    return Group(
        clutches=name,
        part=part,
        target=target,
        count=len(runs),
        within_target=int((np.abs(errors) <= target).sum()),
        mean_error=float(errors.mean()),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        worst_error=float(errors[np.abs(errors).argmax()]),
        rms_noise=float(np.sqrt(np.mean(noises**2))),
    )
