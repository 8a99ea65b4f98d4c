import json
import os
import subprocess
import sys
from dataclasses import replace

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from dem.system import State
from experiments import InputError, View, load_result, resume, run, transient
from experiments.results.result import save_result
from tests.experiments.batch.helpers import ROOT, clutch_dem
from tests.experiments.recorded import CLUTCH, record

SMALL = (240, 220)
BRIEF = CLUTCH | {"solver.revolutions": 0.5}
HEADLESS = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
NO_OPENGL = HEADLESS | {
    "__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull,
    "VTK_DEFAULT_OPENGL_WINDOW": "vtkEGLRenderWindow",
}


def coloured(image):
    return np.ptp(image, axis=2) > 40


def test_balls_and_chains_are_drawn_where_they_are(clutch):
    bare = {"chamber": 1, "camera": "axial", "drum": "hidden", "rotor": False, "legend": False}
    x, y, _ = clutch.state.position[clutch.system.chamber == 0].mean(axis=0)
    for options in ({}, {"chains": True}):
        rows, columns = np.nonzero(coloured(View(clutch, **bare, **options).image((240, 240))))
        assert len(rows) > 500
        assert np.arctan2(120 - rows.mean(), columns.mean() - 120) == pytest.approx(np.arctan2(y, x), abs=0.3)


def test_the_command_writes_a_picture_and_a_page_of_a_ring(ring, tmp_path):
    png, html = tmp_path / "it's a ring.png", tmp_path / "a.html"
    done = clutch_dem(
        "view", ring.folder, "--png", png, "--html", html, "--size", *SMALL, "--json", env=HEADLESS
    )
    assert (json.loads(done.stdout), done.stderr) == ({"png": str(png), "html": str(html)}, "")
    assert Image.open(png).size == SMALL
    assert coloured(np.asarray(Image.open(png))).mean() > 0.05


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_a_movie_holds_every_frame(clutch, tmp_path, name):
    reader = imageio_ffmpeg.read_frames(str(View(clutch).movie(tmp_path / name, (201, 200))))
    assert next(reader)["size"] == (202, 200)
    images = [np.frombuffer(raw, np.uint8).reshape(200, 202, 3) for raw in reader]
    assert len(images) == 7
    assert (coloured(images[0]) != coloured(images[-1])).mean() > 0.02


def test_a_start_with_free_shafts_opens(tmp_path):
    settings = CLUTCH | {"transient.max_time_s": 0.03, "output.frames_per_revolution": 0.2}
    start = record(lambda **options: transient("start", **options), settings, tmp_path)
    assert coloured(View(start, axes="lab", walls="wear", balls="full").image(SMALL)).mean() > 0.05


@pytest.mark.parametrize(("file", "named"), [("a.jpg", r"must end in \.png"), ("no/a.png", "does not exist")])
def test_a_file_that_cannot_be_written_is_refused(clutch, tmp_path, file, named):
    with pytest.raises(InputError, match=named):
        View(clutch).png(tmp_path / file)


def test_a_clip_that_leaves_nothing_is_refused(clutch):
    with pytest.raises(InputError, match="leaves nothing"):
        View(clutch, clip="z=-500")


def test_a_run_leaves_its_picture(tmp_path):
    run(settings=BRIEF, out=tmp_path, threads=1)
    assert coloured(np.asarray(Image.open(tmp_path / "bed.png"))).mean() > 0.05


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize("killed", [False, True])
def test_a_command_draws_in_the_process_that_stood_by_or_else_in_a_new_one(tmp_path, killed):
    program = f"""
import multiprocessing
from experiments.case import load_case
from experiments.simulate import run
from experiments.view import run_picture
case = load_case(None, {BRIEF})
with run_picture.picture_prepared(case):
    (standby,) = multiprocessing.active_children()
    standby.kill() if {killed} else delattr(run_picture, "run_python")
    run(case, out={str(tmp_path)!r}, threads=1)
assert not multiprocessing.active_children()
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
    assert np.array_equal(Image.open(tmp_path / "bed.png"), View(tmp_path).image((900, 750)))


@pytest.mark.parametrize(
    "obstacle",
    [
        "multiprocessing.current_process().daemon = True",
        "threading.Thread(target=threading.Event().wait, daemon=True).start()",
        "sys.modules['taichi'] = sys",
        "sys.platform = 'darwin'",
    ],
)
def test_no_process_stands_by_where_a_fork_is_unsafe(obstacle):
    program = f"""
import multiprocessing, sys, threading
from experiments.case import load_case
from experiments.view.run_picture import picture_prepared
case = load_case()
{obstacle}
with picture_prepared(case):
    assert not multiprocessing.active_children()
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="hides Mesa's EGL")
def test_without_opengl_the_result_stands_and_the_note_says_what_to_install(tmp_path, monkeypatch, capfd):
    monkeypatch.delenv("DISPLAY", raising=False)
    for name, value in NO_OPENGL.items():
        monkeypatch.setenv(name, value)
    run(settings=BRIEF, out=tmp_path, threads=1)
    assert "install libegl1" in capfd.readouterr().err
    assert load_result(tmp_path).summary and not (tmp_path / "bed.png").exists()
    done = clutch_dem("view", tmp_path, "--html", tmp_path / "a.html", "--png", tmp_path / "a.png")
    assert done.returncode == 1 and "install libegl1" in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "a.html").exists()

    (tmp_path / "bed.png").write_bytes(b"drawn on another machine")
    resume(tmp_path)
    assert (tmp_path / "bed.png").read_bytes() == b"drawn on another machine"
    assert "install libegl1" in capfd.readouterr().err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_200_000_balls_and_their_chains_render_in_bounded_memory(clutch, tmp_path):
    grid = np.indices((60, 60, 56)).reshape(3, -1).T
    radius, count = 0.00019, len(grid)
    position = (grid - grid.mean(axis=0)) * 1.999 * radius + [0.012, 0.024, 0]
    sizes = {
        "radius": np.full(count, radius),
        "mass": np.full(count, 1e-7),
        "chamber": np.zeros(count, np.int32),
    }
    system = replace(clutch.system, **sizes)
    save_result(replace(clutch, system=system, state=State.at_rest(position), folder=tmp_path))
    script = f"""
from experiments import View
peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000
View({str(clutch.folder)!r}).image({SMALL})
small = peak()
view = View({str(tmp_path)!r}, chains=True, balls="full", rotor=False)
view.png({str(tmp_path / "a.png")!r}, {SMALL})
print(len(view.recording[-1].pairs.bodies), small, peak())
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=ROOT
    )
    contacts, small_mb, large_mb = map(float, done.stdout.split())
    print(done.stdout)
    assert count > 200_000 and contacts > 500_000
    assert large_mb - small_mb < 500
    assert coloured(np.asarray(Image.open(tmp_path / "a.png"))).mean() > 0.02
