"""The base of every table in a user's file, and one clear message for whatever is wrong with one."""

import difflib
import re
from collections.abc import Iterator, Mapping
from datetime import date, time
from itertools import islice
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from dem.errors import InputError
from experiments.case.choices import spelled_choice
from experiments.case.limits import LONGEST_WORD, check_tables
from validation.text import clipped


class Section(BaseModel):
    """A frozen table that takes no unknown key, NaN or infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_booleans_as_numbers(cls, value: Any, info: Any) -> Any:
        values = value if isinstance(value, list) else [value]
        if (
            any(isinstance(v, bool) for v in values)
            and cls.model_fields[info.field_name].annotation is not bool
        ):
            raise ValueError("should not be true or false")
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _words_in_any_case(cls, value: Any, info: Any) -> Any:
        if not isinstance(value, str):
            return value
        return spelled_choice(value, _words(cls.model_fields[info.field_name].annotation)) or value

    @classmethod
    def checked(cls, tables: Mapping[str, Any]) -> Self:
        """Build from nested tables, or raise an InputError that names the key, the value and the remedy."""
        check_tables(tables)
        try:
            return cls.model_validate(tables)
        except ValidationError as error:
            raise InputError(_explain(cls, tables, error.errors())) from None

    def flat(self) -> dict[str, Any]:
        """Every value by its dotted key."""
        return dict(leaves(self.model_dump(mode="json")))

    @classmethod
    def dotted_keys(cls) -> list[str]:
        keys = []
        for name, field in cls.model_fields.items():
            kinds = (field.annotation, *get_args(field.annotation))
            inner = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Section)]
            keys += [f"{name}.{key}" for key in inner[0].dotted_keys()] if inner else [name]
        return keys


def leaves(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as (dotted key, value)."""
    for name, value in tables.items():
        if isinstance(value, Mapping):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def with_settings(tables: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested tables with dotted keys set."""
    merged = dict(tables)
    for key, value in leaves(settings):
        name, dot, rest = key.partition(".")
        inner = merged.get(name)
        merged[name] = (
            with_settings(inner if isinstance(inner, Mapping) else {}, {rest: value}) if dot else value
        )
    return merged


def unknown_key(key: str, known: list[str]) -> str:
    """The message for a misspelt key, with the nearest valid one."""
    section, _, name = key.rpartition(".")

    def likeness(other: str) -> float:
        other_section, _, other_name = other.rpartition(".")
        in_section = difflib.SequenceMatcher(None, section, other_section).ratio()
        # Sections that only share a letter or two say nothing, and the first listed wins.
        return difflib.SequenceMatcher(None, name, other_name).ratio() + 0.4 * in_section * (in_section > 0.6)

    nearest = max(known, key=likeness)
    if not section and not nearest.endswith(key):  # `torque` and `torque_nm` mean `torque_nm.total`.
        totals = (other for other in known if other.endswith(".total"))
        nearest = next((other for other in totals if other.split("_")[0] == key.split("_")[0]), nearest)
    return f"unknown key {key}: the nearest valid one is {nearest}"


def shown(value: Any, depth: int = 3) -> str:
    """A value of any size as a message quotes it: short, and as it would be typed."""
    if isinstance(value, Mapping | list | tuple):
        if isinstance(value, Mapping):
            items = (f"{shown(key, 0)}: {shown(item, depth - 1)}" for key, item in value.items())
        else:
            items = (shown(item, depth - 1) for item in value)
        inner = ", ".join(islice(items, 30)) if depth > 0 else "..."
        return clipped(f"{{{inner}}}" if isinstance(value, Mapping) else f"[{inner}]")
    if isinstance(value, bool | date | time):
        return str(value).lower()
    if isinstance(value, int) and abs(value) >= 10**LONGEST_WORD:
        return "a huge number"
    return clipped(repr(value) if isinstance(value, str) else " ".join(str(value).split()))


def _words(annotation: Any) -> list[str]:
    """The words that a key of this type takes."""
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for part in get_args(annotation) for word in _words(part)]


def _explain(model: type[Section], tables: Mapping[str, Any], errors: list[Any]) -> str:
    known = model.dotted_keys()
    first = next((error for error in errors if error["type"] == "extra_forbidden"), errors[0])
    path = [str(part) for part in first["loc"]]
    if first["type"] == "extra_forbidden":
        key, _ = next(leaves({".".join(path): first["input"]}), (".".join(path), None))
        return unknown_key(key, known)
    key = next((key for key in known if key.split(".") == path[: key.count(".") + 1]), "")
    if not key:
        if first["type"] == "model_type":
            example = next(key for key in known if key.startswith(".".join(path)))
            given = f"{'.'.join(path)} = {shown(first['input'])}"
            return f"{given}: this is a table; set a key in it, such as {example}"
        return _reason(first)
    if first["type"] == "missing" and ".".join(path) == key:
        return f"{key} is missing"
    # A key that takes several kinds of value reports once for each; a broken bound says the most.
    own = [error for error in errors if ".".join(map(str, error["loc"][: key.count(".") + 1])) == key]
    telling = [error for error in own if not error["type"].endswith(("_type", "_parsing", "literal_error"))]
    reasons = dict.fromkeys(_reason(error) for error in telling[:1] or own)
    return f"{key} = {shown(dict(leaves(tables)).get(key, first['input']))}: {', or '.join(reasons)}"


def _reason(error: Any) -> str:
    if error["type"] == "missing":
        return "an entry has too few numbers"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    message = re.sub(r"^(Tuple|List|String|Value) should", "should", message).replace(" after validation", "")
    message = message.partition(", unable to parse")[0].replace("a valid tuple", "a list")
    message = message.replace("a valid boolean, unable to interpret input", "true or false")
    message = message.replace("a valid string", "text in quotes").replace("a valid dictionary", "a table")
    return message.replace("a valid integer", "an integer").replace("a valid ", "a ")
