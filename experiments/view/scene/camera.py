"""Where the camera starts, and the lights that move with it."""

import math
from dataclasses import dataclass

import numpy as np

from dem.system import Floats
from experiments.machine.solids import Apparatus

VIEW_ANGLE = 22.0
"""Degrees, from the bottom of the picture to its top."""
MARGIN = 1.04
LIGHTS = (((-0.45, 0.65, 0.75), 0.62), ((0.75, -0.1, 0.6), 0.22), ((0.0, 0.0, 1.0), 0.2))
"""Direction in the camera's axes, and strength: a key light, a fill light and a headlight."""
AMBIENT, MAP_AMBIENT = 0.45, 0.82

# Towards the camera, and up. Gravity points along -y in a clutch and along -z in a ring.
_CLUTCH = {
    "oblique": ((0.55, 0.36, 1), (0, 1, 0)),
    "axial": ((0, 0, 1), (0, 1, 0)),
    "side": ((1, 0, 0), (0, 1, 0)),
}
_RING = {
    "oblique": ((0.82, 0.57, 0.75), (0, 0, 1)),
    "axial": ((0, 0, 1), (0, 1, 0)),
    "side": ((1, 0, 0), (0, 0, 1)),
}


@dataclass(frozen=True, eq=False)
class Camera:
    target: Floats
    offset: Floats  # from the target to the camera
    up: Floats


def framing(apparatus: Apparatus, name: str, aspect: float, top: float) -> Camera:
    """The nearest that shows the whole drum, and balls up to z = `top`, at `aspect` = width / height."""
    back, up = (np.array(vector, float) for vector in (_CLUTCH if apparatus.vanes else _RING)[name])
    back /= np.linalg.norm(back)
    right = np.cross(up, back) / np.linalg.norm(np.cross(up, back))
    radius, _, half_width = apparatus.reach
    rise = max(top - half_width, 0.0) / 2
    rims = np.array(
        [
            (radius * math.cos(angle), radius * math.sin(angle), z)
            for angle in np.linspace(0, 2 * math.pi, 72)
            for z in (-half_width - rise, half_width + rise)
        ]
    )
    slope = math.tan(math.radians(VIEW_ANGLE / 2)) / MARGIN
    aside = np.maximum(np.abs(rims @ right) / aspect, np.abs(rims @ np.cross(back, right)))
    return Camera(np.array([0.0, 0.0, rise]), back * np.max(rims @ back + aside / slope), up)
