"""Keeps a user's validation.py, packing.py, dem.py or experiments/ from standing in for our packages.

Python looks beside the script first, and holds one module of each name. So our four names are pointed at our
own folders, and a program that needs the user's module as well is told which file to rename.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import NoReturn

PACKAGES = ("dem", "packing", "validation", "experiments")
HOME = Path(__file__).parents[1]


def guard_imports() -> None:
    for name in PACKAGES:
        if (spec := getattr(sys.modules.get(name), "__spec__", None)) and not _is_ours(spec):
            raise ImportError(_in_the_way(spec))
    if not any(isinstance(finder, _OwnFolders) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OwnFolders())
        for name in filter(_namesake, PACKAGES):
            import_module(name).__class__ = _Contested


def search_path() -> list[str]:
    """`sys.path`, for a new process that starts by importing `experiments`."""
    entries = list(filter(None, sys.path))
    return [str(HOME), *entries] if _namesake("experiments") else entries


class _OwnFolders:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        package, _, member = name.partition(".")
        if package not in PACKAGES or "." in member:
            return None
        spec = PathFinder.find_spec(name, path or [str(HOME)])
        if spec is None and member and (namesake := _namesake(package)):
            raise ImportError(f"cannot import {name}: {_in_the_way(namesake)}")
        return spec


class _Contested(ModuleType):
    """One of our packages, which the program may have taken for its own."""

    def __getattr__(self, name: str) -> NoReturn:
        namesake = _namesake(self.__name__)
        advice = f": {_in_the_way(namesake)}" if namesake else ""
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}{advice}")


def _namesake(name: str) -> ModuleSpec | None:
    specs = (PathFinder.find_spec(name, [entry]) for entry in sys.path)
    return next((spec for spec in specs if spec and not _is_ours(spec)), None)


def _place(spec: ModuleSpec) -> Path:
    return Path(next(iter(spec.submodule_search_locations or ()), spec.origin or spec.name)).absolute()


def _is_ours(spec: ModuleSpec) -> bool:
    return _place(spec).resolve() == (HOME / spec.name).resolve()


def _in_the_way(spec: ModuleSpec) -> str:
    place = _place(spec)
    return (
        f"{place} has the name of clutch-dem's own package {spec.name!r}, and one program cannot import "
        f"both. Rename it, say to my_{place.name}, and start Python or the notebook's kernel again"
    )
