"""How far each ball may move before the lists are stale. Margins change the speed and never the result.

Wide margins lengthen the lists, and narrow ones call for more searches. So each ball's covers its present
speed, and the least margin follows how long the last lists lasted.
"""

import numpy as np

from dem.engines.numba_engine.layout import (
    BROADEST,
    DRUM_ANGLE,
    DRUM_SPEED,
    NARROWEST,
    PEAK_OVERLAP,
    RADIUS,
    ROTOR_ANGLE,
    ROTOR_SPEED,
    SMALLEST_RADIUS,
    VELOCITY,
    Bed,
    Tile,
)
from dem.native.jit import inlined, kernel
from dem.pair_search import REACH

# In smallest radii.
LEAST_MARGINS, FIRST_MARGIN, MOST_MARGIN = (0.005, 0.4), 0.15, 1.5
# In steps.
SPEED_HORIZON, WANTED_AGE, MOST_AGE = 80, 80, 500


@kernel
def drop_anchors(bed: Bed, tile: Tile) -> bool:
    """Anchor the tile's balls where they are. Returns whether the bed is still whole."""
    balls, anchors, margins, radius = bed.balls, bed.anchors, tile.margins[0], bed.skin[SMALLEST_RADIUS]
    least = margins.least if margins.searches else FIRST_MARGIN
    if margins.age:
        least *= min(max(np.sqrt(WANTED_AGE / margins.age), 0.4), 1.5)
    margins.least = least = min(max(least, bed.skin[NARROWEST]), bed.skin[BROADEST])
    horizon = SPEED_HORIZON * bed.controls[0] if least else 0.0
    least, most, total, outermost = least * radius, max(least, MOST_MARGIN) * radius, 0.0, radius**2
    for ball in range(np.uint32(tile.first), np.uint32(tile.end)):
        speed = 0.0
        for axis in range(3):
            anchors[ball, axis] = balls[ball, axis]
            speed += balls[ball, VELOCITY + axis] ** 2
        anchors[ball, REACH] = balls[ball, RADIUS] + min(max(horizon * np.sqrt(speed), least), most)
        square = balls[ball, 0] ** 2 + balls[ball, 1] ** 2
        total, outermost = total + (speed + square + balls[ball, 2]), max(outermost, square)

    frame, outermost = tile.frame, np.sqrt(outermost)
    passing = abs(frame[DRUM_SPEED] - frame[ROTOR_SPEED]) * outermost
    margins.turn = min(max(WANTED_AGE * bed.controls[0] * passing, least), 2 * most) / outermost
    margins.lead, margins.age = frame[DRUM_ANGLE] - frame[ROTOR_ANGLE], 0
    margins.searches += 1
    whole = bool(np.isfinite(total))
    for overlap in tile.peaks[PEAK_OVERLAP]:
        whole &= overlap < radius
    return whole


@inlined
def margins_are_spent(bed: Bed, tile: Tile) -> bool:
    """After a step: whether the drum's walls have turned too far, or narrower margins are worth a try."""
    margins = tile.margins[0]
    margins.age += 1
    turned = abs(tile.frame[DRUM_ANGLE] - tile.frame[ROTOR_ANGLE] - margins.lead)
    return (bed.turning and not turned < margins.turn) or (
        margins.age >= MOST_AGE and margins.least > bed.skin[NARROWEST]
    )
