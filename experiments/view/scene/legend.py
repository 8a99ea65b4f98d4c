"""The strip under the picture: the torque trace with its cursor, and the colour bars."""

import math
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dem.system import Floats
from experiments.analysis.wall_grid import part_shown
from experiments.case.schema import RPM
from experiments.results.recording import Recording
from experiments.view.preview import Preview, case_facts
from experiments.view.scene.composer import Scene
from experiments.view.scene.scales import Scale
from experiments.view.scene.shapes import Colours
from validation.figures import COLOURS

SHARE_OF_HEIGHT = 0.21
HEIGHT_IN, LEAST_WIDTH_IN, MOST_WIDTH_IN = 1.6, 8.6, 11.0
FONT = 9.5
BAR_PITCH = 0.32


def legend_height(width: int, height: int) -> int:
    """Its share of a picture of that many pixels."""
    return round(min(SHARE_OF_HEIGHT * height, width * HEIGHT_IN / LEAST_WIDTH_IN))


class Legend:
    def __init__(self, recording: Recording) -> None:
        self._is_ring = recording.is_ring
        facts = case_facts(recording) if isinstance(recording, Preview) else []
        self._facts = "\n".join(": ".join(fact) for fact in facts)
        self._load_name = "Weight\ncarried (N)" if self._is_ring else "Torque (N m)"
        if not self._is_ring and part_shown(recording):
            self._load_name = "Torque of these\nballs (N m)"
        self._time, self._load = drum_load(recording)
        self._end = float(max(recording.times[-1], self._time.max(initial=0.0))) or 1.0

    def image(self, scene: Scene, width: int, height: int) -> Colours:
        """As (height, width, 3)."""
        dpi = height / HEIGHT_IN
        figure = Figure(figsize=((width + 0.5) / dpi, (height + 0.5) / dpi), dpi=dpi)
        used = min(1.0, MOST_WIDTH_IN * dpi / width)
        left = (1 - used) / 2
        if self._facts:
            x, anchor = (left + 0.03 * used, "left") if scene.scales else (0.5, "center")
            figure.text(x, 0.5, self._facts, size=FONT + 1, ha=anchor, va="center", linespacing=1.6)
        else:
            start = 0.105 if "\n" in self._load_name else 0.085
            place = left + start * used, 0.28, ((0.515 if scene.scales else 0.955) - start) * used, 0.54
            self._draw_trace(figure, place, scene)
        for row, scale in enumerate(scene.scales.values()):
            bottom = 0.47 + BAR_PITCH * ((len(scene.scales) - 1) / 2 - row)
            roomy = len(scene.scales) < 3
            axes = figure.add_axes((left + 0.575 * used, bottom, 0.39 * used, 0.075 if roomy else 0.05))
            draw_colour_bar(axes, scale)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return np.array(canvas.buffer_rgba())[:height, :width, :3]

    def _draw_trace(self, figure: Figure, place: tuple[float, float, float, float], scene: Scene) -> None:
        shafts, axes = scene.shafts, figure.add_axes(place)
        axes.plot(self._time, self._load, color=COLOURS[0], linewidth=1.1)
        axes.axvline(shafts.time, color=COLOURS[2], linewidth=1.4, clip_on=False)
        caption = f"{shafts.time:.3f} s"
        if not self._is_ring:
            caption += (
                f",  rotor {shafts.rotor_speed / RPM:.0f} rpm,  drum {shafts.drum_speed / RPM:z.0f} rpm"
            )
        axes.set_title(caption, size=FONT, loc="right", pad=5)
        axes.set_xlim(0, self._end)
        axes.update_datalim([(0, 0)])
        axes.autoscale_view()
        axes.set_xlabel("Time (s)", size=FONT, labelpad=1)
        axes.set_ylabel(self._load_name, size=FONT)
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.tick_params(labelsize=FONT - 1, length=2.5, pad=2)
        axes.spines[["top", "right"]].set_visible(False)


def draw_colour_bar(axes: Any, scale: Scale) -> None:
    """A pointed end stands for the values beyond it."""
    is_count = scale.quantity.is_count
    bar = axes.figure.colorbar(
        ScalarMappable(scale.norm, scale.colour_map),
        axes,
        orientation="horizontal",
        extend="neither" if is_count else "both" if scale.low > 0 else "max",
        extendfrac=0.025,
        ticks=MaxNLocator(8, integer=True, min_n_ticks=1)
        if is_count
        else MaxNLocator(6, steps=[1, 2, 5, 10]),
        format="{x:g}",
    )
    if names := scale.quantity.names:
        step = math.ceil(len(names) / 8)
        bar.set_ticks(range(1, len(names) + 1, step), labels=names[::step])
    bar.outline.set_visible(False)
    axes.set_title(scale.quantity.label, size=FONT - 0.5, loc="left", pad=3)
    axes.tick_params(labelsize=FONT - 1, length=2, pad=1)


def drum_load(recording: Recording) -> tuple[Floats, Floats]:
    """The torque on the drum, or the weight on a ring's walls, against time.

    A killed run's series ends at its checkpoint, and the frames after that supply their own contact forces.
    """
    result, series = recording.result, recording.result.series
    on_drum = np.array([float(wall.on_drum) for wall in result.system.walls[0]])
    on_drum *= -1 if result.case.drive.input == "drum" else 1  # Positive when the input must be driven.
    times, loads = [], []
    if series.samples:
        weight, torque = -series["wall_force"][..., 2], series["wall_torque"] * on_drum
        times = list(series["time"])
        loads = list((weight if recording.is_ring else torque)[:, recording.chambers].sum(axis=(1, 2)))
    for frame in np.flatnonzero(recording.times > (times[-1] if times else -1.0)):
        snapshot = recording[int(frame)]
        force = snapshot.walls.force
        torque = (
            -np.cross(recording.wall_points(snapshot), force)[:, 2] * on_drum[snapshot.walls.bodies[:, 1]]
        )
        times.append(snapshot.shafts.time)
        loads.append((force[:, 2] if recording.is_ring else torque).sum())
    return np.array(times), np.array(loads)
