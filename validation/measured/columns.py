"""The columns that a table may have, and what a heading says of its quantity and its unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

from validation.measured import vocabulary as known
from validation.measured.vocabulary import plain, words

Kind: TypeAlias = Literal["torque", "porosity"]
LONGEST_HEADING = 80
_BRACKETS = re.compile(r"[(\[{\uff08]([^()\[\]{}]*)[)\]}\uff09]")


class Match(IntEnum):
    """How well a heading names a column, from the best."""

    EXACT = 0
    CONVERTED = 1  # or named by its symbol
    QUALIFIED = 2
    BARE_UNIT = 3
    NO_UNIT = 4
    BY_UNIT = 5  # under a name that is not known
    DOUBTFUL = 6  # never read


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    lowest: float  # excluded, unless `may_be_lowest`
    highest: float
    quantities: frozenset[str]  # what a heading may call it, as `plain` spells them
    units: Mapping[str, float]  # each in the unit of `name`
    symbols: tuple[str, ...] = ()
    may_be_lowest: bool = False
    told_by_unit_unless: frozenset[str] | None = None  # A length or a mass could be of anything.

    def holds(self, value: float) -> bool:
        return self.lowest < value <= self.highest or (self.may_be_lowest and value == self.lowest)

    def factor(self, unit: str) -> float | None:
        """None unless the text is one of the column's units."""
        if len(unit) > LONGEST_HEADING:
            return None
        return self.units.get(plain(unit).removeprefix("unit").removeprefix("einheit") or "?")

    def split(self, heading: str) -> tuple[tuple[str, ...], float | None]:
        """The words of a heading's name, and its unit's factor."""
        for found in _BRACKETS.finditer(heading):
            if factor := self.factor(found[1]):
                return words(heading.replace(found[0], " ")), factor
        parts = words(heading)
        # The shortest unit first, or `M Nm` would be in mN m.
        for start in reversed(range(max(len(parts) - 3, 0), len(parts))):
            if factor := self.units.get("".join(parts[start:])):
                return parts[:start], factor
        joined = "".join(parts)
        return ((self._run_together[joined],), 1.0) if joined in self._run_together else (parts, None)

    def is_named(self, name: str) -> bool:
        """Whether `name` is the quantity's, with nothing but harmless words and numbers beside it."""
        return bool(self._qualified.fullmatch(name))

    @cached_property
    def _run_together(self) -> dict[str, str]:
        """The name in each heading such as `TorqueNm`."""
        own = [unit for unit, factor in self.units.items() if unit and factor == 1]
        return {name + unit: name for name in (*self.quantities, *self.symbols) for unit in own}

    @cached_property
    def _qualified(self) -> re.Pattern[str]:
        quantity, symbol = "|".join(self.quantities), "|".join(self.symbols) or "(?!)"
        beside = "|".join(sorted(known.QUALIFIERS | self.quantities))
        return re.compile(rf"(?:{beside}|\d){{0,5}}(?:{quantity})(?:{beside}|{symbol}|\d){{0,5}}")


_DIAMETER = Column("diameter_mm", 0, 500, known.DIAMETER, known.MILLIMETRES, ("d",))
_GAP_FACTOR = Column("gap_factor", 0, 1, known.GAP_FACTOR, known.FRACTIONS, may_be_lowest=True)
COLUMNS: dict[Kind, tuple[Column, ...]] = {
    "torque": (
        _DIAMETER,
        Column("mass_kg", 0, 999, known.MASS, known.KILOGRAMS, ("m",)),
        Column(
            *("speed_rpm", 10, 1e5, known.SPEED, known.REVOLUTIONS_A_MINUTE, ("n", "w")),
            told_by_unit_unless=known.NOT_A_READING | known.NOT_THE_ROTOR,
        ),
        Column(
            *("torque_nm", 0, 1e6, known.TORQUE, known.NEWTON_METRES, ("m", "t", "md", "mt", "c", "\u03c4")),
            told_by_unit_unless=known.NOT_A_READING,
        ),
    ),
    "porosity": (_DIAMETER, _GAP_FACTOR, Column("porosity", 0, 1, known.POROSITY, known.FRACTIONS)),
}
"""The inputs of each kind of table, and last what was measured."""
SLIP = Column("slip", 0, 1, known.SLIP, known.FRACTIONS, may_be_lowest=True)
"""A table of torque may have it, and reads the same without it."""


@dataclass(frozen=True)
class Field:
    """One column of a user's table."""

    column: Column
    factor: float | None  # None if only its cells can tell the unit
    match: Match = Match.EXACT


@lru_cache(maxsize=4096)
def read_heading(column: Column, heading: str, unit_cells: tuple[str, ...] = ()) -> Field | None:
    """What `heading` is if it is `column`. `unit_cells` are those near it that may hold its unit."""
    if not heading or len(heading) > LONGEST_HEADING:
        return None
    parts, factor = column.split(heading)
    name = "".join(parts)
    factor = factor or next(filter(None, map(column.factor, unit_cells)), None)
    if column.is_named(name):
        if not (factor := factor or column.units.get("")):
            return Field(column, None, Match.NO_UNIT)
        if name not in column.quantities:
            return Field(column, factor, Match.QUALIFIED)
        return Field(column, factor, Match.EXACT if factor == 1 else Match.CONVERTED)
    if factor and name.removesuffix("in") in column.symbols:
        return Field(column, factor, Match.CONVERTED)
    # Hertz, metres, inches and per cent are the units of too much else.
    telling = factor and factor not in (60, 1e3, 25.4) and "" not in column.units
    if telling and not name:
        return Field(column, factor, Match.BARE_UNIT)
    if telling and column.told_by_unit_unless and column.told_by_unit_unless.isdisjoint(parts):
        return Field(column, factor, Match.BY_UNIT)
    if telling or any(len(quantity) > 3 and quantity in name for quantity in column.quantities):
        return Field(column, factor, Match.DOUBTFUL)
    return None
