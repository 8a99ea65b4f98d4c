"""Pictures and movies, drawn off screen."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from experiments.results.storage import replacing
from experiments.view.options import ViewOptions
from experiments.view.scene.legend import legend_height
from experiments.view.scene.shapes import Colours
from experiments.view.stage import Stage
from experiments.view.subject import Subject

SUPERSAMPLING = 2
WIDEST_BUFFER = 4096
ORBIT_SHOTS = 36
SHADE_REACH = 0.09
"""In drum radii."""
# A palette for each GIF frame lets ffmpeg write as it goes.
_GIF_FILTER = "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none"
MOVIE_FORMATS = {
    ".mp4": {"codec": "libx264", "output_params": ["-crf", "18", "-movflags", "+faststart", "-f", "mp4"]},
    ".gif": {"codec": "gif", "pix_fmt_out": "pal8", "output_params": ["-vf", _GIF_FILTER, "-f", "gif"]},
}


def draw(view: Subject, shots: Sequence[tuple[int, ViewOptions]], size: tuple[int, int]) -> Iterator[Colours]:
    """One image of `size` pixels for each frame and its options, all to one scale and in the same colours.

    Without OpenGL this ends the process: see `graphics.require_opengl`.
    """
    width, strip = size[0], legend_height(*size) if view.options.legend else 0
    height, frames = size[1] - strip, sorted({frame for frame, _ in shots})
    factor = SUPERSAMPLING if SUPERSAMPLING * max(size) <= WIDEST_BUFFER else 1
    scales = view.composer.shared_scales(frames, view.options) if len(frames) > 1 else None
    cameras = [view.framing(width / height, frames[-1], options) for _, options in shots]
    half_height = max(camera.half_height for camera in cameras)
    stage = Stage.off_screen((factor * width, factor * height), factor)
    try:
        if not view.options.shows_bare_maps:  # Shade would pass for a higher value.
            stage.shade_crevices(SHADE_REACH * view.composer.apparatus.radius)
        for (frame, options), camera in zip(shots, cameras, strict=True):
            scene = view.composer.scene(frame, options, scales)
            stage.put(scene)
            stage.aim(replace(camera, half_height=half_height))
            image = np.asarray(Image.fromarray(stage.image()).reduce(factor))
            yield np.vstack([image, view.legend.image(scene, width, strip)]) if strip else image
    finally:
        stage.close()


def still(view: Subject, size: tuple[int, int]) -> Colours:
    (image,) = draw(view, [(view.frame, view.options)], size)
    return image


def movie_shots(view: Subject) -> list[tuple[int, ViewOptions]]:
    """Every frame of a run. A case has only one, so the camera goes once round it."""
    if not view.is_preview:
        return [(frame, view.options) for frame in range(len(view.recording))]
    sight = view.composer.sight(view.options)
    azimuths = (sight.azimuth + np.linspace(0, 360, ORBIT_SHOTS, endpoint=False)) % 360
    return [(0, replace(view.options, azimuth=each, elevation=sight.elevation)) for each in azimuths]


def save_png(image: Colours, path: Path) -> None:
    with replacing(path) as temporary:
        Image.fromarray(image).save(temporary, "PNG")


def write_movie(images: Iterable[Colours], path: Path, size: tuple[int, int], fps: float) -> None:
    import imageio_ffmpeg

    with replacing(path) as temporary:
        settings = MOVIE_FORMATS[path.suffix.lower()]
        writer = imageio_ffmpeg.write_frames(
            str(temporary.absolute()),
            size,
            fps=fps,
            quality=None,
            macro_block_size=1,
            ffmpeg_log_level="error",
            **settings,
        )
        writer.send(None)
        try:
            for image in images:
                writer.send(np.ascontiguousarray(image))
        finally:
            writer.close()
