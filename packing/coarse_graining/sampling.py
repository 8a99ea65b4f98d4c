"""Coarse-graining: each ball and each contact is smeared by a Gaussian g, and the smears are summed.

    density          rho = sum m g(x - xi)
    velocity         V   = sum m v g(x - xi) / rho
    kinetic stress   sum m v v g(x - xi) - rho V V
    contact stress   sum f l  integral from 0 to 1 of g(x - xi + s l) ds

f is the force on ball i, and l runs to its centre from the other ball's (Goldhirsch 2010, doi
10.1007/s10035-010-0181-z) or from the point where it touches a wall (Weinhart, Thornton, Luding and Bokhove
2012, doi 10.1007/s10035-012-0317-4). Compression is positive. SI units.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from dem.errors import InputError
from dem.system import Floats, Indices
from packing.coarse_graining.fields import Fields
from packing.coarse_graining.grid import Grid
from packing.coarse_graining.spreading import add_along_lines, add_at_points, blurred
from packing.measures import as_balls, ball_volume

PIECES = 4
"""A branch is cut into this many, so that it follows a ring's turning axes."""
ROWS_AT_ONCE = 16_384


@dataclass(frozen=True, eq=False)
class Sample:
    """Balls and their contacts at one time. Vectors are Cartesian rows; what is left out counts as none."""

    position: ArrayLike
    radius: ArrayLike  # one number, or one for each ball
    mass: ArrayLike  # the same
    velocity: ArrayLike | None = None
    pairs: ArrayLike = ()  # (contacts, 2): the numbers of two balls that touch
    pair_force: ArrayLike = ()  # on the first of the two
    wall_balls: ArrayLike = ()  # the number of the ball in each contact with a wall
    wall_points: ArrayLike = ()  # where it touches
    wall_force: ArrayLike = ()  # on the ball
    body_force: ArrayLike | None = None  # on each ball, such as its weight
    copies: float = 1.0  # how many times it counts: 6 for one of a ring's six equal sectors


def coarse_grain(samples: Sample | Iterable[Sample], grid: Grid, width: float) -> Fields:
    """The mean fields of the samples, with a Gaussian whose standard deviation is `width`.

    Half a ball's diameter hides single balls; 0 gives plain means over the cells. The region's faces are
    taken as walls, and must hold every centre. Time grows in step with the contacts and with the cells.
    """
    if not 0 <= width < math.inf:
        raise InputError(f"width = {width}: give a length of 0 or more")
    balls, contacts, walls = (np.zeros((*grid.cells, columns)) for columns in (18, 9, 3))
    count = 0
    for sample in [samples] if isinstance(samples, Sample) else samples:
        position = _add_balls(balls, grid, sample)
        pairs = _numbers("pairs", sample.pairs, (2,), len(position))
        force = _vectors("pair_force", sample.pair_force, len(pairs))
        _add_branches(contacts, grid, position[pairs[:, 1]], position[pairs[:, 0]], sample.copies * force)
        touching = _numbers("wall_balls", sample.wall_balls, (), len(position))
        points = _vectors("wall_points", sample.wall_points, len(touching))
        force = sample.copies * _vectors("wall_force", sample.wall_force, len(touching))
        _add_branches(contacts, grid, points, position[touching], force)
        add_at_points(walls, grid, points, grid.components(force, points))
        count += 1
    if not count:
        raise InputError("coarse-graining needs at least one sample")
    balls, contacts, walls = (
        blurred(sums, grid, width) / (count * grid.volumes[..., None]) for sums in (balls, contacts, walls)
    )
    density, solid, surface = balls[..., 0], balls[..., 1], balls[..., 2]
    momentum, flux = balls[..., 6:9], balls[..., 9:].reshape(*grid.cells, 3, 3)
    velocity = momentum / np.maximum(density, 1e-300)[..., None]
    return Fields(
        grid=grid,
        width=width,
        density=density,
        solid_fraction=solid,
        diameter=solid / np.maximum(surface, 1e-300),
        velocity=velocity,
        kinetic_stress=flux - momentum[..., :, None] * velocity[..., None, :],
        contact_stress=contacts.reshape(*grid.cells, 3, 3),
        wall_force=walls,
        body_force=balls[..., 3:6],
    )


def _add_balls(sums: Floats, grid: Grid, sample: Sample) -> Floats:
    """Adds mass, volume, volume/diameter, body force, momentum and its flux; gives the positions."""
    position, radius = as_balls(sample.position, sample.radius)
    mass = np.asarray(sample.mass, dtype=np.float64)
    if mass.shape not in ((), radius.shape) or not np.all(np.isfinite(mass) & (mass > 0)):
        raise InputError(f"mass must be one positive number, or one for each of {len(radius)} balls")
    if not 0 < sample.copies < math.inf:
        raise InputError(f"copies = {sample.copies}: give a positive number")
    bounded = [0, 2] if grid.is_ring else [0, 1, 2]
    shares = (grid.places(position) / grid.cells)[:, bounded]
    if outside := int((np.abs(shares - 0.5) > 0.5 + 1e-9).any(axis=1).sum()):
        raise InputError(f"{outside} of the balls have their centres outside {grid.region}: widen it")
    velocity, pull = (
        np.zeros_like(position)
        if rows is None
        else grid.components(_vectors(name, rows, len(radius)), position)
        for name, rows in (("velocity", sample.velocity), ("body_force", sample.body_force))
    )
    mass, volume = np.full(len(radius), mass), ball_volume(radius)
    momentum = mass[:, None] * velocity
    amounts = np.column_stack(
        [mass, volume, volume / (2 * radius), pull, momentum, _outer(momentum, velocity)]
    )
    add_at_points(sums, grid, position, sample.copies * amounts)
    return position


def _add_branches(sums: Floats, grid: Grid, tails: Floats, heads: Floats, forces: Floats) -> None:
    for start in range(0, len(forces), ROWS_AT_ONCE):
        tail, head, force = (values[start : start + ROWS_AT_ONCE] for values in (tails, heads, forces))
        for near, far in pairwise(np.linspace(tail, head, PIECES + 1)):
            middle = (near + far) / 2
            moment = _outer(grid.components(force, middle), grid.components(far - near, middle))
            add_along_lines(sums, grid, near, far, moment)


def _outer(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] * second[:, None, :]).reshape(-1, 9)


def _vectors(name: str, values: ArrayLike, count: int) -> Floats:
    rows = np.asarray(values, dtype=np.float64)
    if (rows.shape != (count, 3) and (count or rows.size)) or not np.isfinite(rows).all():
        raise InputError(f"{name}, of shape {rows.shape}, must be {count} rows of three finite numbers")
    return rows.reshape(count, 3)


def _numbers(name: str, values: ArrayLike, row: tuple[int, ...], balls: int) -> Indices:
    rows = np.asarray(values)
    whole = rows.ndim and rows.shape[1:] == row and rows.dtype.kind in "iu"
    if rows.size and not (whole and rows.min() >= 0 and rows.max() < balls):
        each = "two ball numbers" if row else "one ball number"
        raise InputError(f"{name} must hold {each} for each contact, from 0 to {balls - 1}")
    return rows.reshape(-1, *row).astype(np.int32)
