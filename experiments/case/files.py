"""Keys that name a file. It is read as the case is checked, and from then on the case holds its contents."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from dem.errors import InputError
from experiments.inputs.bed_file import BedFile, read_bed
from experiments.inputs.contents import Contents
from experiments.inputs.mesh_file import MeshFile, read_mesh

FILE_KEYS: dict[str, type[Contents]] = {"rotor.mesh": MeshFile, "drum.mesh": MeshFile, "balls.bed": BedFile}
_READERS: dict[type[Contents], Callable[[Path, str], Contents]] = {MeshFile: read_mesh, BedFile: read_bed}


class _Beside(str):
    """A name as it stands in a case or study file, whose `folder` it starts from."""

    folder: Path


def anchored(value: Any, folder: Path, key: str = "") -> Any:
    """A file's tables, in which the file keys' names start from `folder`, also in a [sweep]."""
    if isinstance(value, Mapping):
        return {name: anchored(item, folder, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, list):
        return [anchored(item, folder, key) for item in value]
    if isinstance(value, str) and key.endswith(tuple(f".{name}" for name in FILE_KEYS)):
        value = _Beside(value)
        value.folder = folder
    return value


class ReadOnce:
    """For a study: its many cases share one reading of each file."""

    def __init__(self) -> None:
        self._read: dict[tuple[str, Path, str], Contents | InputError | None] = {}

    def __call__(self, values: Mapping[str, Any]) -> dict[str, Contents | None]:
        """The contents for the file keys among dotted `values`."""
        named = {key: values[key] for key in FILE_KEYS if isinstance(values.get(key), str | os.PathLike)}
        return {key: self._contents(key, name) for key, name in named.items()}

    def _contents(self, key: str, name: Any) -> Contents | None:
        place = key, getattr(name, "folder", Path()), str(name)
        if place not in self._read:
            try:
                self._read[place] = _contents(FILE_KEYS[key], name)
            except InputError as error:
                self._read[place] = InputError(f"{key} = {str(name)!r}: {error}")
        if isinstance(found := self._read[place], InputError):
            raise InputError(str(found))
        return found


def _contents(kind: type[Contents], value: Any) -> Contents | None:
    """An empty name stands for no file, so that --set and a sweep can take one away."""
    if value is None or isinstance(value, kind):
        return value
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError("should be a file's name, in quotes")
    if not (name := str(value).strip()):
        return None
    folder = getattr(value, "folder", Path())
    path = folder / os.path.expanduser(name)  # noqa: PTH111  Path's own raises for an unknown user.
    if not os.path.exists(path):  # noqa: PTH110  And this for a name that is too long.
        path = folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111  Written on Windows.
    try:
        return _READERS[kind](path, name)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None


def _validator(kind: type[Contents]) -> PlainValidator:
    def validate(value: Any) -> Contents | None:
        try:
            return _contents(kind, value)
        except InputError as error:
            raise ValueError(str(error)) from None

    return PlainValidator(validate)


_AS_NAME = PlainSerializer(lambda value, info: str(value) if value and info.mode_is_json() else value)
_SCHEMA = WithJsonSchema({"type": "a file's name"})
MeshKey = Annotated[MeshFile | None, _validator(MeshFile), _AS_NAME, _SCHEMA]
BedKey = Annotated[BedFile | None, _validator(BedFile), _AS_NAME, _SCHEMA]
