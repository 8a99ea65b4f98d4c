"""What LAMMPS gives for a tip gap, a ribbed mill and a twisting ball. None of it is measured.

`python scripts/rerun_lammps_shapes.py` makes every value again.
"""

from dataclasses import dataclass
from typing import Any

from validation.published import Source

LAMMPS_SHAPES = Source(
    "another solver",
    "LAMMPS 22Jul2025 update 4, in the lab's frame: Hertz-Mindlin, no rolling resistance, a fifth of the "
    "Rayleigh time step; each vane or rib is a turning `region block`, touched from outside",
)
LAMMPS_TWISTING = Source("another solver", "LAMMPS 22Jul2025 update 4, `twisting marshall`, real steel")


@dataclass(frozen=True)
class PeerShape:
    settings: dict[str, Any]  # a case, by dotted key
    torques: tuple[float, ...]  # N m, one for each seed from 1: the mean of the revolutions' second half
    source: Source = LAMMPS_SHAPES


@dataclass(frozen=True)
class PeerTwist:
    """A steel ball that rests on a steel plane and spins about the normal. SI units."""

    diameter: float
    gravity: float
    friction: float
    interval: float
    spins: tuple[float, ...]  # at the start, and after each interval
    source: Source = LAMMPS_TWISTING


_SMALL_CLUTCH = {
    "drum.radius_mm": 60,
    "drum.width_mm": 30,
    "rotor.vanes": 4,
    "rotor.hub_radius_mm": 15,
    "balls.diameter_mm": 8,
    "balls.mass_kg": 0.8,
    "contact.friction": 0.1,
    "contact.rolling_friction": 0,
    "drive.slip": 1,
    "drive.gravity_m_s2": 0,
    "solver.stiffness_scale": 1e-3,
    "solver.run_in_revolutions": 0,
    "solver.revolutions": 16,
}
_MILL = {
    "drum.radius_mm": 90,
    "drum.width_mm": 40,
    "drum.ribs": 4,
    "drum.rib_height_mm": 15,
    "drum.rib_thickness_mm": 6,
    "rotor.vanes": 0,
    "rotor.hub_radius_mm": 0,
    "balls.diameter_mm": 10,
    "balls.mass_kg": 1.25,
    "contact.friction": 0.2,
    "contact.rolling_friction": 0,
    "drive.input": "drum",
    "drive.speed_rpm": 60,
    "drive.slip": 1,
    "solver.stiffness_scale": 1e-4,
    "solver.run_in_revolutions": 0,
    "solver.revolutions": 6,
}

PEER_SHAPES = {
    "tip gap": PeerShape(
        _SMALL_CLUTCH | {"rotor.vane_tip_gap_mm": 10}, (2.326, 2.155, 2.4, 2.316, 2.482, 2.112)
    ),
    "no tip gap": PeerShape(_SMALL_CLUTCH, (2.881, 2.496, 3.357, 2.409, 2.549, 2.788, 2.634)),
    "ribbed mill": PeerShape(_MILL, (0.4147, 0.4159, 0.4156, 0.4143)),
}

PEER_TWISTS = (
    PeerTwist(0.006, 9.81, 0.3, 0.05, (0.5, 0.34909, 0.19819, 0.04728, -0.00001, -0.00009)),
    PeerTwist(0.010, 683.0, 0.1, 0.01, (9.0, 6.95025, 4.90041, 2.85057, 0.80073, -0.00178)),
)
"""Under its own weight, and under its weight at the rim of the published clutch."""
