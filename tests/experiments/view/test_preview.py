import json

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from experiments import InputError, View, load_case
from experiments.view import pictures
from tests.experiments.batch.helpers import clutch_dem
from tests.experiments.recorded import CLUTCH, RING

EMPTY_SECOND = {"rotor.vanes": 2, "balls.chamber_masses_kg": [0.02, 0]}


def test_a_case_shows_the_fill_that_its_run_starts_from(clutch, ring):
    for run, view in ((clutch, View(load_case(settings=CLUTCH))), (ring, View(None, RING, ring=True))):
        first = View(run).recording[0]
        assert view.recording[0].position == pytest.approx(first.position, abs=1e-8)
        assert "before the run" in view.composer.caption and "before the run" in str(view)


def test_the_command_draws_a_case_file_and_writes_nothing_else(tmp_path):
    (tmp_path / "my case.toml").write_text("".join(f"{key} = {value}\n" for key, value in CLUTCH.items()))
    words = ["--set", "balls.diameter_mm=[4, 7]", "--png", "a.png", "--html", "a.html", "--size", 240, 220]
    done = clutch_dem("view", "my case.toml", *words, "--json", cwd=tmp_path)
    assert (json.loads(done.stdout), done.stderr) == ({"png": "a.png", "html": "a.html"}, "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.html", "a.png", "my case.toml"]
    red, _, blue = np.asarray(Image.open(tmp_path / "a.png"), int)[:170].T
    assert (red > blue + 60).mean() > 0.02 and (blue > red + 60).mean() > 0.02


def test_the_movie_of_a_case_goes_round_it(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "ORBIT_SHOTS", 3)
    _, *images = imageio_ffmpeg.read_frames(str(View(None, CLUTCH).movie(tmp_path / "a.gif", (200, 200))))
    assert len(set(images)) == 3


def test_every_choice_that_is_offered_can_be_drawn():
    view = View(None, CLUTCH)
    for name, choices in view.choices.items():
        for choice in reversed(choices):
            view.change(**{name: choice})
            assert view.composer.scene(0, view.options).caption


@pytest.mark.parametrize(
    ("source", "options", "named"),
    [
        (None, {"settings": CLUTCH, "chains": True}, "chains cannot be shown before a run"),
        (None, {"settings": CLUTCH, "colour": "force"}, "choose from steel, size"),
        (None, {"settings": CLUTCH | {"balls.mass_kg": 9}}, "balls.mass_kg"),
        (None, {"settings": EMPTY_SECOND, "chamber": 2}, "chamber 2 holds no balls"),
        ("missing.toml", {}, "missing.toml"),
    ],
)
def test_what_a_case_cannot_show_is_named(source, options, named):
    with pytest.raises(InputError, match=named):
        View(source, **options)
