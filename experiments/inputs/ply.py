"""Checks a PLY file against its own header. VTK's reader does not, and a damaged file can crash it."""

import re
import struct
from collections.abc import Callable
from typing import NamedTuple

from dem.errors import InputError

_NAMES = {
    "b": "char int8",
    "B": "uchar uint8",
    "h": "short int16",
    "H": "ushort uint16",
    "i": "int int32",
    "I": "uint uint32",
    "f": "float float32",
    "d": "double float64",
}
_CODES = {name: code for code, names in _NAMES.items() for name in names.split()}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CORNERS = ("vertex_indices", "vertex_index")


class _Element(NamedTuple):
    rows: int
    properties: dict[str, str]  # struct's code for each; a list has two, for its length and its items


def checked_ply(raw: bytes, check_faces: Callable[[int], None]) -> tuple[bytes, int]:
    """The file without comments, blank lines and names of no use here, and its number of faces."""
    try:
        header, body = re.split(rb"end_header[ \t]*\r?\n", raw, maxsplit=1)
        form, elements = _header(header.decode("latin-1"))
    except (ValueError, LookupError):
        raise InputError("the file is damaged, or is no PLY: its header cannot be read") from None
    if "face" not in elements:
        return b"", 0
    check_faces(elements["face"].rows)
    order = _BYTE_ORDERS[form]
    try:
        body, corners = _binary_body(body, elements, order) if order else _text_body(body, elements)
    except (ValueError, IndexError, struct.error):
        raise InputError("the file is damaged or cut short: it does not hold what its header says") from None
    if not all(0 <= corner < elements["vertex"].rows for corner in corners):
        raise InputError("the file is damaged: a face names a vertex that it does not have")
    lines = ["ply", f"format {form} 1.0"]
    for name, element in elements.items():
        lines.append(f"element {name} {element.rows}")
        for number, (label, codes) in enumerate(element.properties.items()):
            types = " ".join(["list"] * (len(codes) - 1) + [_NAMES[code].split()[0] for code in codes])
            label = _CORNERS[0] if label in _CORNERS else label if label in ("x", "y", "z") else f"p{number}"
            lines.append(f"property {types} {label}")
    return "\n".join([*lines, "end_header", ""]).encode("latin-1") + body, elements["face"].rows


def _header(text: str) -> tuple[str, dict[str, _Element]]:
    lines = [words for line in text.splitlines() if (words := line.split())]
    (form,) = (words[1] for words in lines if words[0] == "format" and words[1] in _BYTE_ORDERS)
    elements: dict[str, _Element] = {}
    name = ""
    for kind, *words in lines:
        if kind == "element":
            name = words[0]
            elements[name] = _Element(int(words[1]), {})
        elif kind == "property":
            elements[name].properties[words[-1]] = "".join(_CODES[w] for w in words[:-1] if w != "list")
    vertex, face = elements["vertex"].properties, elements.get("face")
    sound = lines[0] == ["ply"] and all(len(vertex[axis]) == 1 for axis in "xyz")
    sound &= face is None or any(len(face.properties.get(label, "")) == 2 for label in _CORNERS)
    if not sound or any(each.rows < 0 or (each.rows and not each.properties) for each in elements.values()):
        raise ValueError
    return form, elements


def _binary_body(body: bytes, elements: dict[str, _Element], order: str) -> tuple[bytes, list[int]]:
    """The body, and all its faces' corners."""
    end, corners = 0, list[int]()
    for rows, properties in elements.values():
        sizes = [[struct.calcsize(order + code) for code in codes] for codes in properties.values()]
        if all(len(size) == 1 for size in sizes):
            end += rows * sum(size[0] for size in sizes)
            continue
        for _ in range(rows):
            for (label, codes), size in zip(properties.items(), sizes, strict=True):
                if len(codes) == 2:
                    length = _length(struct.unpack_from(order + codes[0], body, end)[0])
                    if label in _CORNERS:
                        corners += struct.unpack_from(f"{order}{length}{codes[1]}", body, end + size[0])
                    end += size[1] * length
                end += size[0]
    if end > len(body) or body[end:].strip():
        raise ValueError
    return body, corners


def _text_body(body: bytes, elements: dict[str, _Element]) -> tuple[bytes, list[int]]:
    words, lines, end, corners = body.split(), [], 0, list[int]()
    for rows, properties in elements.values():
        for _ in range(rows):
            start = end
            for label, codes in properties.items():
                length = _length(int(words[end])) if len(codes) == 2 else 0
                corners += map(int, words[end + 1 : end + 1 + length] if label in _CORNERS else ())
                end += 1 + length
            if end > len(words):
                raise ValueError
            lines.append(b" ".join(words[start:end]))
    for word in words[:end]:
        float(word)
    if end < len(words):
        raise ValueError
    return b"\n".join(lines) + b"\n", corners


def _length(value: float) -> int:
    """VTK keeps a list's length in one byte."""
    if not 0 <= value < 256 or value % 1:
        raise ValueError
    return int(value)
