"""Whether a run's balls can be indexed and held, and what to do if they cannot."""

from dem.engines.interface import MOST_BALLS
from dem.errors import InputError
from dem.machine import free_address_space, free_memory
from experiments.case import Case
from experiments.display import rounded
from experiments.machine.like_chambers import why_unlike

BYTES_PER_BALL = 1200
BYTES_PER_WORKER = 400e6
"""Python, the compiler and the libraries, before there is any ball."""


class TooLittleMemory(InputError):
    """No fault of the case: it may run on another machine, or at another time."""


def worker_bytes(balls: int) -> float:
    """The peak of a process that runs this many balls."""
    return BYTES_PER_WORKER + balls * BYTES_PER_BALL


def check_count(kind: str, case: Case, balls: int) -> None:
    if balls > MOST_BALLS:
        raise InputError(
            f"balls.diameter_mm = {case.balls.diameter_mm} makes {balls:,} balls, past the {MOST_BALLS:,} "
            f"that 32-bit indices allow: {fewer_balls(kind, case, balls, MOST_BALLS)}"
        )


def check_memory(kind: str, case: Case, balls: int) -> None:
    """Refuse a run that this process cannot hold."""
    needed = balls * BYTES_PER_BALL
    if needed > (allowed := free_address_space()):
        raise TooLittleMemory(
            f"{balls:,} balls and the solver need about {gigabytes(needed - allowed)} more memory than "
            "`ulimit -v` or `ulimit -d` allows this process: "
            f"raise the limit, or {fewer_balls(kind, case, balls, allowed / BYTES_PER_BALL)}"
        )
    if needed > (free := max(free_memory(), 0)):
        raise TooLittleMemory(
            f"{balls:,} balls need about {gigabytes(needed)} but {gigabytes(free)} is free: use a machine or "
            f"a job with more memory, or {fewer_balls(kind, case, balls, free / BYTES_PER_BALL)}"
        )


def fewer_balls(kind: str, case: Case, balls: int, room: float) -> str:
    """How to get the same answer from at most `room` balls."""
    if kind != "run":
        return "use fewer balls"
    if not why_unlike(case) and (one := balls // len(case.simulated_masses)) <= room:
        return f"set solver.chambers = 1, which takes {one:,} balls and {gigabytes(worker_bytes(one))}"
    return "let `clutch-dem extrapolate` find the torque from larger balls"


def gigabytes(count: float) -> str:
    return f"{rounded(count / 1e9, 2 if count < 1e10 else 3)} GB"
