"""Latin-hypercube and Sobol samples of ranges of inputs."""

import math
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from dem.errors import InputError
from experiments.case import Case
from experiments.case.sections import Section

DIGITS = 6
"""Samples are rounded to this share of their range, so that a last-bit difference renames no folder."""


class Sampling(Section):
    method: Literal["latin-hypercube", "sobol"] = "latin-hypercube"
    count: int = Field(ge=1)
    seed: int = Field(1, ge=0)
    logarithmic: tuple[str, ...] = ()


SAMPLE_OPTIONS = tuple(Sampling.model_fields)


def draw_samples(options: Mapping[str, Any], ranges: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Points spread evenly over `ranges`, which map dotted keys to [low, high]."""
    sampling = _checked(options, ranges)
    from scipy.stats import qmc

    method = qmc.Sobol if sampling.method == "sobol" else qmc.LatinHypercube
    shares = method(len(ranges), seed=sampling.seed).random(sampling.count)
    by_key = dict(zip(sorted(ranges), shares.T.tolist(), strict=True))  # The order of the lines is no input.
    defaults = Case().flat()
    columns = [
        [
            _value(share, *bounds, whole=type(defaults.get(key)) is int, log=key in sampling.logarithmic)
            for share in by_key[key]
        ]
        for key, bounds in ranges.items()
    ]
    return [dict(zip(ranges, row, strict=True)) for row in zip(*columns, strict=True)]


def _value(share: float, low: float, high: float, *, whole: bool, log: bool) -> float:
    end = high + 1 if whole else high
    value = low * (end / low) ** share if log else low + share * (end - low)
    if whole:
        return min(math.floor(value), math.floor(high))
    scale = min(value, high - low) if log else high - low
    return min(max(round(value, DIGITS - math.ceil(math.log10(scale))), low), high)


def _checked(options: Mapping[str, Any], ranges: Mapping[str, Any]) -> Sampling:
    if isinstance(method := options.get("method"), str):
        options = {**options, "method": "-".join(method.lower().replace("_", " ").split())}
    try:
        sampling = Sampling.checked(options)
    except InputError as error:
        raise InputError(f"sweep.samples.{error}") from None
    if not ranges:
        raise InputError('[sweep.samples] has no range: add a line like "contact.friction" = [0.05, 0.15]')
    for key, bounds in ranges.items():
        pair = isinstance(bounds, list | tuple) and len(bounds) == 2
        if not (
            pair and all(type(x) in (int, float) for x in bounds) and 0 < bounds[1] - bounds[0] < math.inf
        ):
            raise InputError(f'sweep.samples."{key}" = {bounds!r}: give two numbers, [low, high]')
    for key in sampling.logarithmic:
        if key not in ranges or ranges[key][0] <= 0:
            raise InputError(f"sweep.samples.logarithmic names {key}: give that key a range above zero")
    if sampling.method == "sobol" and sampling.count.bit_count() != 1:
        above = 2 ** sampling.count.bit_length()
        raise InputError(
            f"sweep.samples.count = {sampling.count}: Sobol points are balanced only in powers of two; "
            f"use {above // 2} or {above}"
        )
    return sampling
