"""Redraws the README's picture, the manual's labelled drawing and gallery, and the plots of `run` and `pack`.

    python scripts/make_gallery.py [RUNS]

The runs that it needs are made in RUNS, by default runs/gallery, unless they are already there.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from draw_anatomy import draw_anatomy
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from experiments import Recording, View, load_result, pack, run, transient
from experiments.results.folder import RESULT
from experiments.view.scene.legend import FONT, draw_colour_bar

IMAGES = Path(__file__).parents[1] / "docs" / "images"
PANEL_IN, TITLE_IN, BAR_IN = 3.2, 0.28, 0.6


def make_runs(parent: Path) -> tuple[Path, Path, Path, Path]:
    """The default clutch, the default pours, one wider ring, and a start from rest."""
    clutch, pours, ring, start = (parent / name for name in ("clutch", "pours", "ring", "start"))
    if not (clutch / RESULT).exists():
        run(out=clutch, overwrite=True)
    if not (pours / RESULT).exists():
        pack(settings={"output.frames_per_revolution": 0}, out=pours, overwrite=True)
    if not (ring / RESULT).exists():
        pack(settings={"packing.gap_factor": 0.7, "packing.pours": 1}, out=ring, overwrite=True)
    if not (start / RESULT).exists():
        quick = {"load.inertia_kg_m2": 0.02, "transient.max_time_s": 0.3, "output.frames_per_revolution": 6}
        transient("start", settings=quick, out=start, overwrite=True)
    return clutch, pours, ring, start


def save_plot(name: str, folder: Path) -> None:
    """The plot that the run leaves in its own folder."""
    result = load_result(folder)
    result.plot(IMAGES / name)


def save_row(name: str, panels: dict[str, tuple[Path, dict[str, Any]]], dpi: int = 110) -> None:
    """Titled views side by side, each over its colour bar."""
    height, count = TITLE_IN + PANEL_IN + BAR_IN, len(panels)
    figure = Figure(figsize=(PANEL_IN * count, height), dpi=dpi)
    side = round(PANEL_IN * dpi)
    for column, (title, (folder, options)) in enumerate(panels.items()):
        view = View(folder, legend=False, **options)
        figure.figimage(view.image((side, side)), column * side, round(BAR_IN * dpi))
        figure.text((column + 0.1) / count, 1 - 0.75 * TITLE_IN / height, title, size=FONT + 1)
        for scale in view.composer.scene(view.frame, view.options).scales.values():
            place = (column + 0.1) / count, 0.42 * BAR_IN / height, 0.8 / count, 0.15 * BAR_IN / height
            draw_colour_bar(figure.add_axes(place), scale)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    save_small(np.array(canvas.buffer_rgba())[..., :3], name)


def save_small(pixels: np.ndarray, name: str) -> None:
    """Six bits a channel look the same as eight, and nearly halve a PNG of shaded balls."""
    Image.fromarray(pixels | 3).save(IMAGES / name, optimize=True)


def draw_shapes(parent: Path) -> None:
    """The examples of other shapes, and the maps on their parts."""
    swept, mill, shot = (parent / name for name in ("swept-rotor", "ball-mill", "shot-coupling"))
    for folder in (swept, mill, shot):
        if not (folder / RESULT).exists():
            run(IMAGES.parents[1] / "examples" / f"{folder.name}.toml", out=folder, overwrite=True)
    save_row(
        "shapes.png",
        {
            "swept-rotor.toml": (swept, {}),
            "ball-mill.toml": (mill, {"colour": "speed"}),
            "shot-coupling.toml (invented)": (shot, {}),
        },
    )
    save_row(
        "shapes-maps.png",
        {
            "--walls pressure --mapped rotor": (swept, {"walls": "pressure", "mapped": "rotor"}),
            "--walls wear": (mill, {"walls": "wear"}),
            "--walls wear --mapped rotor": (shot, {"walls": "wear", "mapped": "rotor"}),
        },
    )
    save_row(
        "shot-coupling.png",
        {
            "The wavy disc, from a mesh": (shot, {"balls": "hidden", "azimuth": 62}),
            "The shot, cut through the axis": (shot, {"clip": "x=0", "azimuth": 62}),
            "Its pressure on the disc": (shot, {"walls": "pressure", "mapped": "rotor"}),
        },
    )


def main() -> None:
    parent = Path(sys.argv[1] if len(sys.argv) > 1 else "runs/gallery")
    clutch, pours, ring, start = make_runs(parent)
    draw_shapes(parent)
    draw_anatomy(clutch)
    save_plot("torque.png", clutch)
    save_plot("porosity-profiles.png", pours)
    save_row(
        "clutch.png",
        {
            "(a) The bed at 832 rpm": (clutch, {}),
            "(b) Its force chains": (clutch, {"chains": True}),
            "(c) Its load on the drum": (clutch, {"walls": "pressure"}),
        },
        dpi=160,
    )
    save_small(View(clutch, frame=6, colour="spin").image((900, 750)), "view-picture.png")
    save_row(
        "view-options.png",
        {
            "--colour layer --clip z=0": (clutch, {"colour": "layer", "clip": "z=0"}),
            "--colour chamber --drum glass": (clutch, {"colour": "chamber", "drum": "glass"}),
            "--walls wear": (clutch, {"walls": "wear"}),
        },
    )
    save_row(
        "view-cameras.png",
        {
            "--camera axial": (clutch, {"camera": "axial"}),
            "--zoom 3 --focus 75 30 20": (clutch, {"zoom": 3, "focus": (75, 30, 20)}),
            "--chamber 2 --walls pressure": (clutch, {"chamber": 2, "walls": "pressure"}),
        },
    )
    View(clutch).plot(IMAGES / "view-unrolled.png")
    mix = {"rotor.vanes": 4, "balls.diameter_mm": [5, 9]}
    save_small(View(settings=mix).image((780, 650)), "view-case.png")
    save_row(
        "view-ring.png",
        {
            "--colour force": (ring, {}),
            "--chains --drum glass": (ring, {"chains": True, "drum": "glass"}),
            "--walls pressure": (ring, {"walls": "pressure"}),
        },
    )
    recording = Recording(start)
    series = recording.result.series
    since_start = recording.times - series["time"][series["rotor_speed"] == 0][-1]
    in_lab = {"colour": "speed", "limits": (0, 8), "axes": "lab", "camera": "axial"}
    save_row(
        "view-start.png",
        {
            f"{since_start[frame]:.2f} s after switching on": (start, {**in_lab, "frame": frame})
            for frame in np.searchsorted(since_start, [0.0, 0.09, 0.28])
        },
    )


if __name__ == "__main__":
    main()
