"""A view as one HTML file: the scenes' arrays, and the small WebGL viewer of page.html to draw them."""

import base64
import html
import io
import json
import zlib
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import numpy as np
from PIL import Image

from experiments.view.scene import marks
from experiments.view.scene.camera import AMBIENT, LIGHTS
from experiments.view.scene.composer import Scene
from experiments.view.scene.shapes import Colours, Spheres, Surface, Tubes, arrays_of
from experiments.view.subject import Subject

MOST_FRAMES = 60
MOST_BYTES = 30e6
"""Of the frames before compression; a page always holds at least one."""
LEGEND_SIZE = (1500, 240)


def make_page(view: Subject, most_frames: int = MOST_FRAMES) -> str:
    """With evenly spaced frames, among them the view's own, at which the page opens."""
    composer, options = view.composer, view.options
    frames = _chosen_frames(view, most_frames)
    scales = composer.shared_scales(frames, options)
    numbers: dict[bytes, int] = {}  # What stays the same from frame to frame is stored once.

    def stored(array: np.ndarray) -> int:
        narrow = array.astype(np.float32) if array.dtype.kind == "f" else array
        return numbers.setdefault(zlib.compress(narrow.tobytes()), len(numbers))

    def listed(shapes: Iterable[Spheres | Tubes | Surface]) -> list[dict[str, Any]]:
        return [vars(each) | {name: stored(a) for name, a in arrays_of(each).items()} for each in shapes]

    def described(scene: Scene) -> dict[str, Any]:
        shapes = {kind: listed(getattr(scene, kind)) for kind in ("spheres", "tubes", "surfaces")}
        legend = image_url(view.legend.image(scene, *LEGEND_SIZE)) if options.legend else None
        dial = listed(marks.dial(scene.arrow) if scene.arrow else ())
        return {**shapes, "dial": dial, "legend": legend, "time": scene.shafts.time}

    camera = view.framing(1.0, view.frame)
    vectors = {name: getattr(camera.sight, name).tolist() for name in ("back", "up", "compass")}
    data = {
        "frames": [described(composer.scene(frame, options, scales)) for frame in frames],
        "arrays": [base64.b64encode(packed).decode() for packed in numbers],
        "first": frames.index(view.frame),
        "camera": vectors
        | {
            "target": camera.target.tolist(),
            "halfSide": camera.half_height,
            "depth": camera.distance,
            "zoom": options.zoom,
        },
        "marks": {
            "caption": composer.caption,
            "longestBar": marks.LONGEST_BAR * options.scale_bar,
            "dialReach": marks.DIAL_REACH,
        },
        "light": {"lamps": LIGHTS, "ambient": AMBIENT},
    }
    head, tail = files(__package__).joinpath("page.html").read_text(encoding="utf-8").split("@DATA@")
    return head.replace("@TITLE@", html.escape(view.name)) + json.dumps(data) + tail


def image_url(image: Colours) -> str:
    """A data URL of a PNG."""
    stream = io.BytesIO()
    Image.fromarray(image).save(stream, "PNG")
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _chosen_frames(view: Subject, most: int) -> list[int]:
    scene = view.composer.scene(view.frame, view.options)
    shapes: list[Spheres | Tubes] = [*scene.spheres, *scene.tubes]
    moving = [array.size * min(array.itemsize, 4) for shape in shapes for array in arrays_of(shape).values()]
    size = sum(moving) + sum(surface.colour.nbytes for surface in scene.surfaces)
    count = int(np.clip(MOST_BYTES // max(size, 1), 1, min(most, len(view.recording))))
    frames = np.linspace(0, len(view.recording) - 1, count).round().astype(int)
    frames[np.abs(frames - view.frame).argmin()] = view.frame
    return frames.tolist()
