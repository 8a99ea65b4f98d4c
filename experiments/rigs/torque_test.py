"""The torque test: spin up, run in at full slip, go to the requested slip, wait for steady state, average.

The waits are cut short for as long as the bed shows itself frozen.
"""

import math
from collections.abc import Callable
from typing import Any

from dem.engines.interface import Stretch
from dem.physics.shafts import Shaft
from dem.system import Floats, State, System
from dem.time_step import safe_time_step
from experiments.case import Case
from experiments.machine.fit import clutch_ball_count
from experiments.machine.gravity import gravity_rules
from experiments.machine.shape import shape_of
from experiments.results.series import Series
from experiments.rigs import clutch, frozen_bed
from experiments.rigs.clutch_rig import ClutchRig
from experiments.rigs.renewal import Renewal
from experiments.rigs.rig import smallest_ball
from experiments.rigs.statistics import FEWEST_BLOCKS, block_ci95, block_length, is_steady

# In revolutions at full speed.
RAMP = 1
SHORTEST_WINDOW = 4
SHORTEST_WAIT = SHORTEST_WINDOW + 1
USUAL_WAIT = 6


class TorqueTest(ClutchRig):
    kind = "run"
    phases = ("spin-up", "run-in", "slip change", "at slip")

    def __init__(self, case: Case, system: System, series: Series, memory: dict[str, Any]) -> None:
        # A checkpoint that lacks the mark was begun under the full waits, and keeps to them.
        memory.setdefault("brief", not memory and frozen_bed.may_freeze(case))
        super().__init__(case, system, series, memory)

    @classmethod
    def size(cls, case: Case) -> tuple[int, float, float]:
        ball = smallest_ball(case, clutch.stiffness_scale(case))
        dt = case.solver.time_step_scale * safe_time_step(ball, clutch.expected_rate(case, ball))
        revolutions = sum(_usual_lengths(case, frozen_bed.may_freeze(case)))
        return clutch_ball_count(case), revolutions * 2 * math.pi / case.drive.speed / dt, revolutions

    @classmethod
    def starts_spinning(cls, case: Case) -> bool:
        if not case.balls.bed or case.drive.input != "rotor" or not shape_of(case).has_rotor:
            return False
        speed = case.balls.bed.rotor_speed
        return speed > 0 and not (gravity_rules(case) or gravity_rules(case, speed))

    def next_stretch(self) -> Stretch | None:
        if not self.pass_ended_phases(self._phase_is_over):
            return None
        case, ramp = self.case, self.case.drive.speed / (RAMP * self.period)
        rate = clutch.expected_rate if self.series.samples < self._samples(2 * RAMP) else clutch.impact_rate
        return self.stretch(
            self.period / case.solver.samples_per_revolution,
            rate(case, self.system),
            clutch.gravity(case),
            *self.shafts(
                Shaft(ramp if self.phase == "spin-up" else 0.0),
                Shaft((1 - case.drive.slip) * ramp if self.phase == "slip change" else 0.0),
            ),
        )

    def watch(self, state: Callable[[], State]) -> None:
        if self._takes_blocks and not self.phase_samples % self._samples(1):
            self._renewal.look(state().position)

    def fraction_done(self) -> float:
        lengths, phase = _usual_lengths(self.case, self.memory["brief"]), self.memory["phase"]
        taken = self.series.samples / self._samples(1)
        left = max(lengths[phase] - self.phase_samples / self._samples(1), 0.5) + sum(lengths[phase + 1 :])
        return taken / (taken + left)

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.bed_summary import summarise_bed

        window = self._window(self.case.solver.revolutions)
        by_chamber = self._torque_by_chamber()
        per_revolution, frozen = self._samples(1), self._is_frozen()
        summary = {
            "steady": frozen or (window >= 2 * per_revolution and self._is_steady(window)),
            "torque_nm": {name: float(values.sum()) for name, values in by_chamber.items()},
            "torque_ci95_nm": {name: self.interval(values) for name, values in by_chamber.items()},
            "interval_samples": self.filled_chambers,
            "revolutions": self.series.samples / per_revolution,
            "averaged_revolutions": window / per_revolution,
            **summarise_bed(self, state, window if frozen else None),
        }
        if self._takes_blocks:
            self._add_intervals_over_time(summary, window)
        return summary

    def estimates(self) -> dict[str, list[float]]:
        by_chamber = self._torque_by_chamber()
        return {
            f"torque_ci95_nm.{name}": self.independent(by_chamber[name]) for name in ("total", *by_chamber)
        }

    def _torque_by_chamber(self) -> dict[str, Floats]:
        torque = self.series["wall_torque"][-self._window(self.case.solver.revolutions) :].mean(axis=0)
        return {name: self.carried(torque, name) for name in self.shape.groups}

    def _add_intervals_over_time(self, summary: dict[str, Any], window: int) -> None:
        """An open bed has no chambers to compare, but one that flows forgets its fill, and has blocks."""
        torque, block = self.series["wall_torque"][-window:, 0], self._block(window)
        summary["block_revolutions"] = block and block / self._samples(1)
        if block:
            summary["interval_samples"] = window // block
            for name in self.shape.groups:
                summary["torque_ci95_nm"][name] = block_ci95(self.carried(torque, name), block)
            return
        advice = "set solver.precision, which compares independent fills"
        cause, turn = "the run is too short to give an interval", self._samples(1)
        if (renewal := self._renewal.revolutions) and renewal * turn <= window:
            least = max(2 * FEWEST_BLOCKS * renewal, 4 * window // turn)
            advice = f"raise solver.revolutions to {least}, or {advice}"
        elif self.phase_samples >= SHORTEST_WAIT * turn:
            cause = "this open bed keeps its arrangement, so one run gives no interval"
        summary["warnings"].append(f"{cause}: {advice}")

    @property
    def _takes_blocks(self) -> bool:
        return self.phase == "at slip" and not (self.shape.sealed or self.case.solver.precision)

    @property
    def _renewal(self) -> Renewal:
        return Renewal(self.memory.setdefault("renewal", {}))

    def _block(self, window: int) -> int | None:
        """The samples in each of the window's independent blocks, if it holds enough of them."""
        total = self.carried(self.series["wall_torque"][-window:, 0], "total")
        renewal = self._renewal.revolutions
        return renewal and block_length(total, self._samples(renewal))

    def _awaits_interval(self, window: int) -> bool:
        """Whether running on, within solver.max_revolutions, may give the interval that is still missing."""
        if not self._takes_blocks or not (renewal := self._renewal.revolutions):
            return False
        return 2 * FEWEST_BLOCKS * renewal <= self.case.solver.max_revolutions and not self._block(window)

    def _phase_is_over(self) -> bool:
        solver, held = self.case.solver, _keeps_its_slip(self.case)
        if self.phase == "spin-up" and self.starts_spinning(self.case):
            return True
        if self.phase in ("spin-up", "slip change"):
            return self.phase_samples >= self._samples(RAMP) or (held and self.phase == "slip change")
        if self.phase == "run-in" and held and solver.run_in_revolutions == solver.revolutions == "auto":
            return True  # The wait at the requested slip is the run-in.
        length = solver.run_in_revolutions if self.phase == "run-in" else solver.revolutions
        if length != "auto":
            return self.phase_samples >= self._samples(length)
        if self._is_frozen():
            return True
        if self.phase_samples >= self._samples(min(SHORTEST_WAIT, solver.max_revolutions)):
            self.memory["brief"] = False
        if self.phase_samples >= self._samples(solver.max_revolutions):
            return True
        revolutions, part = divmod(self.phase_samples, self._samples(1))
        if part or revolutions < SHORTEST_WAIT:
            return False
        return self._is_steady(window := self._window(length)) and not self._awaits_interval(window)

    def _is_frozen(self) -> bool:
        """Whether the run-in, or the wait at slip, may end now although it is short."""
        turn, taken = self._samples(1), self.phase_samples
        run_in, at_slip = self._samples(frozen_bed.RUN_IN), self._samples(frozen_bed.AT_SLIP)
        held = _keeps_its_slip(self.case)
        least = run_in if self.phase == "run-in" else at_slip + held * run_in
        if not self.memory["brief"] or not least <= taken < self._samples(SHORTEST_WAIT):
            return False
        total = self.carried(self.series["wall_torque"], "total").sum(axis=1)
        if self.phase == "run-in":
            return frozen_bed.has_settled(total[-taken:], turn)
        if held:
            before, after = total[-taken:-at_slip], total[-at_slip:]
        else:
            before, after = total[self.series["phase"] == self.phases.index("run-in")], total[-taken:]
        return frozen_bed.has_settled(before, turn) and frozen_bed.slides_on(before, after, turn)

    def _window(self, length: float | str) -> int:
        """The samples to average: the phase's second half, in whole revolutions so that gravity cancels."""
        turn = self._samples(1)
        if self._is_frozen():
            return turn
        whole = self.phase_samples // (2 * turn)
        if length == "auto" and self.phase_samples >= self._samples(SHORTEST_WAIT):
            whole = max(SHORTEST_WINDOW, whole - whole % 2)
        return whole * turn or max(1, self.phase_samples // 2)

    def _is_steady(self, window: int) -> bool:
        turn, floor = self._samples(1), clutch.torque_floor(self.case)
        total = self.carried(self.series["wall_torque"][-window:], "total")
        return is_steady(total.reshape(-1, turn, total.shape[1]).mean(axis=1), floor)

    def _samples(self, revolutions: float) -> int:
        return math.ceil(revolutions * self.case.solver.samples_per_revolution - 1e-9)


def _keeps_its_slip(case: Case) -> bool:
    """Whether the run-in, with the output held, is already what was asked for."""
    return case.drive.slip == 1 or not shape_of(case).has_rotor


def _usual_lengths(case: Case, brief: bool) -> list[float]:
    """Revolutions in each phase."""
    solver, held = case.solver, _keeps_its_slip(case)
    if brief:
        settling, sliding = frozen_bed.RUN_IN, frozen_bed.AT_SLIP
        return [RAMP, 0, 0, settling + sliding] if held else [RAMP, settling, RAMP, sliding]
    usual = min(USUAL_WAIT, solver.max_revolutions)
    run_in, at_slip = (usual if n == "auto" else n for n in (solver.run_in_revolutions, solver.revolutions))
    merged = held and solver.run_in_revolutions == solver.revolutions == "auto"
    return [RAMP, 0 if merged else run_in, 0 if held else RAMP, at_slip]
