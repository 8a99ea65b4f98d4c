"""The pressure of the balls on any wall."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dem.errors import InputError
from experiments.analysis.wall_grid import SMOOTHING, map_note
from experiments.analysis.wall_parts import AnyMap, empty_map
from experiments.results.recording import Recording


def pressure_map(
    recording: Recording,
    wall: str,
    frames: Iterable[int] = (-1,),
    *,
    cells: tuple[int, int] | None = None,
    smoothing: float = SMOOTHING,
) -> AnyMap:
    """Normal force per area of wall in Pa, as a mean over `frames`; its `total` is the wall's load in N.

    `wall` is "inner", "side_low", "side_high", "ribs", "drum_mesh", "hub", "vanes" or "rotor_mesh".
    This is the pressure of the bed as a continuum, far below the Hertz pressure under a ball. `cells` is
    (around, across), and each contact is spread over `smoothing` ball diameters; 0 gives a plain histogram.
    """
    grid, frames = empty_map(recording, wall, cells), list(frames)
    if not frames:
        raise InputError("a pressure map needs at least one frame")
    sums = np.zeros_like(grid.values)
    for frame in frames:
        snapshot = recording[frame]
        sums += grid.sums(recording, snapshot, snapshot.walls.normal_force)
    times = recording.times[frames]
    when = f"at {times[0]:.3f} s"
    if len(frames) > 1:
        when = f"mean of {len(frames)} frames from {times.min():.3f} to {times.max():.3f} s"
    grid = replace(grid, note=map_note(recording, wall, when))
    return grid.per_area(recording, sums / len(frames), smoothing)
