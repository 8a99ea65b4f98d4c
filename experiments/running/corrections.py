"""What to do when a run's numerics prove wrong: begin again stiffer or with shorter steps, or say why not.

Stiffening a loaded bed would put energy into it, so a corrected run starts from its fill. It is then the
very run that its stated values would give, and depends on nothing but its case.
"""

from typing import Any, NamedTuple

from dem.errors import Fault, JamError, SimulationError
from dem.guards import LOST_OVERLAP, OVERLAP_LIMIT
from experiments.case import Case
from experiments.machine.contacts import wall_softness

AIMED_OVERLAP = OVERLAP_LIMIT / 2
STIFFENING = (4.0, 30.0)
"""The least and the most that one correction multiplies the modulus by."""
SHORTENING = (0.4, 0.7)
"""The same for the time step."""
SHORTEST_STEP = 0.01
"""Of the automatic step."""


class Numerics(NamedTuple):
    """The values of the two solver keys of these names."""

    stiffness_scale: float
    time_step_scale: float


def is_tolerable(fault: Fault, numerics: Numerics, *, wedged: bool, size_ratio: float) -> bool:
    """At the real modulus a deep overlap is what the material does, unless a wedge crushes the balls.

    The overlap may lie between two of the largest balls, so only their diameter can prove a crush.
    """
    crushed = wedged and fault.overlap > OVERLAP_LIMIT * size_ratio
    return numerics.stiffness_scale == 1 and not (
        fault.is_unstable or crushed or fault.overlap > LOST_OVERLAP
    )


def corrected(case: Case, numerics: Numerics, fault: Fault, *, wedged: bool) -> Numerics:
    """The numerics to try next. Raises SimulationError if the cause is the user's own value, or physics.

    An unstable step causes overlaps, and a crush makes the step unstable. So the balls are not blamed until
    the step is stable, and no longer than the automatic one.
    """
    stiffness, step = numerics
    may_stiffen = case.solver.stiffness_scale == "auto" and stiffness < 1
    if fault.is_unstable or (step > 1 and stiffness == 1):
        stiffer = (
            _times(stiffness, STIFFENING[0]) if may_stiffen and fault.overlap > OVERLAP_LIMIT else stiffness
        )
        if case.solver.time_step_scale < 1 and stiffer > stiffness:
            return Numerics(stiffer, step)
        return Numerics(stiffer, _shorter(case, step, fault))
    # An impact's overlap goes as the modulus to the power -0.4, and a load's as -2/3.
    factor = STIFFENING[1] if wedged else _within((fault.overlap / AIMED_OVERLAP) ** 2, STIFFENING)
    if may_stiffen:
        return Numerics(_times(stiffness, factor), step)
    if stiffness < 1:
        raise SimulationError(
            f"{fault.finding}: solver.stiffness_scale = {stiffness:g} is too soft for this case; "
            f'try {_times(stiffness, factor):g}, or "auto"'
        )
    if wedged:
        open_vanes = case.rotor.vanes and (case.rotor.vane_tip_gap_mm or case.rotor.vane_side_gap_mm)
        gaps = "; a gap of half a ball to two balls beside a vane can wedge them too" if open_vanes else ""
        raise JamError(
            f"the bed has jammed: balls are wedged and crushed even at their real modulus ({fault.finding}), "
            f"so there is no sliding torque; lower contact.friction, or use fewer or smaller balls{gaps}"
        )
    if case.contact.law:
        raise SimulationError(f"{fault.finding}: your contact.law is too soft for this load; stiffen it")
    if wall_softness(case) > 1:
        raise SimulationError(
            f"{fault.finding}: the [wall_material] is too soft for this load; stiffen it, or lower the speed"
        )
    raise SimulationError(
        f"{fault.finding}: balls of material.youngs_modulus_gpa = {case.material.youngs_modulus_gpa:g} are "
        "too soft for this load; use a stiffer material, a lower speed or a narrower mix of sizes"
    )


def numerics_warnings(summary: dict[str, Any]) -> list[str]:
    warnings = []
    if corrections := summary["corrections"]:
        times = "once" if len(corrections) == 1 else f"{len(corrections)} times"
        values = " and ".join(f"solver.{key} = {corrections[-1][key]:g}" for key in Numerics._fields)
        warnings.append(
            f"the automatic numerics proved wrong, so the run began again {times}; it finished with {values}"
        )
    if summary["largest_overlap"] > OVERLAP_LIMIT:
        warnings.append(
            f"at the real modulus an overlap reached {summary['largest_overlap']:.0%} of the smallest "
            "diameter: Hertz's theory is rough there, and real balls may yield"
        )
    return warnings


def _shorter(case: Case, step: float, fault: Fault) -> float:
    asked, shorter = case.solver.time_step_scale, _times(step, _within(0.8 / fault.step_excess, SHORTENING))
    if asked != 1:
        raise SimulationError(
            f"{fault.finding}: solver.time_step_scale = {asked:g} makes the time step too long; try "
            f"{max(shorter, SHORTEST_STEP):g}, or leave the key out to have a smaller one found"
        )
    if shorter < SHORTEST_STEP:
        raise SimulationError(
            f"{fault.finding}, even at {step:g} of the automatic time step: "
            "lower contact.restitution or contact.friction, which feed such growth"
        )
    return shorter


def _times(value: float, factor: float) -> float:
    """To two figures, so that it can be typed, and at most 1."""
    return min(1.0, float(f"{value * factor:.2g}"))


def _within(value: float, bounds: tuple[float, float]) -> float:
    return min(max(value, bounds[0]), bounds[1])
