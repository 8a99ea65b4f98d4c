"""The contents of the files that a case names, kept beside it in HDF5."""

import json
from typing import Any

from experiments.case import Case
from experiments.case.files import FILE_KEYS
from experiments.inputs.contents import Contents
from experiments.results.storage import put


def write_inputs(file: Any, case: Case) -> None:
    for key, contents in case.files.items():
        for name, values in contents.arrays.items():
            put(file, f"inputs/{key}/{name}", values, contents.UNITS[name])
        file[f"inputs/{key}"].attrs["file"] = json.dumps([contents.name, contents.path])


def read_inputs(file: Any) -> dict[str, Contents]:
    """By dotted key."""
    inputs = {}
    for key, group in file.get("inputs", {}).items():
        name, path = json.loads(group.attrs["file"])
        inputs[key] = FILE_KEYS[key](name, path, {label: values[()] for label, values in group.items()})
    return inputs
