"""What has been chosen in a view, checked."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from dem.errors import InputError
from experiments.case.choices import checked_choice
from experiments.view.choices import CHOICES, CLIP_AXES, FARTHEST_FOCUS_MM, RANGES


@dataclass(frozen=True)
class ViewOptions:
    """docs/viewing.md describes each; the wear constants default to those of the case."""

    colour: str = "force"
    limits: tuple[float, float] | None = None
    axes: str = "rotor"
    balls: str = "auto"
    chains: bool = False
    walls: str = "none"
    drum: str = "cut"
    rotor: bool = True
    clip: str | None = None
    camera: str = "oblique"
    legend: bool = True
    wear_coefficient: float | None = None
    hardness_gpa: float | None = None
    azimuth: float | None = None
    elevation: float | None = None
    zoom: float = 1.0
    focus: tuple[float, float, float] | None = None
    scale_bar: bool = True
    arrow: bool = True
    slice: str = "none"
    mapped: str = "drum"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            object.__setattr__(self, name, checked_choice(name, getattr(self, name), choices))
        if self.limits is not None:
            low, high = self.limits
            if not (low < high and math.isfinite(high - low)):
                raise InputError(
                    f"the limits are {low:g} and {high:g}: give two finite numbers, the lower first"
                )
        for name, (least, most) in RANGES.items():
            value = getattr(self, name)
            if not (_within(value, least, most) or (value is None and name != "zoom")):
                raise InputError(f"{name} is {value!r}: give a number from {least} to {most}")
        if self.focus is not None:
            point = tuple(self.focus) if isinstance(self.focus, Iterable) else ()
            if len(point) != 3 or not all(_within(x, -FARTHEST_FOCUS_MM, FARTHEST_FOCUS_MM) for x in point):
                raise InputError(f"focus is {self.focus!r}: give x, y and z in mm from the drum's centre")
        self.clip_plane()

    def clip_plane(self) -> tuple[int, float] | None:
        """The axis, and the position along it in m, beyond which everything is cut away."""
        if self.clip is None:
            return None
        found = re.fullmatch(r"\s*([xyz])\s*(?:=\s*([-+]?(?:\d+\.?\d*|\.\d+)))?\s*", self.clip.lower())
        if not found:
            raise InputError(f"clip is {self.clip!r}: give x, y or z and a position in mm, such as z=10")
        return CLIP_AXES.index(found[1]), float(found[2] or 0) / 1000

    @property
    def ball_size(self) -> str:
        """`balls`, with "auto" stepping aside for force chains, wall maps and slices."""
        if self.balls != "auto":
            return self.balls
        return "hidden" if self.chains or self.walls != "none" or self.slice != "none" else "full"

    @property
    def shows_bare_maps(self) -> bool:
        """Whether the wall maps are the subject, which nothing should hide."""
        return self.walls != "none" and self.ball_size != "full"


def _within(value: Any, least: float, most: float) -> bool:
    return isinstance(value, Real) and least <= float(value) <= most
