"""What the command, the window and the served page offer. `--help` reads it, so it stays light."""

from typing import Any

CHOICES: dict[str, tuple[str, ...]] = {
    "colour": ("force", "speed", "spin", "layer", "chamber", "size", "porosity", "order", "steel"),
    "axes": ("rotor", "lab"),
    "balls": ("auto", "full", "small", "hidden"),
    "walls": ("none", "pressure", "wear", "wear-rate"),
    "mapped": ("drum", "rotor", "both"),
    "slice": (
        *("none", "pressure", "radial-stress", "hoop-stress", "axial-stress", "solid-fraction"),
        *("speed", "temperature", "friction", "inertial-number"),
    ),
    "drum": ("cut", "glass", "hidden"),
    "camera": ("oblique", "axial", "side"),
}
SWITCHES = {"chains": "Force chains", "rotor": "Rotor"}
BEFORE_A_RUN: dict[str, tuple[Any, ...]] = {
    "colour": ("steel", "size", "chamber", "layer"),
    "chains": (False,),
    "walls": ("none",),
    "mapped": ("drum",),
    "slice": ("none",),
}
"""All that is left of these options in the view of a case."""
RANGES = {"azimuth": (-360, 360), "elevation": (-90, 90), "zoom": (0.1, 100)}
FARTHEST_FOCUS_MM = 100_000
CLIP_AXES = ("x", "y", "z")
SIZE = (1200, 1000)
