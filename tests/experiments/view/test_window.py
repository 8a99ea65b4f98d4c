"""The real window on a virtual screen, driven by real key presses and clicks."""

import os
import subprocess
import sys

import pytest
from PIL import Image

from tests.experiments.batch.helpers import clutch_dem, wait_until
from tests.experiments.recorded import program

SCRIPT = """
import sys
from experiments import View
from experiments.view.scene.composer import Composer

compose = Composer.scene
def logged(self, frame, options):
    print(frame, options.colour, options.walls, options.clip, options.azimuth is None, flush=True)
    return compose(self, frame, options)
Composer.scene = logged
View(sys.argv[1], frame=2).show((500, 480))
"""


@pytest.fixture
def screen():
    words = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "640x600x24"]
    with subprocess.Popen([program("Xvfb"), *words], stdout=subprocess.PIPE, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


def test_keys_menu_and_sliders_drive_the_window(clutch, screen, tmp_path):
    xdotool, log = program("xdotool"), tmp_path / "log"

    def do(*words):
        done = subprocess.run(
            [xdotool, *map(str, words)], env=screen, capture_output=True, text=True, timeout=120
        )
        return done.stdout.strip()

    def shows(words):
        wait_until(lambda: any(line.startswith(words) for line in log.read_text().splitlines()), 120)

    def click(x, y):
        do("mousemove", "--window", window, x, y, "click", 1)

    with log.open("w") as stream:
        command = [sys.executable, "-c", SCRIPT, clutch.folder]
        process = subprocess.Popen(command, env=screen, stdout=stream, stderr=subprocess.PIPE, text=True)
    try:
        window = do("search", "--sync", "--name", "recorded-clutch - clutch-dem")
        do("mousemove", "--window", window, 300, 200, "key", "c", "Right")
        shows("3 speed none None")
        click(60, 144)
        shows("3 speed pressure None")
        click(110, 462)
        shows("1 speed pressure None")
        do(
            "mousemove",
            "--window",
            window,
            300,
            200,
            "mousedown",
            1,
            "mousemove_relative",
            40,
            0,
            "mouseup",
            1,
        )
        shows("1 speed pressure None False")
        do("key", "x")
        click(400, 76)
        shows("1 speed pressure x=2")
        do("key", "space")
        shows("2 speed pressure x=2")
        do("key", "space", "s")
        saved = clutch.folder / "view-001.png"
        wait_until(saved.exists, 120)
        assert Image.open(saved).size == (500, 480)
        do("key", "q")
        assert (process.communicate(timeout=120)[1], process.returncode) == ("", 0)
    finally:
        process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_other_ways_are_named(clutch):
    done = clutch_dem("view", clutch.folder, env=os.environ | {"DISPLAY": ""})
    assert done.returncode == 2 and "--png, --movie, --html or --serve" in done.stderr
