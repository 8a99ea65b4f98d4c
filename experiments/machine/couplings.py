"""Each coupling as a torque law: N m from the time in s and the two shafts' speeds in rad/s."""

import math
from collections.abc import Callable
from typing import TypeAlias

from dem.errors import InputError
from experiments.case import Case
from experiments.case.design import Plate, Shoe
from experiments.case.schema import MM, RPM
from experiments.machine.motor import rated_torque

Law: TypeAlias = Callable[[float, float, float], float]

CREEP = 1e-5
"""Of drive.speed_rpm: the difference in speed over which friction builds up, so that sticking is smooth."""
STUCK = 30.0
"""In creeps: static friction fades past this difference in speed."""
RIGID_GRIP = 20.0
"""In rated torques: past anything that a motor gives."""
USUAL_ENGAGEMENT = 2 / 3


def shoe_torque(shoe: Shoe, mass: float, speed: float, engagement: float) -> float:
    """M = z mu m r (w^2 - w0^2) D/2 (Kıraç 1988), for shoes of `mass` kg that let go at `engagement`."""
    pressing = mass * shoe.radius_mm * MM * max(speed**2 - engagement**2, 0.0)
    return shoe.count * shoe.friction * pressing * shoe.drum_diameter_mm * MM / 2


def plate_torque(plate: Plate, force: float) -> float:
    """M = faces mu F r, with r = (ro + ri)/2 worn in and 2/3 (ro^3 - ri^3)/(ro^2 - ri^2) new."""
    outer, inner = plate.outer_radius_mm * MM, plate.inner_radius_mm * MM
    arm = (outer + inner) / 2 if plate.worn_in else (2 / 3) * (outer**3 - inner**3) / (outer**2 - inner**2)
    return plate.faces * plate.friction * force * arm


def rubbing(case: Case, capacity: Law, holding: Law | None = None) -> Law:
    """Friction that carries `capacity` from the faster shaft to the slower, or up to `holding` if stuck."""
    creep = CREEP * case.drive.speed

    def law(time: float, rotor: float, drum: float) -> float:
        most, slipping = capacity(time, rotor, drum), (rotor - drum) / creep
        if holding and abs(slipping) < 6 * STUCK:
            most += (holding(time, rotor, drum) - most) * math.exp(-((slipping / STUCK) ** 2))
        return most * math.tanh(slipping)

    return law


def rival_laws(case: Case, matched: float) -> dict[str, Law]:
    """The other couplings. Unless the case sizes them, each carries `matched` N m at drive.speed_rpm."""
    grip = RIGID_GRIP * rated_torque(case)
    laws = {
        "rigid": rubbing(case, lambda *_: grip),
        "shoe": rubbing(case, _shoe(case, matched)),
        "plate": rubbing(case, _plate(case.plate, matched)),
        "fluid": _fluid(case, matched),
    }
    if case.motor.kind == "constant_speed":
        del laws["rigid"]  # It would start the load in no time.
    return laws


def _shoe(case: Case, matched: float) -> Law:
    shoe, full = case.shoe, case.drive.speed
    engagement = USUAL_ENGAGEMENT * full if shoe.engagement_rpm is None else shoe.engagement_rpm * RPM
    if engagement >= full:
        raise InputError(
            f"shoe.engagement_rpm = {shoe.engagement_rpm:g} must be below drive.speed_rpm = "
            f"{case.drive.speed_rpm:g}"
        )
    mass = shoe.mass_kg or matched / shoe_torque(shoe, 1.0, full, engagement)
    return lambda time, rotor, drum: shoe_torque(shoe, mass, rotor, engagement)


def _plate(plate: Plate, matched: float) -> Law:
    closed = plate_torque(plate, plate.force_n) if plate.force_n else matched
    return lambda time, rotor, drum: closed * min(max((time - plate.delay_s) / plate.closing_s, 0.0), 1.0)


def _fluid(case: Case, matched: float) -> Law:
    """T = k w^2 D^5 S, with k D^5 from the rated slip. It levels off, as a part-filled coupling does."""
    full, stall = case.drive.speed, case.fluid.stall_torque_nm or matched
    per_slip = rated_torque(case) / case.fluid.rated_slip

    def law(time: float, rotor: float, drum: float) -> float:
        most = stall * rotor**2
        return max(min(per_slip * abs(rotor) * (rotor - drum), most), -most) / full**2

    return law
