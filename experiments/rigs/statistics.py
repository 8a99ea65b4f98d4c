"""Steadiness and intervals. Chambers are the independent samples: one settled series is nearly frozen."""

import numpy as np

from dem.system import Floats

DRIFT_LIMIT = 0.005
"""The most that a steady total may change between the halves of its window."""
NOISY_DRIFT_LIMIT = 0.03
"""The same, when the chambers do not agree that it changes at all."""


def ci95(samples: Floats) -> float:
    """Half the width of Student's 95 % interval for the mean of independent samples."""
    from scipy.special import stdtrit

    return float(stdtrit(len(samples) - 1, 0.975) * np.std(samples, ddof=1) / np.sqrt(len(samples)))


def is_steady(torque: Floats, floor: float) -> bool:
    """Whether a window of (samples, chambers) torques has stopped drifting.

    A total below `floor` N m is judged against the floor: a bearing-like bed has none to compare with.
    """
    half = len(torque) // 2
    drifts = torque[-half:].mean(axis=0) - torque[:half].mean(axis=0)
    scale = max(abs(torque.mean(axis=0).sum()), floor)
    drift, noise = abs(drifts.sum()), np.std(drifts, ddof=1) * np.sqrt(len(drifts))
    return bool(drift <= DRIFT_LIMIT * scale or drift <= min(noise, NOISY_DRIFT_LIMIT * scale))
