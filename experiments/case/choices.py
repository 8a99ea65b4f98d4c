"""Options that take one of a few words."""

from collections.abc import Sequence

from dem.errors import InputError


def checked_choice(name: str, value: object, choices: Sequence[str]) -> str:
    """The choice that `value` spells, in any letter case and with a hyphen or an underscore."""
    spelled = {choice.replace("_", "-"): choice for choice in choices}
    if (word := str(value).strip().lower().replace("_", "-")) not in spelled or not isinstance(value, str):
        raise InputError(f"{name} is {value!r}: choose from {', '.join(spelled)}")
    return spelled[word]
