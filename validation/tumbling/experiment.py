"""The drum of Alizadeh and others: what they measured, and the inputs with which we predict it.

The inputs, and the method in `flow`, were fixed before the first run. Do not fit them to these data.
"""

import math
from typing import Any

from validation.published import Source

ALIZADEH = Source(
    "measured",
    "Alizadeh, Dube, Bertrand and Chaouki 2013, doi 10.1002/aic.13982, by radioactive particle tracking; "
    "digitised by the authors of Lethe (chaos-polymtl/lethe, examples/dem/3d-rotating-drum, commit b2dffb3)",
)
CONTACT_INPUTS = Source(
    "stated",
    "second-hand, from other tests on glass beads; the rolling friction was fitted to a separate heap by "
    "Sunday and others 2020",
)

# The set-up as Lethe's authors give it, in SI units. Its end walls turn with the drum.
RADIUS, LENGTH, SPEED_RPM = 0.12, 0.36, 11.6
BEADS, DIAMETER, DENSITY = 226_080, 0.003, 2500.0

SURFACE_ANGLE_DEG = 27.0
# fmt: off
DEPTH_PROFILE = (
    (-0.02823, -0.27888), (-0.03031, -0.34803), (-0.03263, -0.31656), (-0.03495, -0.33106),
    (-0.03715, -0.29669), (-0.03898, -0.22340), (-0.04130, -0.25445), (-0.04350, -0.20890),
    (-0.04497, -0.19524), (-0.04802, -0.14306), (-0.04949, -0.15466), (-0.05169, -0.12319),
    (-0.05389, -0.09089), (-0.05572, -0.04120), (-0.05866, -0.01346), (-0.06012, 0.01387),
    (-0.06220, 0.01594), (-0.06513, 0.03954), (-0.06709, 0.05487), (-0.06953, 0.07101),
    (-0.07100, 0.08261), (-0.07405, 0.09172), (-0.07552, 0.09669), (-0.07747, 0.10497),
    (-0.07967, 0.10828), (-0.08187, 0.11822), (-0.08432, 0.11988), (-0.08566, 0.13023),
    (-0.08884, 0.12195), (-0.09079, 0.12816), (-0.09544, 0.13106), (-0.09862, 0.13561),
    (-0.10118, 0.13602), (-0.10399, 0.13685), (-0.10680, 0.13727), (-0.11303, 0.14141),
)
# fmt: on
"""Pairs of y (m) and the velocity along x (m/s) at x = 0, averaged along the drum.

The origin is on the drum's axis. x points up a slope of `SURFACE_ANGLE_DEG`, and y out of the bed.
"""

SHORT_LENGTH = 0.014
"""Of the drum that stands in for theirs, with frictionless ends.

It lies midway between five and six close-packed layers, so that the ends favour no crystal.
"""
END_LOSS = 0.3
"""The length, in diameters, that two flat walls take from a packing.

The solid fraction of the four widest `POURED_RINGS` falls as 1 - 0.30 d/gap.
"""
SHORT_BEADS = round(BEADS * (SHORT_LENGTH - END_LOSS * DIAMETER) / (LENGTH - END_LOSS * DIAMETER))
"""As many as make the bed as deep as in the long drum."""

AVERAGED_REVOLUTIONS = 1
"""The run's last. The bed has turned over about three times before it."""

SETTINGS: dict[str, Any] = {
    "drum.radius_mm": 1e3 * RADIUS,
    "drum.width_mm": 1e3 * SHORT_LENGTH,
    "rotor.vanes": 0,
    "rotor.hub_radius_mm": 0,
    "balls.diameter_mm": 1e3 * DIAMETER,
    "balls.mass_kg": round(SHORT_BEADS * DENSITY * math.pi / 6 * DIAMETER**3, 4),
    "material.density_kg_m3": DENSITY,
    "material.youngs_modulus_gpa": 70,  # Assumed: a usual glass.
    "material.poisson_ratio": 0.24,  # Assumed.
    "contact.friction": 0.16,
    "contact.wall_friction": 0.45,
    "contact.side_wall_friction": 0,
    "contact.restitution": 0.97,
    "contact.wall_restitution": 0.82,
    "contact.rolling_friction": 0.09,
    "drive.input": "drum",
    "drive.speed_rpm": SPEED_RPM,
    "drive.slip": 1,
    "solver.stiffness_scale": 3e-4,  # Overlaps of about 0.3 % of a diameter.
    "solver.time_step_scale": 0.4,  # Such lively beads need some 15 steps to an impact.
    "solver.run_in_revolutions": 0,
    "solver.revolutions": 2,
    "solver.samples_per_revolution": 48,
    "solver.seed": 1,
    "output.frames_per_revolution": 48,
}
"""The case, by dotted key. The contact's values are `CONTACT_INPUTS`."""
