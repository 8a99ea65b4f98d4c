"""What a run of the measured drum predicts, and how far that is from the measurement."""

from dataclasses import dataclass

import numpy as np

from dem.system import Floats
from validation.tumbling.experiment import DEPTH_PROFILE, DIAMETER, RADIUS, SURFACE_ANGLE_DEG
from validation.tumbling.flow import Profile, Surface, depth_profile, surface

BLOCKS = 4
"""The averaged frames are also cut into this many spans of time, whose scatter gives the intervals."""
MEASURED = Profile(*zip(*sorted(DEPTH_PROFILE), strict=True))


@dataclass(frozen=True)
class Flow:
    surface: Surface
    profile: Profile  # in the measurement's axes: this one is the prediction
    own_profile: Profile  # in axes tilted with our own surface

    @classmethod
    def of(cls, position: Floats, velocity: Floats) -> "Flow":
        """From frames, as `flow` takes them."""
        found = surface(position, RADIUS, DIAMETER)
        angles = SURFACE_ANGLE_DEG, found.angle_deg
        return cls(found, *(depth_profile(position, velocity, angle, RADIUS, DIAMETER) for angle in angles))


@dataclass(frozen=True)
class Prediction:
    beads: int
    frames: int
    whole: Flow
    blocks: tuple[Flow, ...]

    @classmethod
    def of(cls, position: Floats, velocity: Floats) -> "Prediction":
        spans = zip(np.array_split(position, BLOCKS), np.array_split(velocity, BLOCKS), strict=True)
        blocks = tuple(Flow.of(*span) for span in spans)
        return cls(position.shape[1], len(position), Flow.of(position, velocity), blocks)


def rms_error(profile: Profile) -> float:
    """In m/s, over all the measured points."""
    y, measured = np.transpose(DEPTH_PROFILE)
    return float(np.sqrt(np.mean((profile.at(y) - measured) ** 2)))
