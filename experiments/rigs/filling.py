"""The loose random fill that a clutch starts from: next to the drum, or at the bottom of a slow plain one."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.walls import Wall, bore, clearance
from dem.system import Floats, Indices
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.fit import ball_counts, chamber_area, innermost_radius, surface_radius
from experiments.machine.gravity import gravity_rules
from experiments.machine.shape import Shape, shape_of
from packing.fill import Sector, separate

LOOSE_FILL = 0.48
LEAST_HEAP = 0.05
"""Of the drum's section: a smaller heap is scattered more thinly."""
TRIES = 20
ROOMY = 1.1
"""In diameters of the largest ball: a gap in which none sticks."""


def loose_fill(case: Case) -> tuple[Floats, Floats, Indices]:
    """Each ball's radius, position and chamber in the solver. No two overlap, and none overlaps a wall.

    The space ahead of each vane gets its own mass from its own seed, whether or not the vanes seal it.
    """
    shape = _shape_to_fill(case)
    seeds = np.random.SeedSequence(case.solver.seed).spawn(len(case.simulated_masses))
    spaces = [_Space(case, vane, np.random.default_rng(seed)) for vane, seed in enumerate(seeds)]
    chambers = [[space] for space in spaces] if shape.sealed else [spaces]
    fills = [_separated(case, chamber, its_spaces) for chamber, its_spaces in enumerate(chambers)]
    radius, position = (np.concatenate(part) for part in zip(*fills, strict=True))
    chamber = np.repeat(np.arange(len(fills), dtype=np.int32), [len(fill[0]) for fill in fills])
    return radius, position, chamber * np.int32(shape_of(case).sealed)


def _shape_to_fill(case: Case) -> Shape:
    """With the gaps shut in which a ball could stick while the balls are pushed apart."""
    shape, rotor = shape_of(case), case.rotor
    roomy, ribs = ROOMY * max(case.balls.diameters) / MM, case.drum.rib_height_mm if case.drum.ribs else 0.0
    free = {"vane_tip_gap_mm": rotor.vane_tip_gap_mm - ribs, "vane_side_gap_mm": rotor.vane_side_gap_mm}
    return replace(shape, rotor=rotor.model_copy(update={key: 0.0 for key in free if free[key] < roomy}))


def _walls(case: Case, chamber: int) -> tuple[Wall, ...]:
    """A bore through the ribs' crests shuts the slots between them, or beside a vane, that are narrow."""
    drum, walls = case.drum, _shape_to_fill(case).walls(chamber)
    crest = drum.radius_mm - drum.rib_height_mm
    slot = 2 * math.pi * crest / drum.ribs - drum.rib_thickness_mm if drum.ribs else math.inf
    if drum.ribs and case.rotor.vanes:
        slot = min(slot, case.rotor.vane_tip_gap_mm - drum.rib_height_mm)
    return (*walls, bore(crest * MM)) if slot * MM < ROOMY * max(case.balls.diameters) else walls


class _Space:
    """What lies between one vane and the next, and the balls that go into it."""

    def __init__(self, case: Case, vane: int, rng: np.random.Generator) -> None:
        self.case, self.shape, self.vane, self.rng = case, _shape_to_fill(case), vane, rng
        self.mass, self.margin = case.chamber_masses[vane], case.balls.mean_diameter / 4
        sizes = np.repeat(np.array(case.balls.diameters) / 2, ball_counts(case, self.mass))
        self.radius = rng.permutation(sizes)

    def scatter(self, count: int) -> Floats:
        """Random centres, whose balls may still overlap."""
        if not count:
            return np.zeros((0, 3))
        case, surface = self.case, surface_radius(self.case, self.mass, LOOSE_FILL)
        if self.shape.is_plain:
            return self._sector(surface, self.shape.rotor.vane_thickness_mm / 2).scatter(count, self.rng)
        if case.rotor.vanes or not gravity_rules(case):
            return self._free_points(count, surface)
        share = max(chamber_area(case, surface) / chamber_area(case), LEAST_HEAP)
        points = self._free_points(math.ceil(count / share), innermost_radius(case))
        return points[np.sort(np.argsort(points[:, 1])[:count])]

    def _sector(self, inner: float, clear_mm: float | None = None) -> Sector:
        """From `inner` outwards. With `clear_mm`, it keeps that far from the planes of radial vanes."""
        outer, half_width = self.shape.radius - self.margin, self.shape.width / 2 - self.margin
        angle = 2 * math.pi / len(self.case.chamber_masses)
        clear = 0.0 if clear_mm is None else min(clear_mm * MM + self.margin, outer * angle / 2) / outer
        start = self.vane * angle + clear
        return Sector(min(inner, outer), outer, -half_width, half_width, start, angle - 2 * clear)

    def _free_points(self, count: int, inner: float) -> Floats:
        """The sector is bent to follow the vanes, which keeps it even, and points in a wall are dropped."""
        shape, ribs = self.shape, self.case.drum.rib_height_mm * MM
        walls = _walls(self.case, self.vane if shape.sealed else 0)
        for surplus, deeper in ((1.5, 0), (4, 0), (4, ribs), (200, ribs + 2 * self.radius.max())):
            sector = self._sector(max(inner - deeper, innermost_radius(self.case)))
            x, y, z = sector.scatter(math.ceil(surplus * count) + 20, self.rng).T
            bent = (x + 1j * y) * np.exp(1j * shape.vane_angle(np.hypot(x, y)))
            points = np.column_stack([bent.real, bent.imag, z])
            free = ~shape.is_walled_in(points)
            for wall in walls:
                free &= clearance(wall, Vec3(*points.T)).distance > self.margin / 2
            if free.sum() >= count:
                return points[np.sort(self.rng.choice(np.flatnonzero(free), count, replace=False))]
        raise InputError("no room")


def _separated(case: Case, chamber: int, spaces: list[_Space]) -> tuple[Floats, Floats]:
    """One of the solver's chambers. A ball that is pushed through a thin vane is scattered afresh."""
    shape, radius = _shape_to_fill(case), np.concatenate([space.radius for space in spaces])
    home = np.repeat([space.vane for space in spaces], [len(space.radius) for space in spaces])
    position, astray = np.zeros((len(radius), 3)), np.ones(len(radius), bool)
    with suppress(InputError):
        for _ in range(TRIES):
            if not astray.any():
                return radius, position
            position[astray] = np.vstack([s.scatter(int(np.sum(home[astray] == s.vane))) for s in spaces])
            position = separate(position, radius, _walls(case, chamber))
            astray = shape.is_walled_in(position) | (shape.sealed & (shape.chamber_at(position) != home))
    raise InputError(
        f"balls.mass_kg = {case.balls.mass_kg:g} overfills the drum: "
        f"{len(radius)} balls jam in {'a chamber' if shape.sealed else 'it'}; use less mass or smaller balls"
    )
