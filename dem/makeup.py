"""What an engine compiles a system's loops for. Whatever a system does not use is left out of them."""

from collections.abc import Sequence
from typing import NamedTuple

from dem.physics.algebra import Real
from dem.physics.contact_law import ContactLaw, History, PartHeat
from dem.physics.records import blank, flatten, unflatten
from dem.physics.walls import Wall


class Makeup(NamedTuple):
    """Systems of equal makeup share compiled code. Its records are blank: they only show their fields."""

    ball_law: ContactLaw
    wall_law: ContactLaw
    own_numbers: tuple[int, ...]  # the wall law's numbers that differ from wall to wall, and ride in its row
    history: History
    part_heat: PartHeat | None
    shapes: tuple[int, ...]
    turning: bool  # whether walls of the drum move through the rotor's frame
    meshes: int
    rolls: bool = True  # whether any contact resists rolling

    @property
    def wall_record(self) -> tuple[Wall, tuple[Real, ...]]:
        """The layout of a row of `System.wall_table`."""
        return blank(Wall), (0.0,) * len(self.own_numbers)

    def used(self, law: ContactLaw) -> ContactLaw:
        return law if self.rolls else law._replace(rolling_friction=None)

    def law_of_wall(self, shared: ContactLaw, own_numbers: Sequence[Real]) -> ContactLaw:
        numbers = flatten(shared)
        for column, number in zip(self.own_numbers, own_numbers, strict=True):
            numbers[column] = number
        return self.used(unflatten(shared, numbers))
