"""Steadiness and intervals. Chambers are the independent samples: one settled series is nearly frozen."""

import numpy as np

from dem.system import Floats

DRIFT_LIMIT = 0.005
"""The most that a steady total may change between the halves of its window."""
NOISY_DRIFT_LIMIT = 0.03
"""The same, for a total whose own scatter from revolution to revolution would explain the change."""


def ci95(samples: Floats) -> float:
    """Half the width of Student's 95 % interval for the mean of independent samples."""
    from scipy.special import stdtrit

    return float(stdtrit(len(samples) - 1, 0.975) * np.std(samples, ddof=1) / np.sqrt(len(samples)))


def is_steady(torque: Floats, floor: float) -> bool:
    """Whether a window of (revolutions, chambers) torques has stopped drifting.

    A total below `floor` N m is judged against the floor: a bearing-like bed has none to compare with.
    """
    count, half = len(torque), len(torque) // 2
    total = torque.sum(axis=1)
    drift, scale = abs(total[-half:].mean() - total[:half].mean()), max(abs(total.mean()), floor)
    if drift <= DRIFT_LIMIT * scale or count < 4:
        return bool(drift <= DRIFT_LIMIT * scale)
    # Scatter about each chamber's own smooth curve, so that a slow decay is not taken for noise.
    _, squares, *_ = np.polyfit(np.arange(count), torque, 2, full=True)
    noise = np.sqrt(squares.sum() / (count - 3) * 2 / half)
    return bool(drift <= min(noise, NOISY_DRIFT_LIMIT * scale))
