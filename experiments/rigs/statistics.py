"""Steadiness and intervals. Chambers are the independent samples: one settled series is nearly frozen."""

import math

import numpy as np

from dem.physics.algebra import TINY
from dem.system import Floats

DRIFT_LIMIT = 0.005
"""The most that a steady total may change between the halves of its window."""
NOISY_DRIFT_LIMIT = 0.03
"""The same, for a total whose own scatter from revolution to revolution would explain the change."""
NOISE_LIMIT = 0.02
"""The largest standard error that this scatter may leave in the window's mean."""
NORMAL_95 = 1.96
FIRST_STAGE = 6
"""The fewest samples whose scatter may decide how many more are taken."""


def ci95(samples: Floats) -> float:
    """Half the width of Student's 95 % interval for the mean of independent samples."""
    from scipy.special import stdtrit

    return float(stdtrit(len(samples) - 1, 0.975) * np.std(samples, ddof=1) / np.sqrt(len(samples)))


def two_stage_ci95(samples: Floats, first: int) -> float:
    """The same, where samples were added to the `first` ones until the interval was narrow enough.

    Student's interval would then be too narrow: one stops when the scatter happens to be small. Stein's
    (1945) keeps the first stage's scatter and degrees of freedom, and is exact for normal samples. The wider
    of the two is taken, in case later samples show a tail that the first ones missed.
    """
    return max(ci95(samples[:first]) * math.sqrt(first / len(samples)), ci95(samples))


def pooled_ci95(means: Floats, intervals: Floats, samples: int | None) -> float:
    """The half-width for the mean of independent runs' means, given each one's own half-width.

    If each is Student's over `samples` samples, their degrees of freedom add up. The runs' own scatter is
    taken where it is the larger, in case the samples of one run are more alike than those of two.
    """
    from scipy.special import stdtrit

    runs = len(means)
    own, together = (stdtrit(n * (samples - 1), 0.975) if samples else NORMAL_95 for n in (1, runs))
    within = np.linalg.norm(intervals) / runs / own
    between = np.std(means, ddof=1) / math.sqrt(runs) if runs > 1 else 0.0
    return float(together * max(within, between))


def is_steady(torque: Floats, floor: float) -> bool:
    """Whether a window of (revolutions, chambers) torques has stopped drifting, and is long enough.

    A total below `floor` N m is judged against the floor: a bearing-like bed has none to compare with.
    """
    count, half = len(torque), len(torque) // 2
    total = torque.sum(axis=1)
    drift, scale = abs(total[-half:].mean() - total[:half].mean()), max(abs(total.mean()), floor, TINY)
    scatter = 0.0
    if count >= 4:
        # About each chamber's own smooth curve, so that a slow decay is not taken for noise.
        _, squares, *_ = np.polyfit(np.arange(count), torque, 2, full=True)
        scatter = np.sqrt(squares.sum() / (count - 3)) / scale
    allowed = np.clip(scatter * np.sqrt(2 / half), DRIFT_LIMIT, NOISY_DRIFT_LIMIT)
    return bool(drift <= allowed * scale and scatter / np.sqrt(count) <= NOISE_LIMIT)
