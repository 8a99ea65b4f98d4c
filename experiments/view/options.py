"""What can be chosen in a view. The command, the window and the served page all offer these."""

import math
import re
from dataclasses import dataclass

from dem.errors import InputError
from experiments.case.choices import checked_choice

CHOICES: dict[str, tuple[str, ...]] = {
    "colour": ("force", "speed", "spin", "layer", "chamber", "steel"),
    "axes": ("rotor", "lab"),
    "balls": ("auto", "full", "small", "hidden"),
    "walls": ("none", "pressure", "wear", "wear-rate"),
    "drum": ("cut", "glass", "hidden"),
    "camera": ("oblique", "axial", "side"),
}
CLIP_AXES = ("x", "y", "z")
SIZE = (1200, 1000)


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

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            object.__setattr__(self, name, checked_choice(name, getattr(self, name), choices))
        if self.limits is not None:
            low, high = self.limits
            if not (low < high and math.isfinite(high - low)):
                raise InputError(
                    f"the limits are {low:g} and {high:g}: give two finite numbers, the lower first"
                )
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
        """`balls`, with "auto" stepping aside for force chains and wall maps."""
        if self.balls != "auto":
            return self.balls
        return "hidden" if self.chains or self.walls != "none" else "full"
