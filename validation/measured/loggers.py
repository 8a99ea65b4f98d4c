"""The headers of data loggers, which hold lines that would pass for readings."""

import re

_LABVIEW_TAG = re.compile(r"^(?!X_Value|Y_Unit_Label)[A-Za-z*].*", re.MULTILINE)
_LABVIEW_SPECIAL = re.compile(r"^\*\*\*Start_Special.*?(?:^\*\*\*End_Special|\Z)", re.MULTILINE | re.DOTALL)
_CATMAN = re.compile(
    r"(?:.+\n|\n){1,12}?MAXLINES.*\n\s*.+\n.*\n(?P<settings>[^-+\d\s].*\n(?:.*\S.*\n)*+)\s*?\n"
)


def without_logger_header(text: str) -> tuple[str, str | None]:
    """The text with only the channels' names and units left of a header, and any decimal mark that it states.

    Lines are emptied, not removed, so that they keep their numbers.
    """
    if text.startswith("LabVIEW Measurement"):
        # Each segment has its tags again, one to a line, and then X_Value and the channels' names.
        mark = re.search(r"^Decimal_Separator.([.,])", text, re.MULTILINE)
        readings = _LABVIEW_TAG.sub("", _LABVIEW_SPECIAL.sub(lambda block: _emptied(block[0]), text))
        return readings, mark[1] if mark else None
    if text.startswith("HBM_CATMAN_DATAFILE") and (header := _CATMAN.match(text[:200_000])):
        # Names, units, each channel's settings, an empty line.
        start, end = header.span("settings")
        return text[:start] + _emptied(header["settings"]) + text[end:], None
    return text, None


def _emptied(lines: str) -> str:
    return "\n" * lines.count("\n")
