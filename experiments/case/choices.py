"""Options that take one of a few words."""

from collections.abc import Sequence

from dem.errors import InputError
from validation.text import clipped


def checked_choice(name: str, value: object, choices: Sequence[str]) -> str:
    """The choice that `value` spells, or an InputError that lists them."""
    if (choice := spelled_choice(value, choices)) is None:
        given = repr(clipped(value)) if isinstance(value, str) else "not a word"
        raise InputError(f"{name} is {given}: choose from {', '.join(map(_folded, choices))}")
    return choice


def spelled_choice(value: object, choices: Sequence[str]) -> str | None:
    """In any letter case, and with a hyphen, an underscore or a space between its parts."""
    if not isinstance(value, str):
        return None
    return next((choice for choice in choices if _folded(choice) == _folded(value)), None)


def _folded(word: str) -> str:
    """Turkish keyboards and spreadsheets change an i's case to a dotted capital or a dotless small letter."""
    small = word.strip().replace("\u0130", "i").replace("\u0131", "i").lower()
    return small.replace("_", "-").replace(" ", "-")
