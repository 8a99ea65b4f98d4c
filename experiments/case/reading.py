"""TOML files and `KEY=VALUE` settings, as people type them."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from dem.errors import InputError
from experiments.case.conflicts import on_top
from experiments.case.files import anchored
from experiments.case.limits import LARGEST_CASE_FILE, check_tables, check_toml
from experiments.case.schema import Case
from experiments.case.sections import leaves, shown
from validation.text import clipped, read_text

CaseSource: TypeAlias = Case | str | Path | None
FORMAT_VERSION = 1

_PLAIN_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
_DECIMAL_COMMA = re.compile(r"=\s*[-+]?\d+,\d+\s*(#|$)")
_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_NUMBER_LIST = re.compile(r"\[[-+\d,\s]+\]")
_SYNTAX_FAULTS = {
    "twice|overwrite|mutate|redefine|Duplicate": "a key or a table is given twice",
    "Invalid value": "a value is missing, or is a word without its quotes",
    "Expected '='": "a line should read key = value",
    "Expected newline": "something follows the value; leave out units, and start a remark with #",
    "Unclosed|Expected ']": "a bracket is not closed, or a comma is missing",
    "Unescaped|hex value|Unicode": "a backslash needs single quotes around its text",
    "Unterminated|Expected \"'|character '.n'": "a quote is not closed",
}
"""By what the parser says, which is in Python's terms."""


def load_case(source: CaseSource = None, settings: Mapping[str, Any] | None = None) -> Case:
    """The case in a TOML file (or a Case, or the default), with dotted `settings` on top.

    >>> load_case(settings={"balls.diameter_mm": 4}).balls.diameter_mm
    4.0
    """
    if not isinstance(source, Case | str | os.PathLike | None):
        raise InputError(f"a case is a file's name or a Case, not {shown(source)}: pass keys as settings=")
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings is {shown(settings)}: give a dict, such as {{'balls.diameter_mm': 4}}")
    if isinstance(source, Case):
        return source.changed(settings) if settings else source
    tables = {} if source is None else read_tables(source)
    if "sweep" in tables:
        raise InputError(f"{source} has a [sweep] table, so it is a study: run it with `clutch-dem sweep`")
    return Case.checked(on_top(tables, settings or {}))


def read_tables(path: str | Path) -> dict[str, Any]:
    """A TOML file's tables, with keys in lower case. A top-level `format_version` is checked and dropped.

    The files that it names are found from its own folder.
    """
    text = _CODE_FENCE.sub("", read_text(path).translate(_PLAIN_QUOTES))
    if len(text) > LARGEST_CASE_FILE and "sweep" not in text.lower():
        raise InputError(f"{path} is larger than the limit of {LARGEST_CASE_FILE // 2**20} MiB")
    _check_lists(text, path)
    try:
        check_toml(text)
        check_tables(tables := tomllib.loads(text))
        tables = _lower_keys(tables)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {_syntax_fault(text, str(error))}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if (version := tables.pop("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{path} has format_version {shown(version)}; this clutch-dem reads {FORMAT_VERSION}: upgrade it"
        )
    return anchored(tables, Path(path).parent)


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` words as dotted keys. Values are TOML, and a bare word is a string."""
    settings: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        try:
            if not (key and equals and text):
                raise InputError("write KEY=VALUE, as in balls.diameter_mm=4")
            if _DECIMAL_COMMA.search(assignment):
                raise InputError("use a decimal point, or brackets for a list")
            check_tables(setting := {key.lower(): _value(text)})
        except InputError as error:
            raise InputError(f"--set {clipped(assignment)}: {error}") from None
        settings.update(leaves(setting))
    return settings


def _value(text: str) -> Any:
    check_toml(text)
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return {"true": True, "false": False}.get(text.lower(), text)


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
            raise InputError(f"the key {name} is given twice")
        lowered[name] = _lower_keys(item)
    return lowered


def _syntax_fault(text: str, message: str) -> str:
    fault = next((ours for theirs, ours in _SYNTAX_FAULTS.items() if re.search(theirs, message)), None)
    place = re.search(r"at line (\d+)", message)
    number = int(place[1]) if place else text.rstrip().count("\n") + 1
    line = clipped(text.split("\n")[number - 1].strip(), 120)
    if _DECIMAL_COMMA.search(line):
        fault = "use a decimal point, not a comma"
    return f"at line {number}, `{line}`: {fault or 'expected a [table] or key = value'}"
