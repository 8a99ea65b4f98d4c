"""Whole steps on one core: every solver gets the same bed, law and time step."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.beds import Bed, in_turns, our_speed, our_torque, settled_bed, steady_bed
from benchmarks.lammps import Lammps
from benchmarks.liggghts import Liggghts, PlainLiggghts
from benchmarks.peer import Peer
from benchmarks.tables import print_table

PEERS: dict[str, type[Peer]] = {"LIGGGHTS": Liggghts, "LAMMPS": Lammps}
TUNED: dict[str, type[Peer]] = {"LIGGGHTS's tuned loop": PlainLiggghts}
NO_ROLLING = {"contact.rolling_friction": 0}
BALL_STEPS = 2_500_000
"""Timed in each round; our engines take ten times as many."""
ROUNDS, TORQUE_STEPS = 9, 1500
AGREEMENT = 0.03


def measure(engines: Sequence[str], folder: Path) -> bool:
    """Prints the speeds and torques; returns whether the torques agree."""
    peers = {name: peer for name, peer in PEERS.items() if shutil.which(peer.command)}
    beds = {f"{size} mm": settled_bed(size, folder / f"{size}mm") for size in (6, 4, 8)}
    return _compare(beds, engines, peers, folder)


def measure_without_rolling(engines: Sequence[str], folder: Path) -> bool:
    moduli = {"Automatic modulus": "auto", "0.01 of steel's": 0.01}
    beds = {
        name: steady_bed({**NO_ROLLING, "solver.stiffness_scale": scale}, folder / f"no-rolling-{scale}")
        for name, scale in moduli.items()
    }
    return _compare(beds, engines, TUNED, folder)


def _compare(
    beds: dict[str, Bed], engines: Sequence[str], peers: dict[str, type[Peer]], folder: Path
) -> bool:
    speeds = [_speeds(bed, engines, peers, folder) for bed in beds.values()]
    rows = [["Balls", *(f"{bed.balls:,}" for bed in beds.values())]]
    rows += [[name, *(f"{speed[name] / 1e6:.2f}" for speed in speeds)] for name in speeds[0]]
    rows += [
        [f"{engine} / {peer}", *(f"{speed[engine] / speed[peer]:.1f}x" for speed in speeds)]
        for engine in engines
        for peer in peers
    ]
    print_table("Million ball-steps a second, one core", ["", *beds], rows)

    name, bed = next(iter(beds.items()))
    torques = {engine: our_torque(bed, engine, TORQUE_STEPS) for engine in engines}
    torques |= {label: peer(bed, folder / "peer").torque(TORQUE_STEPS) for label, peer in peers.items()}
    title = f"{name}: torque in N m, at steps of {bed.controls.dt * 1e6:.1f} us"
    print_table(title, list(torques), [[f"{torque:.2f}" for torque in torques.values()]])
    return max(torques.values()) <= (1 + AGREEMENT) * min(torques.values())


def _speeds(bed: Bed, engines: Sequence[str], peers: dict[str, type[Peer]], folder: Path) -> dict[str, float]:
    steps = BALL_STEPS // bed.balls
    timers = {engine: partial(our_speed, bed, engine, 1, 10 * steps) for engine in engines}
    for name, kind in peers.items():
        peer = kind(bed, folder / kind.command)
        peer.take_fastest_skin(steps // 4, 5)
        timers[name] = partial(peer.stepping_speed, steps)
    return in_turns(timers, ROUNDS)
