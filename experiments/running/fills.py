"""`solver.precision`: one case run on independent fills, until their pooled interval is narrow enough."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any, TypedDict

import numpy as np

from dem.system import Floats
from experiments.case import Case
from experiments.case.sections import with_settings
from experiments.rigs.statistics import FIRST_STAGE, ci95, two_stage_ci95

_OF_THE_LAST_FILL = ("revolutions", "averaged_revolutions", "stiffness_scale", "time_step_s", "steps")
"""These describe the stored series, so they are not averaged."""


class Fill(TypedDict):
    """What is kept of a finished fill."""

    summary: dict[str, Any]
    estimates: dict[str, list[float]]  # see `Rig.estimates`


def fill_seed(seed: int, fill: int) -> int:
    """Fill 0 has the case's own seed. The others are hashed, so that neighbouring seeds share no fill."""
    if not fill:
        return seed
    return int(np.random.SeedSequence([seed, fill]).generate_state(1, np.uint64)[0]) >> 1


class Fills:
    """The finished fills of a case that asks for a precision. Torques under `negligible` N m count as 0."""

    def __init__(self, case: Case, fills: Sequence[Fill], negligible: float = 0.0) -> None:
        self.fills, self.negligible = fills, negligible
        self.wanted, self.most = case.solver.precision or math.inf, case.solver.max_fills
        self.judged = next(iter(fills[0]["estimates"]))
        each = len(fills[0]["estimates"][self.judged])
        self.fewest = math.ceil(FIRST_STAGE / each)
        self.first_stage = self.fewest * each

    @property
    def reached(self) -> float | None:
        """The judged interval's half-width over its mean."""
        if (interval := self._interval(self.judged)) is None:
            return None
        mean = abs(float(self._estimates(self.judged).mean()))
        return interval / mean if max(mean, interval) > self.negligible and mean else 0.0

    @property
    def needed(self) -> int:
        """The fills that the precision takes, by what is known so far."""
        count, reached = len(self.fills), self.reached
        if count < self.fewest or reached is None:
            return self.fewest
        return count if reached <= self.wanted else math.ceil(count * (reached / self.wanted) ** 2)

    @property
    def are_enough(self) -> bool:
        return len(self.fills) >= min(self.needed, self.most)

    def summary(self) -> dict[str, Any]:
        """The fills' mean summary, with the pooled intervals."""
        summaries, count = [fill["summary"] for fill in self.fills], len(self.fills)
        pooled = with_settings(
            averaged(summaries), {key: self._interval(key) for key in self.fills[0]["estimates"]}
        )
        pooled.update({key: summaries[-1][key] for key in _OF_THE_LAST_FILL if key in pooled})
        pooled["largest_overlap"] = max(summary["largest_overlap"] for summary in summaries)
        pooled["interval_samples"] = len(self._estimates(self.judged))
        pooled["precision"] = {
            "met": count >= self.needed,
            "reached": self.reached,
            "fills": count,
            "torque_by_fill_nm": [fmean(fill["estimates"][self.judged]) for fill in self.fills],
        }
        if "torque_nm" in pooled:
            pooled["precision"]["last_fill_torque_nm"] = summaries[-1]["torque_nm"]
        if count < self.needed:
            pooled["warnings"].append(
                f"solver.precision = {self.wanted:g} was not met in solver.max_fills = {self.most} fills: "
                f"it takes about {self.needed:,}"
            )
        return pooled

    def _estimates(self, key: str) -> Floats:
        return np.concatenate([fill["estimates"][key] for fill in self.fills])

    def _interval(self, key: str) -> float | None:
        estimates = self._estimates(key)
        if len(estimates) <= self.first_stage:
            return ci95(estimates) if len(estimates) > 1 else None
        return two_stage_ci95(estimates, self.first_stage)


def averaged(values: list[Any]) -> Any:
    """One value for several runs'. A flag must hold in all, lists are joined, and a gap in one is a gap."""
    last = values[-1]
    if None in values:
        return None
    if isinstance(last, dict):
        return {key: averaged([value[key] for value in values]) for key in last}
    if isinstance(last, bool):
        return all(values)
    if isinstance(last, list):
        return list(dict.fromkeys(item for value in values for item in value))
    return fmean(values) if isinstance(last, int | float) and len(set(values)) > 1 else last
