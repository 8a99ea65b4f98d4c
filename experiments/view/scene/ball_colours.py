"""What the balls can be coloured by. A new colour is a function here and its name in `choices.CHOICES`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from experiments.case.schema import MM
from experiments.machine.geometry import turned
from experiments.results.frames import Snapshot
from experiments.results.recording import Recording
from experiments.view.scene.scales import BALL_PALETTE, Field, Quantity

BallColour: TypeAlias = Callable[[Recording, Snapshot, str], Field]
"""From a snapshot that is already in the named axes."""


def _force(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    return Field(Quantity("Contact force on a ball, summed (N)", BALL_PALETTE), snapshot.ball_loads)


def _speed(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    unit, per_si = ("m/s", 1.0) if axes == "lab" else ("mm/s", 1e3)
    quantity = Quantity(f"Speed{_in_frame(recording, axes)} ({unit})", BALL_PALETTE, per_si)
    return Field(quantity, np.linalg.norm(snapshot.velocity, axis=1))


def _spin(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    quantity = Quantity(f"Spin{_in_frame(recording, axes)} (rad/s)", BALL_PALETTE)
    return Field(quantity, np.linalg.norm(snapshot.spin, axis=1))


def _layer(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    from packing.measures import layer_numbers

    layers = layer_numbers(snapshot.position, recording.radius, recording.result.case.drum.radius_mm * MM)
    return Field(Quantity("Layer, from the drum", BALL_PALETTE, is_count=True), layers)


def _chamber(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    name = "Pour" if recording.is_ring else "Chamber"
    return Field(Quantity(name, "distinct", is_count=True), recording.chamber + 1)


def _size(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    radii, rank = np.unique(recording.radius, return_inverse=True)
    names = tuple(f"{2 * radius / MM:.4g}" for radius in radii)
    return Field(Quantity("Ball diameter (mm)", "distinct", is_count=True, names=names), rank + 1)


def _porosity(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    from experiments.analysis.bed.structure import local_porosity

    on_rotor = replace(snapshot, position=turned(snapshot.position, -snapshot.angle_in(axes)))
    quantity = Quantity("Local porosity (grey at the free surface)", BALL_PALETTE, span=(0.3, 0.6))
    return Field(quantity, local_porosity(recording, on_rotor))


def _order(recording: Recording, snapshot: Snapshot, axes: str) -> Field:
    from experiments.analysis.bed.structure import bond_order

    return Field(
        Quantity("Bond order q6 (no unit)", BALL_PALETTE, span=(0.3, 0.7)), bond_order(recording, snapshot)
    )


def _in_frame(recording: Recording, axes: str) -> str:
    return "" if recording.is_ring else f" in the {axes} frame"


BALL_COLOURS: dict[str, BallColour] = {
    "force": _force,
    "speed": _speed,
    "spin": _spin,
    "layer": _layer,
    "chamber": _chamber,
    "size": _size,
    "porosity": _porosity,
    "order": _order,
}
