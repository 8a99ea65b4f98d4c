"""Whole steps on one core: every solver gets the same bed, law and time step."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from benchmarks.beds import Bed, our_speed, our_torque, pour, settled_bed
from benchmarks.lammps import Lammps
from benchmarks.liggghts import Liggghts
from benchmarks.peer import Peer
from benchmarks.tables import print_table

PEERS: dict[str, type[Peer]] = {"LIGGGHTS": Liggghts, "LAMMPS": Lammps}
BALL_STEPS = 2_500_000
"""Timed in each repeat of a settled bed; our engines take ten times as many."""
POUR_SECONDS = 0.3
TORQUE_STEPS = 1500
AGREEMENT = 0.03


def measure(engines: Sequence[str], folder: Path) -> bool:
    """Prints the speeds and the default bed's torques; returns whether the torques agree."""
    peers = {name: peer for name, peer in PEERS.items() if shutil.which(peer.command)}
    beds = {f"{size} mm": settled_bed(size, folder / f"{size}mm") for size in (6, 4, 8)} | {"pour": pour()}
    rows = []
    for label, bed in beds.items():
        speeds = _speeds(bed, engines, peers, folder)
        ratios = [speeds[engine] / speeds[peer] for peer in peers for engine in engines]
        rows.append(
            [
                label,
                f"{bed.balls:,}",
                *(f"{s / 1e6:.2f}" for s in speeds.values()),
                *(f"{r:.1f}x" for r in ratios),
            ]
        )
    header = [
        "Bed",
        "Balls",
        *engines,
        *peers,
        *(f"{engine} / {peer}" for peer in peers for engine in engines),
    ]
    print_table("Million ball-steps a second, one core", header, rows)

    bed = beds["6 mm"]
    torques = {engine: our_torque(bed, engine, TORQUE_STEPS) for engine in engines}
    torques |= {name: peer(bed, folder / name).torque(TORQUE_STEPS) for name, peer in peers.items()}
    title = f"Torque of the 6 mm bed in N m, at steps of {bed.controls.dt * 1e6:.1f} us"
    print_table(title, list(torques), [[f"{torque:.2f}" for torque in torques.values()]])
    return max(torques.values()) <= (1 + AGREEMENT) * min(torques.values())


def _speeds(bed: Bed, engines: Sequence[str], peers: dict[str, type[Peer]], folder: Path) -> dict[str, float]:
    if bed.state.frame.rotor_speed:
        steps = BALL_STEPS // bed.balls
        our_steps, trial_steps, repeats = 10 * steps, steps // 4, 3
    else:
        # A pour changes as it goes, so every solver is timed over the same fall and landing.
        steps = our_steps = round(POUR_SECONDS / bed.controls.dt)
        trial_steps, repeats = steps // 2, 1
    ours = {engine: our_speed(bed, engine, 1, our_steps, repeats) for engine in engines}
    return ours | {
        name: peer(bed, folder / name).best_speed(steps, trial_steps, repeats) for name, peer in peers.items()
    }
