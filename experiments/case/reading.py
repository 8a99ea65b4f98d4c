"""TOML files and `KEY=VALUE` settings, as people type them."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from dem.errors import InputError
from experiments.case.conflicts import on_top
from experiments.case.schema import Case
from experiments.case.sections import leaves
from validation.text import read_text

CaseSource: TypeAlias = Case | str | Path | None
FORMAT_VERSION = 1

_PLAIN_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
_DECIMAL_COMMA = re.compile(r"=\s*[-+]?\d+,\d+\s*(#.*)?$")
_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_NUMBER_LIST = re.compile(r"\[[-+\d,\s]+\]")


def load_case(source: CaseSource = None, settings: Mapping[str, Any] | None = None) -> Case:
    """The case in a TOML file (or a Case, or the default), with dotted `settings` on top.

    >>> load_case(settings={"balls.diameter_mm": 4}).balls.diameter_mm
    4.0
    """
    if not isinstance(source, Case | str | os.PathLike | None):
        raise InputError(f"a case is a file's name or a Case, not {source!r:.60}: pass keys as settings=")
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings is {settings!r:.60}: give a dict, such as {{'balls.diameter_mm': 4}}")
    if isinstance(source, Case):
        return source.changed(settings) if settings else source
    tables = {} if source is None else read_tables(source)
    if "sweep" in tables:
        raise InputError(f"{source} has a [sweep] table, so it is a study: run it with `clutch-dem sweep`")
    return Case.checked(on_top(tables, settings or {}))


def read_tables(path: str | Path) -> dict[str, Any]:
    """A TOML file's tables, with keys in lower case. A top-level `format_version` is checked and dropped."""
    text = _CODE_FENCE.sub("", read_text(path).translate(_PLAIN_QUOTES))
    _check_lists(text, path)
    try:
        tables = _lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_hint(text, str(error))}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    if (version := tables.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{path} has format_version {version!r}; this clutch-dem reads {FORMAT_VERSION}: upgrade it"
        )
    return tables


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` words as dotted keys. Values are TOML, and a bare word is a string."""
    settings: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {assignment}: write KEY=VALUE, as in balls.diameter_mm=4")
        if _DECIMAL_COMMA.search(assignment):
            raise InputError(f"--set {assignment}: use a decimal point, or brackets for a list")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = text
        settings.update(leaves({key.lower(): value}))
    return settings


def _check_lists(text: str, path: str | Path) -> None:
    """[0,1, 0,2] is valid TOML for four numbers, but its writer meant two."""
    for numbers in _NUMBER_LIST.findall(re.sub(r"#.*", "", text)):
        if re.search(r"\d,\d", numbers) and re.search(r"\d,[ \t]+[-+]?\d", numbers):
            raise InputError(
                f"{path}: {' '.join(numbers.split())[:80]} is ambiguous: "
                "use a decimal point, or put a space after every comma"
            )


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if (name := key.strip().lower()) in lowered:
            raise ValueError(f"the key {name} is given twice")
        lowered[name] = _lower_keys(item)
    return lowered


def _hint(text: str, message: str) -> str:
    if not (place := re.search(r"at line (\d+)", message)):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()[:120]
    return f": `{line}`" + ("; use a decimal point, not a comma" if _DECIMAL_COMMA.search(line) else "")
