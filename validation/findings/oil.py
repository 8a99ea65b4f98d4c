"""What the study in oil observed, and its answers. Torques are in N m."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from validation.findings.evidence import Value
from validation.findings.trends import Trend
from validation.findings.verdicts import lies_within, rises
from validation.published import MEASURED_TORQUE

AGREES = 0.1
"""Of the measured torque."""
LOCKED_SLIP = 0.01
STALLED = 0.5
"""A start judders if its drum, once moving, loses this many per cent of the rotor's speed (assumed)."""


class Law(NamedTuple):
    viscosity: float  # Pa s; 0 is the dry default, with its rolling friction
    static: float | None = None

    def __str__(self) -> str:
        oil = f"{self.viscosity:g} Pa s" if self.viscosity else "Dry"
        return oil + (f", static {self.static:g}" if self.static else "")


@dataclass(frozen=True)
class OilRun:
    law: Law
    diameter: float  # mm
    mass: float  # kg
    slip: float
    torque: Value
    film_um: float | None  # on the inner wall
    film_over_roughness: float | None
    steady: bool  # of a breakaway test: whether it slipped


@dataclass(frozen=True)
class OilStart:
    law: Law
    diameter: float
    slip_time_s: float | None
    time: list[float]  # s
    rotor_rpm: list[float]
    drum_rpm: list[float]
    torque: list[float]  # the mean over a revolution

    @property
    def slips_again(self) -> int:
        """How often the clutch let go after it had locked."""
        rotor, drum = np.array(self.rotor_rpm), np.array(self.drum_rpm)
        margin = LOCKED_SLIP * rotor.max()
        locked = (np.abs(rotor - drum) < margin) & (drum > margin)
        return int(np.count_nonzero(locked[:-1] & ~locked[1:]))

    @property
    def largest_setback(self) -> float:
        """The most speed that the drum ever lost, in per cent of the rotor's highest."""
        drum = np.array(self.drum_rpm)
        return float(100 * np.max(np.maximum.accumulate(drum) - drum) / max(self.rotor_rpm))

    @property
    def judders(self) -> bool:
        return self.slips_again > 0 or self.largest_setback > STALLED


@dataclass(frozen=True)
class OilEvidence:
    runs: list[OilRun]
    breakaways: list[OilRun]
    starts: list[OilStart]

    def against_slip(self) -> dict[float, dict[Law, list[OilRun]]]:
        """By mass and law, for the diameter that was run at every slip."""
        found: dict[float, dict[Law, list[OilRun]]] = {}
        for run in sorted(self.runs, key=lambda run: (run.mass, run.slip)):
            if run.diameter == self.breakaways[0].diameter:
                found.setdefault(run.mass, {}).setdefault(run.law, []).append(run)
        return found

    def against_size(self) -> dict[tuple[Law, float], dict[float, list[OilRun]]]:
        """By law and slip, then by mass, from the largest balls to the smallest."""
        found: dict[tuple[Law, float], dict[float, list[OilRun]]] = {}
        for run in sorted(self.runs, key=lambda run: (run.slip, run.law.viscosity, run.mass, -run.diameter)):
            found.setdefault((run.law, run.slip), {}).setdefault(run.mass, []).append(run)
        return {key: fills for key, fills in found.items() if all(len(runs) > 1 for runs in fills.values())}


def oil_answers(evidence: OilEvidence) -> list[Trend]:
    return [*_slip(evidence), *_sizes(evidence), _breakaway(evidence)]


def summarise_oil(evidence: OilEvidence) -> dict[str, Any]:
    def plain(record: Any) -> dict[str, Any]:
        return {**asdict(record), "law": record.law._asdict()}

    starts = [
        {key: plain(start)[key] for key in ("law", "slip_time_s")} | {"judders": start.judders}
        for start in evidence.starts
    ]
    return {
        "answers": [asdict(answer) for answer in oil_answers(evidence)],
        "runs": list(map(plain, evidence.runs)),
        "breakaways": list(map(plain, evidence.breakaways)),
        "starts": starts,
    }


def _torques(runs: list[OilRun]) -> list[Value]:
    return [run.torque for run in runs]


def _slip(evidence: OilEvidence) -> list[Trend]:
    answers = []
    for mass, laws in evidence.against_slip().items():
        oiled = {law: runs for law, runs in laws.items() if law.viscosity and not law.static}
        order = rises(*map(_torques, oiled.values()))
        gains = [f"{runs[-1].torque - runs[0].torque:+.2f} at {law}" for law, runs in oiled.items()]
        gains += [
            f"{runs[-1].torque - runs[0].torque:+.2f} dry" for law, runs in laws.items() if not any(law)
        ]
        finding = f"{order.tally('viscosities')} Gain from the least slip to full slip, in N m: "
        claim = f"In oil, the torque of {mass:g} kg rises with slip"
        answers.append(Trend(claim, "measured", order.verdict, f"{finding}{', '.join(gains)}."))
    return answers


def _sizes(evidence: OilEvidence) -> list[Trend]:
    answers = []
    for (law, slip), fills in evidence.against_size().items():
        order = rises(*map(_torques, fills.values()))
        ends = [
            f"{runs[-1].torque:.2f} against {runs[0].torque:.2f} at {mass:g} kg"
            for mass, runs in fills.items()
        ]
        claim = f"With no rolling friction, at {law} and slip {slip:g}, smaller balls carry more"
        finding = f"{order.tally('fills')} Smallest against largest, in N m: {', '.join(ends)}."
        answers.append(Trend(claim, "measured", order.verdict, finding))
        lightest, *others = (runs[0].torque / runs[-1].torque for runs in fills.values())
        order = rises(*([lightest, other] for other in others))
        shares = ", ".join(f"{share:.2f}" for share in (lightest, *others))
        finding = f"Largest over smallest, from the lightest fill up: {shares}."
        answers.append(Trend("... and gain most at the lightest fill", "measured", order.verdict, finding))
    return answers


def _breakaway(evidence: OilEvidence) -> Trend:
    measured = MEASURED_TORQUE.total
    pairs = [run for run in evidence.breakaways if run.law.static]
    verdicts = {lies_within(run.torque, (1 - AGREES) * measured, (1 + AGREES) * measured) for run in pairs}
    found = ", ".join(f"{run.torque:.1f} at {run.law}" for run in evidence.breakaways)
    return Trend(
        f"The handbook's two frictions give the measured breakaway, {measured:g} N m, within {AGREES:.0%}",
        "measured",
        verdicts.pop() if len(verdicts) == 1 else "within the noise",
        f"In N m: {found.replace(', static', ' and static')}.",
    )
