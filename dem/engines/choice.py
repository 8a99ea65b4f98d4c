"""What `auto` stands for: a GPU that has been shown to be right and faster, and otherwise Numba."""

from typing import NamedTuple

from dem.engines.interface import MOST_TAICHI_BALLS
from dem.engines.taichi_engine import backends
from dem.engines.trials import remembered_trial
from dem.machine import has_gpu

# Trials are of a power of two between these, rounded down: a GPU gains as the work grows.
FEWEST_BALLS, LARGEST_TRIAL = 2**10, 2**17
LEAST_GAIN = 1.2
DEVICE_BYTES, DEVICE_BYTES_PER_BALL = 200e6, 3500


class Choice(NamedTuple):
    engine: str
    reason: str = ""  # empty on a machine with no GPU


def choose(balls: int, threads: int) -> Choice:
    """For `balls` stepped together, against Numba on `threads`."""
    if not (has_gpu() or backends.cuda_devices()):
        return Choice("numba")
    if not backends.has_taichi():
        return Choice("numba", "a GPU needs Taichi, which is not installed")
    if (engine := backends.real_gpu()) is None:
        return Choice("numba", backends.why_no_gpu())
    card = backends.cards(engine)[0]
    if balls < FEWEST_BALLS:
        return Choice("numba", f"{balls:,} balls are too few for a GPU")
    if balls > MOST_TAICHI_BALLS:
        return Choice("numba", f"{balls:,} balls are too many for a GPU's 32-bit indices")
    if card.is_busy:
        return Choice("numba", f"another program holds {card.name}")
    if card.free_bytes < (needed := DEVICE_BYTES + DEVICE_BYTES_PER_BALL * balls):
        free = f"{card.free_bytes / 1e9:.2g} GB free on {card.name}"
        return Choice("numba", f"{balls:,} balls may need {needed / 1e9:.2g} GB, and there is {free}")
    trial = remembered_trial(engine, card.name, min(1 << (balls.bit_length() - 1), LARGEST_TRIAL), threads)
    if trial.fault:
        return Choice("numba", f"{card.name} {trial.fault}; `clutch-dem doctor` tries it again")
    gain = trial.ball_steps_per_s / trial.numba_ball_steps_per_s
    reason = f"{card.name} ran at {gain:.2g} times the CPU's speed in a trial of this size"
    return Choice(engine if gain >= LEAST_GAIN else "numba", reason)
