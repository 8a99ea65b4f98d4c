"""Steadiness and intervals.

Chambers and fills are the independent samples, because one settled series is nearly frozen. Only a bed that
flows may be cut into blocks of time.
"""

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
FEWEST_BLOCKS = 4
MEMORIES_IN_BLOCK = 3
MOST_LIKENESS = 0.5
"""The largest correlation between neighbouring blocks that their interval is still corrected for."""


def ci95(samples: Floats) -> float:
    """Half the width of Student's 95 % interval for the mean of independent samples."""
    from scipy.special import stdtrit

    return float(stdtrit(len(samples) - 1, 0.975) * np.std(samples, ddof=1) / np.sqrt(len(samples)))


def memory(series: Floats) -> float:
    """The integrated autocorrelation time, in samples, summed until the correlation first falls to zero."""
    swing = series - series.mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(swing, 2 * len(swing))) ** 2)[: len(swing)]
    if not covariance[0]:
        return 1.0
    lasting = np.logical_and.accumulate(covariance > 0)
    return float(2 * covariance[lasting].sum() / covariance[0] - 1)


def block_length(series: Floats, unit: int) -> int | None:
    """The samples, in whole `unit`s, of the shortest blocks that outlast the memory. None if too few fit."""
    shortest = math.ceil(MEMORIES_IN_BLOCK * memory(series) / unit) * unit
    for length in range(shortest, len(series) // FEWEST_BLOCKS + 1, unit):
        if _likeness(_block_means(series, length)) <= MOST_LIKENESS:
            return length
    return None


def block_ci95(series: Floats, length: int) -> float:
    """`ci95` over blocks of `length` samples, widened for what likeness is left between neighbours."""
    means = _block_means(series, length)
    likeness = max(_likeness(means), 0.0)
    return ci95(means) * math.sqrt((1 + likeness) / (1 - likeness))


def _block_means(series: Floats, length: int) -> Floats:
    return series[len(series) % length :].reshape(-1, length).mean(axis=1)


def _likeness(values: Floats) -> float:
    """The correlation of neighbours, by von Neumann's (1941) ratio, which has no bias in a short series."""
    spread = 2 * np.square(values - values.mean()).sum()
    return float(1 - np.square(np.diff(values)).sum() / spread) if spread else 0.0


def two_stage_ci95(samples: Floats, first: int) -> float:
    """The same, where samples were added to the `first` ones until the interval was narrow enough.

    Student's interval would then be too narrow: one stops when the scatter happens to be small. Stein's
    (1945) keeps the first stage's scatter and degrees of freedom, and is exact for normal samples. The wider
    of the two is taken, in case later samples show a tail that the first ones missed.
    """
    return max(ci95(samples[:first]) * math.sqrt(first / len(samples)), ci95(samples))


def pooled_ci95(means: Floats, intervals: Floats, samples: int | None, *, independent: bool = False) -> float:
    """The half-width for the mean of independent runs' means, given each one's own half-width.

    If each is Student's over `samples` samples, their degrees of freedom add up. The runs' own scatter is
    taken where it is the larger, in case the samples of one run are more alike than those of two. With
    few runs that also widens the interval by chance, so it is left out for samples that are `independent`.
    """
    from scipy.special import stdtrit

    runs = len(means)
    own, together = (stdtrit(n * (samples - 1), 0.975) if samples else NORMAL_95 for n in (1, runs))
    within = np.linalg.norm(intervals) / runs / own
    between = np.std(means, ddof=1) / math.sqrt(runs) if runs > 1 and not independent else 0.0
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
