"""Limits on the size of what a user types. Each is far beyond any real case, and cheap to check."""

import re
from collections.abc import Mapping, Sized
from typing import Any

from dem.errors import InputError
from validation.text import clipped

LARGEST_CASE_FILE = 2**20
"""In characters. A study, which may list its cases, may be as large as any text file."""
DEEPEST = 16
"""Parts of a dotted key, and tables or lists within one another."""
LONGEST_WORD = 200
"""Characters of a key or a number."""
LONGEST_TEXT = 10_000
LONGEST_LAW = 100_000
"""Characters of a recorded contact law."""
LONGEST_LIST = 100_000
MOST_VALUES = 3_000_000

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_TOO_DEEP = f"is nested deeper than the limit of {DEEPEST} levels"
_TOO_LONG = f"is longer than the limit of {LONGEST_WORD} characters"
_TOO_MANY_PARTS = f"has more than the limit of {DEEPEST} dotted parts"
_FAULTS = {
    re.compile(rf"\.(?:[ \t]*+[\w-]++[ \t]*+\.){{{DEEPEST - 1}}}"): f"a key {_TOO_MANY_PARTS}",
    re.compile(rf"(?<![\w.+-])[\w.+-]{{{LONGEST_WORD + 1}}}"): f"a key or a number {_TOO_LONG}",
}


def check_toml(text: str) -> None:
    """Before parsing, because the parser's time and memory grow with the square of a key's parts."""
    bare = _TEXT_OR_COMMENT.sub(lambda found: "_" + "\n" * found[0].count("\n"), text)

    def refusal(found: re.Match[str], fault: str) -> InputError:
        line = bare.count("\n", 0, found.start()) + 1
        return InputError(f"on line {line}, {fault}" if "\n" in bare else fault)

    for pattern, fault in _FAULTS.items():
        if found := pattern.search(bare):
            raise refusal(found, fault)
    depth = 0
    for found in re.finditer(r"[][{}]", bare):
        depth = depth + 1 if found[0] in "[{" else max(depth - 1, 0)
        if depth > DEEPEST:
            raise refusal(found, f"a value {_TOO_DEEP}")


def check_tables(tables: Mapping[str, Any]) -> None:
    """Before anything walks or prints nested tables, which from Python may even hold themselves."""
    waiting: list[tuple[str, Any, int]] = [("", tables, 0)]
    for _ in range(MOST_VALUES):
        if not waiting:
            return
        key, value, depth = waiting.pop()
        if fault := _fault(value, depth, LONGEST_LAW if key.endswith("contact.law") else LONGEST_TEXT):
            raise InputError(f"{clipped(key) or 'the table'} {fault}")
        if isinstance(value, Mapping):
            for name, item in value.items():
                _check_key(name)
                waiting.append((f"{key}.{name}" if key else name, item, depth + 1 + name.count(".")))
        elif isinstance(value, list | tuple):
            waiting += [(key, item, depth + 1) for item in value if type(item) is not float]
    raise InputError(f"there are more than the limit of {MOST_VALUES:,} values")


def _check_key(name: Any) -> None:
    if not isinstance(name, str):
        raise InputError('every key must be text, such as "balls.diameter_mm"')
    if name.count(".") >= DEEPEST:
        raise InputError(f"the key {clipped(name)} {_TOO_MANY_PARTS}")
    if len(name) > LONGEST_WORD:
        raise InputError(f"the key {clipped(name)} {_TOO_LONG}")


def _fault(value: Any, depth: int, longest: int) -> str | None:
    if depth > DEEPEST:
        return _TOO_DEEP
    if isinstance(value, int):
        return _TOO_LONG if abs(value) >= 10**LONGEST_WORD else None
    if isinstance(value, str):
        if len(value) > LONGEST_WORD and value.strip().isdecimal():
            return _TOO_LONG
        return f"is longer than the limit of {longest:,} characters" if len(value) > longest else None
    if isinstance(value, range):
        value = value[: LONGEST_LIST + 1]  # A longer one may have no length that Python can give.
    count = value.size if hasattr(value, "size") else len(value) if isinstance(value, Sized) else 0
    return f"has more than the limit of {LONGEST_LIST:,} entries" if count > LONGEST_LIST else None
