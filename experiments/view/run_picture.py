"""The picture that a run leaves. Another process draws it, because a renderer that fails ends its own.

Loading the libraries takes longer than drawing. So a command forks that process before it starts the solver:
the copy shares what is loaded by then, loads VTK while the balls move, and waits to be told the folder.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from experiments.case import Case
from experiments.results.folder import PICTURE
from experiments.results.result import Result
from experiments.view.graphics import LONGEST_WAIT_S, NO_OPENGL, has_opengl, run_python

SIZE = (900, 750)
_DRAW = f"import sys; from {__name__} import draw; draw(sys.argv[1])"
_DRIVERS = {"numba", "taichi", "vtkmodules"}
"""Once loaded, these may hold threads or a graphics card, which a fork cannot take along."""


class _Standby:
    """A forked process that draws one picture."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("fork")
        theirs, self._ours = context.Pipe(duplex=False)
        self._process = context.Process(target=self._serve, args=(theirs,))
        self._process.start()
        theirs.close()

    def ask(self, folder: Path) -> None:
        with suppress(OSError), self._ours:  # It has died, or has been asked already.
            self._ours.send(folder.absolute())

    def has_drawn(self) -> bool:
        self._process.join(LONGEST_WAIT_S)
        return self._process.exitcode == 0

    def dismiss(self) -> None:
        self._ours.close()
        self._process.kill()
        self._process.join()

    def _serve(self, requests: Any) -> None:
        self._ours.close()  # So that the wait ends if the command is killed.
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        import_module("experiments.view.pictures")
        draw(requests.recv())


_standbys: list[_Standby] = []


@contextmanager
def picture_prepared(case: Case) -> Iterator[None]:
    """Has a process stand by for the picture of one run of `case`, where a fork is safe."""
    if case.output.frames_per_revolution and _may_fork():
        import_module("validation.figures")  # Matplotlib, which the plot needs too.
        with suppress(OSError):
            _standbys.append(_Standby())
    try:
        yield
    finally:
        while _standbys:
            _standbys.pop().dismiss()


def _may_fork() -> bool:
    alone = threading.active_count() == 1 and not _DRIVERS & set(sys.modules)
    in_a_pool = multiprocessing.current_process().daemon  # Its workers may not have children of this kind.
    return sys.platform == "linux" and alone and not in_a_pool


def begin_picture(result: Result) -> None:
    """Set any process that stands by to work. `leave_picture` waits for it."""
    for standby in _standbys:
        standby.ask(result.folder)


def leave_picture(result: Result) -> None:
    """Draw a finished run into its folder, if it records frames. A failure costs only a note."""
    if not result.case.output.frames_per_revolution:
        return
    begin_picture(result)
    if any(standby.has_drawn() for standby in _standbys):
        return
    if (drawn := run_python(_DRAW, str(result.folder))).returncode:
        said = (drawn.stderr.strip().splitlines() or ["the renderer stopped"])[-1].split("Error: ", 1)[-1]
        cause = said if has_opengl() else NO_OPENGL
        print(f"note: the result is saved, but not {PICTURE}: {cause}", file=sys.stderr)


def draw(folder: str | Path) -> None:
    """In this process, which ends if there is no OpenGL."""
    from experiments.view import pictures

    pictures.save_png(pictures.still(pictures.Subject(folder), SIZE), Path(folder, PICTURE))
