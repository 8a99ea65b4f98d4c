"""A jam: the running machine is stopped dead, and the motor goes on against the slipping clutch."""

from typing import Any

from dem.engines.interface import Stretch
from dem.physics.shafts import Shaft
from dem.system import State
from experiments.case import Case
from experiments.case.schema import RPM
from experiments.rigs.transients.driven import DrivenRig
from experiments.rigs.transients.free_shafts import PREPARATION, run_in_revolutions

RUNNING = 2
USUAL_HOLD = 6
"""Revolutions, for `solver.revolutions = "auto"`."""


class Jam(DrivenRig):
    kind = "jam"
    phases = (*PREPARATION, "running", "stopping", "jammed")

    @classmethod
    def usual_revolutions(cls, case: Case) -> float:
        stopping = case.transient.jam_stop_s * case.drive.speed_rpm / 60
        return 2 + run_in_revolutions(case) + RUNNING + stopping + _hold(case)

    def phase_is_over(self) -> bool:
        if self.phase in PREPARATION:
            return self.preparation_is_over()
        stopping = self.case.transient.jam_stop_s / self.period
        length = {"running": RUNNING, "stopping": stopping, "jammed": _hold(self.case)}[self.phase]
        return self.phase_samples > 0 and self.phase_revolutions >= length

    def phase_stretch(self) -> Stretch:
        if self.phase in PREPARATION:
            return self.preparation_stretch()
        if self.phase != "stopping":
            output = self.loaded_output() if self.phase == "running" else Shaft()
            return self.turn(self.holding_time, self.driven_input(), output)
        left = self.case.transient.jam_stop_s - self.phase_time
        return self.turn(min(self.holding_time, left), self.driven_input(), Shaft(-self.output_speed / left))

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.bed_summary import summarise_bed

        jammed, motor = self.samples_of("jammed"), self.train.motor
        late = jammed[len(jammed) // 2 :]
        speed = self.mean(self.speeds(late)[0], late)
        bed = summarise_bed(self, state, window=len(late))
        heating = max(bed["heating_k_per_s"].values())
        return {
            "peak_torque_nm": float(
                self.drum_torque(slice(self.samples_of("stopping")[0], None)).sum(1).max()
            ),
            "jammed_torque_nm": self.mean(self.drum_torque(late).sum(axis=1), late),
            f"{self.input}_speed_rpm": speed / RPM,
            "current_a": motor and motor.current(speed),
            "motor_stalls": bool(motor and speed < motor.breakdown_speed),
            "time_to_overheat_s": self.case.thermal.allowed_rise_k / heating if heating > 0 else None,
            **bed,
        }


def _hold(case: Case) -> float:
    return USUAL_HOLD if case.solver.revolutions == "auto" else case.solver.revolutions
