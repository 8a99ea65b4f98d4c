"""Draws docs/images/anatomy.png, the manual's labelled drawing, from a finished run of the default clutch.

    python scripts/draw_anatomy.py RUN

scripts/make_gallery.py also redraws it.
"""

import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle, Rectangle, Wedge

from experiments import Result, load_result
from experiments.case.schema import MM
from validation.figures import COLOURS, new_figure

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "anatomy.png"
INK, INNER, SIDES = "#30353d", COLOURS[2], COLOURS[1]
DRUM: dict[str, Any] = {"facecolor": "#e6e6e9", "edgecolor": INK, "linewidth": 0.8}
ROTOR: dict[str, Any] = {"facecolor": "#b4bfd0", "edgecolor": INK, "linewidth": 0.8, "zorder": 3}
WALL_MM = 6.0
"""The drum's thickness, which is only drawing."""


def polar(radius: float, degrees: float) -> tuple[float, float]:
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))


def label(axes: Any, text: str, point: Any, place: Any, colour: str = INK) -> None:
    leader = {"arrowstyle": "-", "color": colour, "linewidth": 0.8, "shrinkB": 0}
    axes.annotate(text, point, place, color=colour, ha="center", va="center", arrowprops=leader, zorder=6)
    axes.plot(*point, ".", color=colour, markersize=5, zorder=6)


def arrow(axes: Any, start: Any, end: Any, style: str = "-|>", **look: Any) -> None:
    line = {"arrowstyle": style, "color": INK, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.2, **look}
    axes.annotate("", end, start, arrowprops=line, zorder=5)


def symbol(axes: Any, text: str, place: Any) -> None:
    axes.text(*place, f"${text}$", size=14, color=INK, ha="center", va="center", zorder=6)


def draw_balls(axes: Any, centres: np.ndarray, radii: np.ndarray) -> None:
    """The last lies on top."""
    balls = [Circle(centre, radius) for centre, radius in zip(centres, radii, strict=True)]
    axes.add_collection(PatchCollection(balls, facecolor="#f6e3b4", edgecolor="#8c7a4e", linewidth=0.5))


def draw_front(axes: Any, result: Result) -> None:
    case, position, radii = result.case, result.state.position / MM, result.system.radius / MM
    outer, hub, thickness = case.drum.radius_mm, case.rotor.hub_radius_mm, case.rotor.vane_thickness_mm
    inner, pitch = result.summary["gap_factor"] * outer, 360 / case.rotor.vanes
    axes.add_patch(Wedge((0, 0), outer, pitch, 2 * pitch, facecolor="#dff0e8", zorder=0))
    near = np.flatnonzero(np.abs(position[:, 2]) < 2.5 * radii)
    near = near[position[near, 2].argsort()]
    draw_balls(axes, position[near, :2], radii[near])
    axes.add_patch(Wedge((0, 0), outer + WALL_MM, 0, 360, width=WALL_MM, **DRUM))
    for angle in np.arange(0, 360, pitch):
        vane = Rectangle((0, -thickness / 2), outer, thickness, angle=angle, rotation_point=(0, 0), **ROTOR)
        axes.add_patch(vane)
    axes.add_patch(Circle((0, 0), hub, **ROTOR))
    axes.add_patch(Circle((0, 0), outer + 0.6, fill=False, edgecolor=INNER, linewidth=2.5, zorder=4))
    axes.add_patch(Circle((0, 0), inner, fill=False, edgecolor=INK, linestyle="--", zorder=4))
    for name, length, angle in (("R", outer, -18), ("r", inner, -78)):
        arrow(axes, (0, 0), polar(length, angle))
        symbol(axes, name, polar(0.55 * outer, angle - 8))
    arrow(axes, polar(outer + 15, 18), polar(outer + 15, 50), connectionstyle="arc3,rad=0.14", linewidth=1.8)
    axes.text(*polar(outer + 21, 36), "Rotation", color=INK)
    label(axes, "Chamber", polar(0.58 * outer, 1.5 * pitch), polar(outer + 22, 1.5 * pitch))
    label(axes, "Vane", polar(0.6 * outer, 2 * pitch), polar(outer + 27, 2 * pitch + 9))
    label(axes, "Drum", polar(outer + WALL_MM / 2, 152), polar(outer + 29, 152))
    label(axes, "Hub", polar(0.6 * hub, 160), polar(0.56 * outer, 160))
    label(axes, "Bed of\nballs", polar(0.9 * outer, 192), polar(outer + 29, 200))
    label(axes, "Inner wall:\ntorque M1", polar(outer + 0.6, 232), polar(outer + 37, 226), INNER)
    label(axes, "Mean surface:\ngap factor $r\\,/\\,R$", polar(inner, -38), polar(outer + 40, -44))
    axes.set_title("(a) Along the axis", loc="left")


def draw_section(axes: Any, result: Result) -> None:
    case, position, radii = result.case, result.state.position / MM, result.system.radius / MM
    outer, hub, half = case.drum.radius_mm, case.rotor.hub_radius_mm, case.drum.width_mm / 2
    rim, side = outer + WALL_MM, half + WALL_MM
    axes.add_patch(Rectangle((-side, -rim), 2 * side, 2 * rim, zorder=0, **DRUM))
    axes.add_patch(Rectangle((-half, -outer), 2 * half, 2 * outer, facecolor="white", zorder=0))
    near = np.flatnonzero(np.abs(position[:, 0]) < 2 * radii)
    near = near[position[near, 0].argsort()]
    draw_balls(axes, position[near][:, [2, 1]], radii[near])
    for sign in (-1, 1):
        axes.plot([-half, half], 2 * [sign * (outer + 0.6)], color=INNER, linewidth=2.5)
        axes.plot(2 * [sign * (half + 0.6)], [-outer, outer], color=SIDES, linewidth=2.5)
        axes.plot(2 * [sign * half], [-rim - 2, -rim - 14], color=INK, linewidth=0.6)
    axes.add_patch(Rectangle((-half, -hub), 2 * half, 2 * hub, **ROTOR))
    axes.add_patch(Rectangle((half, -hub / 2), 30, hub, **ROTOR))
    axes.plot([-side - 8, half + 38], [0, 0], "-.", color=INK, linewidth=0.6, zorder=4)
    axes.text(half + 40, 0, "$z$", size=12, color=INK, va="center")
    axes.text(0, hub / 2, "Hub", color=INK, ha="center", va="center")
    arrow(axes, (-half, -rim - 10), (half, -rim - 10), "<|-|>")
    symbol(axes, "b", (0, -rim - 18))
    label(axes, "Inner wall: torque M1", (0, outer + 0.6), (0, outer + 22), INNER)
    label(axes, "Both side walls:\ntorque M2", (-half - 0.6, 32), (0, 52), SIDES)
    arrow(axes, (17, 42), (half + 0.6, 32), "-", color=SIDES, linewidth=0.8)
    label(axes, "Input\nshaft", (half + 20, -hub / 4), (half + 30, -36))
    axes.set_title("(b) In section", loc="left")


def draw_anatomy(folder: str | Path) -> None:
    result = load_result(folder)
    figure, (front, section) = new_figure(1, 2, (9.4, 5.2), width_ratios=(270, 160))
    draw_front(front, result)
    draw_section(section, result)
    for axes, across in ((front, (-140, 130)), (section, (-60, 100))):
        axes.set(xlim=across, ylim=(-122, 122), aspect="equal")
        axes.set_axis_off()
    figure.savefig(IMAGE, dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    draw_anatomy(sys.argv[1])
