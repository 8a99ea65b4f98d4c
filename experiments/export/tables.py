"""CSV tables, with the unit in each column's name."""

import csv
from collections.abc import Iterable
from pathlib import Path

from experiments.export.selection import Selection
from experiments.results.series import Columns
from experiments.results.tables import frame_columns


def write_balls(selection: Selection, path: Path) -> None:
    _write_frames("balls", selection, path)


def write_contacts(selection: Selection, path: Path) -> None:
    _write_frames("contacts", selection, path)


def write_wall_contacts(selection: Selection, path: Path) -> None:
    _write_frames("wall_contacts", selection, path)


def write_series(selection: Selection, path: Path) -> None:
    """Every sample of the run, whatever the frames."""
    _write(path, [selection.recording.series_columns()])


def _write_frames(name: str, selection: Selection, path: Path) -> None:
    recording = selection.recording
    _write(path, (frame_columns(name, recording, frame, selection.axes) for frame in selection.frames))


def _write(path: Path, blocks: Iterable[Columns]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for index, block in enumerate(blocks):
            if not index:
                writer.writerow(block)
            texts = (
                map("{:.9g}".format if column.dtype.kind == "f" else str, column.tolist())
                for column in block.values()
            )
            writer.writerows(zip(*texts, strict=True))
