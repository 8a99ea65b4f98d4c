"""A run's frames as samples for coarse-graining, and the grids that they are averaged on."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dem.errors import InputError
from experiments.case.schema import MM
from experiments.machine.geometry import turned
from experiments.results.frames import Snapshot
from experiments.results.recording import Recording
from packing.coarse_graining import Fields, Grid, Sample, coarse_grain
from packing.regions import Ring

WIDTH = 0.5
"""Of the Gaussian, in mean ball diameters: just enough to hide the layers in which the balls lie."""
MOST_CELLS = 400_000


def chosen_frames(recording: Recording, frames: Iterable[int] | int | None = None) -> list[int]:
    """Numbers from 0. By default, those over which a torque test averaged; of any other run, the last."""
    if not len(recording.radius):
        raise InputError("that chamber holds no balls: choose another")
    if frames is not None:
        listed = frames if isinstance(frames, Iterable) else [frames]
        if not (chosen := sorted({recording.checked(frame) for frame in listed})):
            raise InputError(f"no frame is chosen: choose from 0 to {len(recording) - 1}")
        return chosen
    result = recording.result
    span = result.summary.get("averaged_revolutions", 0) * 2 * math.pi / result.case.drive.speed
    return np.flatnonzero(recording.times >= recording.times[-1] - span * (1 - 1e-6)).tolist()


def bed_fields(
    recording: Recording, frames: Sequence[int], width: float = WIDTH, *, folded: bool = True
) -> Fields:
    """The mean over `frames`, and if `folded` over the chambers. `width` is in ball diameters."""
    if not 0 <= width <= 100:
        raise InputError(f"width = {width:g}: give 0 to 100 ball diameters")
    diameter, region = (
        recording.result.case.balls.mean_diameter,
        bed_region(recording, map(recording.__getitem__, frames)),
    )
    sectors = sector_count(recording) if folded else 1
    # The cells at the rim, which are the largest, set the spacing.
    boxed = (
        2 * math.pi * region.outer / sectors * (region.outer - region.inner) * (region.top - region.bottom)
    )
    spacing = max(min(max(width, 0.25), WIDTH) * diameter, (boxed / MOST_CELLS) ** (1 / 3))
    grid = Grid.spaced(region, spacing, sectors)
    return coarse_grain(
        samples(recording, frames, images(recording) if folded else 1.0), grid, width * diameter
    )


def bed_region(recording: Recording, snapshots: Iterable[Snapshot]) -> Ring:
    """From the hub or core to the drum, and from side to side or to the top of a poured heap."""
    case = recording.result.case
    outer, half_width = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2
    if not recording.is_ring:
        return Ring(case.rotor.hub_radius_mm * MM, outer, -half_width, half_width)
    top = max(float((each.position[:, 2] + recording.radius).max()) for each in snapshots)
    return Ring(case.packing.gap_factor * outer, outer, -half_width, top)


def sector_count(recording: Recording) -> int:
    """How many times the bed repeats around the axis. An open bed is one chamber."""
    return 1 if recording.is_ring else len(recording.result.system.walls)


def samples(recording: Recording, frames: Iterable[int], copies: float) -> Iterator[Sample]:
    """In the rotor's axes."""
    for frame in frames:
        snapshot = recording[frame]
        yield Sample(
            position=snapshot.position,
            radius=recording.radius,
            mass=recording.mass,
            velocity=snapshot.velocity,
            pairs=snapshot.pairs.bodies,
            pair_force=snapshot.pairs.force,
            wall_balls=snapshot.walls.bodies[:, 0],
            wall_points=recording.wall_points(snapshot),
            wall_force=snapshot.walls.force,
            body_force=recording.mass[:, None] * _pull(recording, snapshot),
            copies=copies,
        )


def images(recording: Recording) -> float:
    """How many of the whole ring's chambers each recorded one stands for."""
    return sector_count(recording) / (recording.chambers.stop - recording.chambers.start)


def _pull(recording: Recording, snapshot: Snapshot) -> np.ndarray:
    """Gravity, and the centrifugal and Coriolis accelerations, in m/s2."""
    if recording.is_ring:
        return np.zeros(3)  # A pour's weight is axial, and has no part in the radial balance.
    gravity = np.array([0.0, -recording.result.case.drive.gravity_m_s2, 0.0])
    turning = np.array([0.0, 0.0, snapshot.shafts.rotor_speed])
    inertial = -np.cross(turning, np.cross(turning, snapshot.position) + 2 * snapshot.velocity)
    return turned(gravity, -snapshot.shafts.rotor_angle) + inertial
