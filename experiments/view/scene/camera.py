"""Where the camera stands, and the lights that move with it.

The projection is parallel, as in an engineering drawing, so one scale bar holds at every depth.
"""

import math
from dataclasses import dataclass

import numpy as np

from dem.system import Floats
from experiments.case.schema import MM
from experiments.machine.geometry import turned
from experiments.machine.solids import WHOLE, Apparatus, Cutaway
from experiments.view.options import ViewOptions
from experiments.view.scene.marks import CAPTION_BAND, CORNER

MARGIN = 1.04
LIGHTS = (((-0.45, 0.65, 0.75), 0.62), ((0.75, -0.1, 0.6), 0.22), ((0.0, 0.0, 1.0), 0.2))
"""Direction in the camera's axes, and strength: a key light, a fill light and a headlight."""
AMBIENT = 0.45
EDGE_ON = math.sin(math.radians(12))
"""A wall that the camera sees at less than this angle shows nothing of its face."""
LEAST_CUT = math.radians(65)
"""To each side of the camera."""

# Azimuth and elevation, in degrees.
_CLUTCH_CAMERAS = {"oblique": (29.0, 18.0), "axial": (0.0, 0.0), "side": (90.0, 0.0)}
_RING_CAMERAS = {"oblique": (35.0, 37.0), "axial": (-90.0, 90.0), "side": (0.0, 0.0)}
# Towards azimuth 0, towards azimuth 90, and against gravity.
_CLUTCH_COMPASS, _RING_COMPASS = np.eye(3)[[2, 0, 1]], np.eye(3)


@dataclass(frozen=True)
class Sight:
    """The direction from which the apparatus is seen, in degrees."""

    azimuth: float
    elevation: float
    is_ring: bool

    @classmethod
    def chosen(cls, options: ViewOptions, *, is_ring: bool, bearing: float | None = None) -> "Sight":
        """The named camera, moved round the drum's axis to `bearing` rad, then to the angles given."""
        named = cls(*(_RING_CAMERAS if is_ring else _CLUTCH_CAMERAS)[options.camera], is_ring)
        if bearing is not None and named.sees_rim and options.azimuth is None and options.elevation is None:
            return cls.along(turned(named.back, bearing - named.bearing), is_ring=is_ring)
        return cls(
            named.azimuth if options.azimuth is None else options.azimuth,
            named.elevation if options.elevation is None else options.elevation,
            is_ring,
        )

    @classmethod
    def along(cls, back: Floats, *, is_ring: bool) -> "Sight":
        """Of a camera that lies in the direction `back` from what it looks at."""
        ahead, aside, above = (_RING_COMPASS if is_ring else _CLUTCH_COMPASS) @ back
        angles = math.atan2(aside, ahead), math.atan2(above, math.hypot(ahead, aside))
        return cls(math.degrees(angles[0]), math.degrees(angles[1]), is_ring)

    @property
    def compass(self) -> Floats:
        return _RING_COMPASS if self.is_ring else _CLUTCH_COMPASS

    @property
    def back(self) -> Floats:
        """The unit vector towards the camera."""
        return self._direction(self.elevation)

    @property
    def up(self) -> Floats:
        return self._direction(self.elevation + 90)

    @property
    def bearing(self) -> float:
        """The camera's angle round the drum's axis, in rad from x."""
        return math.atan2(self.back[1], self.back[0])

    @property
    def sees_rim(self) -> bool:
        return bool(np.hypot(*self.back[:2]) > EDGE_ON)

    @property
    def sees_sides(self) -> bool:
        return bool(abs(self.back[2]) > EDGE_ON)

    @property
    def cutaway(self) -> Cutaway:
        """Takes from the drum what stands between the camera and the balls, and nothing else."""
        half = max(LEAST_CUT, math.acos(min(abs(self.back[2]), 1.0)))
        rim = (self.bearing + half, self.bearing - half + 2 * math.pi) if self.sees_rim else WHOLE
        return Cutaway(rim, int(np.sign(round(self.back[2], 2))))

    def _direction(self, elevation: float) -> Floats:
        around, above = math.radians(self.azimuth), math.radians(elevation)
        level = math.cos(above)
        return np.array([level * math.cos(around), level * math.sin(around), math.sin(above)]) @ self.compass


@dataclass(frozen=True, eq=False)
class Camera:
    sight: Sight
    target: Floats
    half_height: float  # of the picture, in m
    distance: float  # from the target, in m; it is beyond everything


def framing(
    apparatus: Apparatus, sight: Sight, options: ViewOptions, aspect: float, top: float, *, captioned: bool
) -> Camera:
    """At a zoom of 1 the apparatus, and balls up to z = `top`, just fit at `aspect` = width / height."""
    points = apparatus.envelope(top)
    middle = np.array([0.0, 0.0, max(top - apparatus.reach[2], 0.0) / 2])
    axes = np.array([np.cross(sight.up, sight.back), sight.up])
    seen = (points - middle) @ axes.T
    shift = (seen.max(axis=0) + seen.min(axis=0)) / 2
    across, along = np.abs(seen - shift).T
    shorter = 2 * min(aspect, 1.0)
    needed = np.maximum(across / aspect, along / (1 - captioned * CAPTION_BAND * shorter))
    if options.scale_bar or options.arrow:
        clear = np.minimum(across / (aspect - CORNER[0] * shorter), along / (1 - CORNER[1] * shorter))
        needed = np.maximum(needed, clear * (seen[:, 1] < shift[1]))
    target = middle + shift @ axes if options.focus is None else np.array(options.focus) * MM
    distance = 2 * float(np.linalg.norm(points - target, axis=1).max())
    return Camera(sight, target, MARGIN * float(needed.max()) / options.zoom, distance)
