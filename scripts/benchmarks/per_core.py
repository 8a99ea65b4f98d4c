"""Whole steps on one core: every solver gets the same bed, law and time step."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.beds import Bed, in_turns, our_speed, our_torque, pour, settled_bed
from benchmarks.lammps import Lammps
from benchmarks.liggghts import Liggghts, PlainLiggghts
from benchmarks.peer import Peer
from benchmarks.tables import print_table

PEERS: dict[str, type[Peer]] = {"LIGGGHTS": Liggghts, "LIGGGHTS, no rolling": PlainLiggghts, "LAMMPS": Lammps}
BALL_STEPS = 2_500_000
"""Timed in each round of a settled bed; our engines take ten times as many."""
POUR_SECONDS = 0.3
TORQUE_STEPS = 1500
AGREEMENT = 0.03


def measure(engines: Sequence[str], folder: Path) -> bool:
    """Prints the speeds and the default bed's torques; returns whether the torques agree."""
    peers = {name: peer for name, peer in PEERS.items() if shutil.which(peer.command)}
    beds = {f"{size} mm": settled_bed(size, folder / f"{size}mm") for size in (6, 4, 8)} | {"pour": pour(6)}
    speeds = [_speeds(bed, engines, peers, folder) for bed in beds.values()]
    rows = [["Balls", *(f"{bed.balls:,}" for bed in beds.values())]]
    rows += [[name, *(f"{speed[name] / 1e6:.2f}" for speed in speeds)] for name in speeds[0]]
    rows += [
        [f"{engine} / {peer}", *(f"{speed[engine] / speed[peer]:.1f}x" for speed in speeds)]
        for engine in engines
        for peer in peers
    ]
    print_table("Million ball-steps a second, one core", ["", *beds], rows)

    bed = beds["6 mm"]
    torques = {engine: our_torque(bed, engine, TORQUE_STEPS) for engine in engines}
    same_law = {name: peer for name, peer in peers.items() if peer is not PlainLiggghts}
    torques |= {name: peer(bed, folder / name).torque(TORQUE_STEPS) for name, peer in same_law.items()}
    title = f"Torque of the 6 mm bed in N m, at steps of {bed.controls.dt * 1e6:.1f} us"
    print_table(title, list(torques), [[f"{torque:.2f}" for torque in torques.values()]])
    return max(torques.values()) <= (1 + AGREEMENT) * min(torques.values())


def _speeds(bed: Bed, engines: Sequence[str], peers: dict[str, type[Peer]], folder: Path) -> dict[str, float]:
    if bed.state.frame.rotor_speed:
        steps = BALL_STEPS // bed.balls
        our_steps, trials, rounds = 10 * steps, (steps // 4, 3), 7
    else:
        # A pour changes as it goes, so every solver is timed over the same fall and landing.
        steps = our_steps = round(POUR_SECONDS / bed.controls.dt)
        trials, rounds = (steps // 2, 1), 3
    timers = {engine: partial(our_speed, bed, engine, 1, our_steps) for engine in engines}
    for name, kind in peers.items():
        peer = kind(bed, folder / name)
        peer.take_fastest_skin(*trials)
        timers[name] = partial(peer.stepping_speed, steps)
    return in_turns(timers, rounds)
