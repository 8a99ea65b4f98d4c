"""An import may stand inside a function only to put off a heavy library, or one that a platform lacks."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("dem", "packing", "validation", "experiments")
HEAVY = {
    *("numpy", "pydantic", "scipy", "h5py", "pandas", "xarray", "openpyxl", "matplotlib", "rich"),
    *("numba", "taichi", "pyvista", "vtkmodules", "trame", "imageio_ffmpeg", "submitit", "IPython"),
    *("fcntl", "msvcrt", "resource"),
}
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imported(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if not isinstance(node, ast.ImportFrom):
        return []
    members = (f"{node.module}.{alias.name}" for alias in node.names)
    return [member if member in SOURCES else node.module for member in members]


@cache
def tree(module):
    return ast.parse(SOURCES[module].read_text(encoding="utf-8"))


@cache
def heavy_loads(module):
    if module not in SOURCES:
        return frozenset({module.partition(".")[0]} & HEAVY)
    if module == "dem.engines.taichi_engine.runtime":  # It imports Taichi inside a `with` that silences it.
        return frozenset({"taichi"})
    return frozenset().union(*(heavy_loads(name) for node in tree(module).body for name in imported(node)))


def needlessly_hidden(module):
    functions = (node for node in ast.walk(tree(module)) if isinstance(node, ast.FunctionDef))
    hidden = {name for function in functions for node in ast.walk(function) for name in imported(node)}
    return [name for name in hidden if not heavy_loads(name) - heavy_loads(module)]


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_hide_only_to_put_off_a_heavy_library(package):
    # The commands import their work when called, so that --help is instant.
    modules = (name for name in SOURCES if name.startswith(package) and ".cli" not in name)
    assert {module: hidden for module in modules if (hidden := needlessly_hidden(module))} == {}
