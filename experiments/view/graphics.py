"""Where OpenGL is missing VTK ends the process, so it is first tried in another one."""

import os
import re
import subprocess
import sys
import time
from functools import cache

from dem.errors import InputError, SimulationError
from experiments.import_guard import search_path

LONGEST_WAIT_S = 600
NO_OPENGL = (
    "no OpenGL was found to draw with. On Debian or Ubuntu install libegl1, libgl1 and libgl1-mesa-dri; "
    "on Red Hat mesa-libEGL and mesa-dri-drivers; on a cluster load a Mesa module. "
    "`clutch-dem view DIR --html FILE` needs none"
)
_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
if window.SupportsOpenGL():
    print(window.GetClassName())
"""
_RENDERER = _PROBE + "    print(window.ReportCapabilities())"


def has_opengl() -> bool:
    """Tried afresh, to explain a failure."""
    return bool(run_python(_PROBE).stdout.strip())


def require_opengl() -> None:
    if not _window_kind():
        raise SimulationError(NO_OPENGL)


def require_display() -> None:
    unset = sys.platform == "linux" and not os.environ.get("DISPLAY")
    if unset or _window_kind() in ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"):
        raise InputError("there is no display for a window: use --png, --movie, --html or --serve")
    require_opengl()


def try_rendering() -> tuple[str, float]:
    """The name of what draws here, empty if nothing can, and the seconds to an empty picture."""
    start = time.perf_counter()
    said = run_python(_RENDERER).stdout
    named = re.search(r"OpenGL renderer string:\s*(.+)", said)
    return named[1] if named else said.partition("\n")[0], time.perf_counter() - start


@cache
def _window_kind() -> str:
    """VTK's name for the kind of window that works here; empty if none does."""
    return run_python(_PROBE).stdout.strip()


def run_python(code: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    # -P: a folder named experiments in the working directory must not stand in for ours.
    command = [sys.executable, "-P", "-c", code, *arguments]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(search_path())}
    try:
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, errors="replace", timeout=LONGEST_WAIT_S
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"drawing took over {LONGEST_WAIT_S} s")
