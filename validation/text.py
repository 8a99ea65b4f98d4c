"""Text files as editors and spreadsheets really save them."""

import codecs
import os
from pathlib import Path

from dem.errors import InputError

LARGEST_FILE = 16 * 2**20
# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None}
)


def read_text(path: str | Path) -> str:
    """The file's text, as `decoded` gives it."""
    return decoded(read_bytes(path), path)


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot read {clipped(str(path), 300)}: {plain_reason(error)}") from None
    except ValueError:
        raise InputError(f"cannot read {clipped(str(path))!r}: no file can have this name") from None
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {LARGEST_FILE // 2**20} MiB")
    return raw


def plain_reason(error: OSError) -> str:
    """The system's short words for what went wrong, without a library's number, names and quotes."""
    return os.strerror(error.errno) if error.errno and error.errno > 0 else "the system refused it"


def clipped(text: str, longest: int = 80) -> str:
    """A user's text, short enough to quote in a message."""
    return text if len(text) <= longest else text[: longest - 3] + "..."


def decoded(raw: bytes, path: str | Path, code_page: str = "cp1254") -> str:
    """Text with plain line ends, spaces and minus signs.

    Without a byte-order mark it is UTF-8 if it can be, else in `code_page`. Keys and numbers are ASCII in
    every such code page, so the guess can only touch comments, titles and headings.
    """
    try:
        text = raw.decode(_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode(code_page, errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file: save it as plain text (TOML or CSV)")
    return text.replace("\r\n", "\n").replace("\r", "\n").translate(_LOOKALIKES)


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if raw[start::2].count(0) > len(raw) / 4:
            return encoding
    return "utf-8"
