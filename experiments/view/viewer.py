"""`View`: one run or case and a choice of what to show, with every way of showing it."""

import html
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from dem.errors import InputError
from experiments.analysis.wall_plot import unrolled
from experiments.display import Block, Displayed, Table
from experiments.results.plotting import FORMATS, Plotted
from experiments.results.storage import replacing
from experiments.running.progress import Progress, silent
from experiments.view import graphics, page, pictures, server
from experiments.view.choices import SIZE
from experiments.view.options import ViewOptions
from experiments.view.preview import case_facts
from experiments.view.scene.shapes import Colours
from experiments.view.subject import Subject
from experiments.view.window import Window

SMALLEST_SIDE, LARGEST_SIDE = 200, 8192
NOTEBOOK_FRAMES = 6
SUFFIXES = {
    "png": (".png",),
    "movie": tuple(pictures.MOVIE_FORMATS),
    "html": (".html", ".htm"),
    "unrolled": tuple(f".{name}" for name in FORMATS),
}


class View(Subject, Displayed, Plotted):
    """A run's folder or Result, ready to look at, as `clutch-dem view` does.

    A case (a TOML file, a Case, or None for the default, with `settings` on top) shows its shape and its fill
    before any run; with `ring`, those of `pack`. `plot` gives a run's wall maps unrolled.

    `frame` counts from 0, or from the end if negative. `chamber` shows one chamber, or one pour of a ring,
    counted from 1. `options` are those of `ViewOptions`. As the value of a notebook cell it shows itself.

    >>> View("runs/run-001", chains=True, clip="z=0").png("chains.png")  # doctest: +SKIP
    """

    def blocks(self) -> list[Block]:
        recording, usual = self.recording, vars(ViewOptions())
        moment = f"frame {self.frame} of 0 to {len(recording) - 1}, at {recording.times[self.frame]:.3f} s"
        chosen = [f"{name}={value!r}" for name, value in vars(self.options).items() if value != usual[name]]
        rows = [
            ("View of", f"{self.name}, {'before the run' if self.is_preview else moment}"),
            *case_facts(recording),
            ("Options", ", ".join(chosen) or "the defaults"),
        ]
        return [Table(rows)]

    def figure(self) -> Figure:
        """Every wall's map unrolled: the chosen one, or else the pressure."""
        walls = "pressure" if self.options.walls == "none" else self.options.walls
        options = self.checked(replace(self.options, walls=walls))
        return unrolled(self.composer.walls.maps(self.frame, options), options.limits)

    def image(self, size: tuple[int, int] = SIZE) -> Colours:
        """The picture as RGB bytes of shape (height, width, 3); `size` is (width, height)."""
        size = _checked_size(size)
        graphics.require_opengl()
        return pictures.still(self, size)

    def png(self, file: str | Path, size: tuple[int, int] = SIZE) -> Path:
        path = check_target(file, "png")
        pictures.save_png(self.image(size), path)
        return path

    def movie(
        self,
        file: str | Path,
        size: tuple[int, int] = SIZE,
        *,
        fps: float = 10.0,
        progress: Progress = silent,
    ) -> Path:
        """Every frame, or a walk round a case, as an .mp4 or a .gif. Odd sizes are rounded up for MP4."""
        path, (width, height) = check_target(file, "movie"), _checked_size(size)
        size, shots = (width + width % 2, height + height % 2), pictures.movie_shots(self)
        if not 0.1 <= fps <= 100:
            raise InputError(f"fps is {fps:g}: give from 0.1 to 100")
        if len(shots) < 2:
            raise InputError("a movie needs frames: run again with output.frames_per_revolution above 0")
        graphics.require_opengl()

        def images() -> Iterator[Colours]:
            for done, image in enumerate(pictures.draw(self, shots, size), 1):
                progress("drawing", done / len(shots))
                yield image

        pictures.write_movie(images(), path, size, fps)
        return path

    def html(self, file: str | Path) -> Path:
        """One file that any browser can turn and play, offline. Making it needs no OpenGL."""
        path = check_target(file, "html")
        with replacing(path) as temporary:
            temporary.write_text(page.make_page(self), encoding="utf-8")
        return path

    def show(self, size: tuple[int, int] = SIZE) -> None:
        """Open a window, and return when it is closed."""
        size = _checked_size(size)
        graphics.require_display()
        Window(self, size).run()

    def serve(self, port: int = 8080) -> None:
        """Serve the view on 127.0.0.1 until interrupted; port 0 takes a free one."""
        server.serve(self, port)

    def _repr_html_(self) -> str:
        source = html.escape(page.make_page(self, NOTEBOOK_FRAMES))
        return f'<iframe srcdoc="{source}" style="width:100%;height:720px;border:0"></iframe>'


def check_target(file: str | Path, kind: str) -> Path:
    """Refuse, before any drawing, a file that cannot be written."""
    path, suffixes = Path(file), SUFFIXES[kind]
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} must end in {' or '.join(suffixes)}")
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: the folder {path.parent} is read-only")
    return path


def _checked_size(size: tuple[int, int]) -> tuple[int, int]:
    if not all(SMALLEST_SIDE <= side <= LARGEST_SIDE for side in size):
        raise InputError(
            f"the size is {size[0]} x {size[1]}: give from {SMALLEST_SIDE} to {LARGEST_SIDE} pixels a side"
        )
    return size
