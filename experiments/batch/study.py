"""A study file: a case file whose [sweep] table says what to vary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from dem.errors import InputError
from experiments.batch.naming import changes_result
from experiments.batch.samples import SAMPLE_OPTIONS, draw_samples
from experiments.case import Case
from experiments.case.conflicts import on_top
from experiments.case.files import ReadOnce
from experiments.case.reading import read_tables
from experiments.case.sections import leaves, unknown_key, with_settings
from experiments.rigs import RIGS

StudySource: TypeAlias = str | Path | Mapping[str, Any]
Axis: TypeAlias = list[dict[str, Any]]
"""Alternatives, each a few dotted keys. A study takes every combination of one from each of its axes."""

MOST_CASES = 100_000
SEED = "solver.seed"
_OPTIONS = ("kind", "seeds", "cases", "samples")


@dataclass(frozen=True)
class Study:
    kind: str
    swept: list[str]
    points: list[dict[str, Any]]
    base: dict[str, Any]
    _files: ReadOnce = field(default_factory=ReadOnce, compare=False, repr=False)

    def case(self, point: Mapping[str, Any]) -> Case:
        tables = on_top(self.base, point)
        return Case.checked(with_settings(tables, self._files(dict(leaves(tables)))))


def load_study(source: StudySource, settings: Mapping[str, Any] | None = None) -> Study:
    """The study in a TOML file, or in the same tables as a dict, with dotted `settings` on top."""
    tables = dict(source) if isinstance(source, Mapping) else read_tables(source)
    if not isinstance(tables.get("sweep"), Mapping):
        name = "the study" if isinstance(source, Mapping) else source
        raise InputError(
            f'{name} has no [sweep] table: add one with a line like "balls.diameter_mm" = [4, 6]'
        )
    tables = on_top(tables, settings or {})
    grid = dict(tables.pop("sweep"))
    kind, seeds, listed, samples = (grid.pop(option, None) for option in _OPTIONS)
    kind = "run" if kind is None else str(kind).strip().lower()
    if kind not in RIGS:
        raise InputError(f"sweep.kind = {kind!r}: choose one of {', '.join(RIGS)}")
    if isinstance(listed, list) or listed is None:
        axes = [] if listed is None else [_listed_axis(kind, listed)]
    else:
        raise InputError("sweep.cases must be a list of tables: write [[sweep.cases]] above each case")
    axes += [_grid_axis(kind, key, values) for key, values in leaves(grid)]
    if samples is not None:
        axes.append(_sampled_axis(kind, samples))
    if seeds is not None:
        axes.append(_seed_axis(seeds, tables))
    swept = _swept_keys(axes, dict(leaves(settings or {})))
    _check_count(math.prod(len(axis) for axis in axes))
    points = [{key: value for part in parts for key, value in part.items()} for parts in product(*axes)]
    return Study(kind, swept, points, with_settings({"output": {"frames_per_revolution": 0}}, tables))


def _listed_axis(kind: str, listed: list[Any]) -> Axis:
    if not listed or not all(isinstance(case, Mapping) for case in listed):
        raise InputError("sweep.cases must hold at least one table: write [[sweep.cases]] above each case")
    axis = [dict(leaves(case)) for case in listed]
    for key in {key: None for case in axis for key in case}:
        _check_key(kind, key, ())
    return axis


def _grid_axis(kind: str, key: str, values: Any) -> Axis:
    _check_key(kind, key, _OPTIONS)
    if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
        raise InputError(f'sweep."{key}" = {values!r}: give a list of one or more values, in brackets')
    return [{key: value} for value in (values.tolist() if hasattr(values, "tolist") else values)]


def _sampled_axis(kind: str, samples: Any) -> Axis:
    if not isinstance(samples, Mapping):
        raise InputError(
            f"sweep.samples = {samples!r}: write a [sweep.samples] table, with a count and ranges"
        )
    ranges = dict(leaves(samples))
    options = {name: ranges.pop(name) for name in SAMPLE_OPTIONS if name in ranges}
    for key in ranges:
        _check_key(kind, key, SAMPLE_OPTIONS)
    if isinstance(count := options.get("count"), int | float):
        _check_count(count)
    return draw_samples(options, ranges)


def _seed_axis(seeds: Any, tables: Mapping[str, Any]) -> Axis:
    if isinstance(seeds, str) and seeds.strip().isdecimal():
        seeds = int(seeds)
    if isinstance(seeds, list | tuple | range) and seeds:
        return [{SEED: seed} for seed in seeds]
    if type(seeds) not in (int, float) or not (seeds >= 1 and seeds % 1 == 0):
        raise InputError(f"sweep.seeds = {seeds!r}: give a number of replicates, or a list of seeds")
    _check_count(seeds)
    given = {key: value for key, value in leaves(tables) if key == SEED}
    first = Case().changed(given).solver.seed
    return [{SEED: first + replicate} for replicate in range(int(seeds))]


def _check_key(kind: str, key: str, options: tuple[str, ...]) -> None:
    if key in _OPTIONS and key not in options:
        raise InputError(f"{key} belongs directly under [sweep]: move it above the other sweep tables")
    if key not in (known := Case.dotted_keys()):
        raise InputError(f"in [sweep], {unknown_key(key, [*known, *options])}")
    if not changes_result(kind, key):
        raise InputError(
            f'{key} changes no result of sweep.kind = "{kind}": leave it out, or change the kind'
        )


def _swept_keys(axes: list[Axis], settings: Mapping[str, Any]) -> list[str]:
    swept = [key for axis in axes for key in {key: None for point in axis for key in point}]
    if not swept:
        raise InputError('[sweep] varies nothing: add a line like "balls.diameter_mm" = [4, 6]')
    for key in swept:
        if swept.count(key) > 1:
            raise InputError(f"{key} is varied in two ways in [sweep]: keep one")
        if key in settings:
            raise InputError(f"--set {key}: the study varies this key; change it in [sweep]")
    return swept


def _check_count(count: float) -> None:
    if count > MOST_CASES:
        raise InputError(
            f"the study has {count:,} cases, past the limit of {MOST_CASES:,}: split or sample it"
        )
