import numpy as np
import pytest
from PIL import ImageColor

from experiments import View
from experiments.machine.solids import WHOLE, Apparatus
from experiments.view.options import ViewOptions
from experiments.view.scene import marks
from experiments.view.scene.camera import Sight, framing

SIZE = (300, 240)
BARE = {"legend": False, "drum": "hidden", "rotor": False}


def inked(image):
    return (image.max(axis=2) < 130) & (np.ptp(image, axis=2) < 30)


@pytest.mark.parametrize(
    ("is_ring", "angles", "back"),
    [
        (False, (0, 0), (0, 0, 1)),
        (False, (90, 0), (1, 0, 0)),
        (False, (40, 90), (0, 1, 0)),
        (True, (90, 0), (0, 1, 0)),
    ],
)
def test_azimuth_turns_round_the_vertical_and_elevation_rises_against_gravity(is_ring, angles, back):
    assert Sight(*angles, is_ring).back == pytest.approx(back, abs=1e-12)


def test_any_drum_fits_and_is_opened_towards_any_camera():
    rng = np.random.default_rng(1)
    for _ in range(40):
        apparatus = Apparatus(0.05, 0.05 * 10 ** rng.uniform(-1.5, 1), 0.02)
        sight, aspect = (
            Sight(rng.uniform(-180, 180), rng.uniform(-90, 90), False),
            10 ** rng.uniform(-0.5, 0.5),
        )
        assert vars(Sight.along(sight.back, is_ring=False)) == pytest.approx(vars(sight))
        camera = framing(apparatus, sight, ViewOptions(), aspect, 0.0, captioned=False)
        points = np.vstack([solid.points for solid in apparatus.rotor(0.0)] + [apparatus.envelope(0.0)])
        seen = (points - camera.target) @ np.array([np.cross(sight.up, sight.back) / aspect, sight.up]).T
        assert 0.6 < np.abs(seen).max() / camera.half_height < 1
        middle = np.mean(sight.cutaway.rim)
        assert not sight.sees_rim or np.cos(middle - sight.bearing) == pytest.approx(-1)
        assert sight.cutaway.open_side * sight.back[2] >= 0


def test_seen_along_its_axis_a_cut_drum_keeps_its_whole_rim(clutch, ring):
    for run in (clutch, ring):
        view = View(run, camera="axial")
        assert view.composer.sight(view.options).cutaway.rim == WHOLE


@pytest.mark.parametrize(
    ("options", "bar_mm"), [({}, 10), ({"azimuth": 40, "elevation": 25, "zoom": 0.4}, 20)]
)
def test_the_scale_bar_measures_the_drum(clutch, options, bar_mm):
    """A disc's longest chord is its diameter from any side."""
    view = View(clutch, **BARE, **{"camera": "axial"} | options, walls="wear", arrow=False, clip="z=-10.9")
    image = view.image(SIZE)
    rows, columns = np.nonzero(np.ptp(image, axis=2) > 30)
    angles = np.linspace(0, np.pi, 90)
    diameter = np.ptp(np.outer(rows, np.cos(angles)) + np.outer(columns, np.sin(angles)), axis=0).max()
    bar = inked(image[-9:]).sum(axis=1).max()
    assert diameter / bar * bar_mm == pytest.approx(80, rel=0.04)


def test_the_arrows_point_the_way_that_the_balls_go(clutch):
    snapshot = View(clutch).recording[-1].seen_from("lab")
    turning = np.cross(snapshot.position, snapshot.velocity)[:, 2].mean()
    view = View(clutch)
    _, *parts = marks.dial(view.composer.scene(-1, view.options).arrow)
    for shaft, head in zip(parts[::2], parts[1::2], strict=True):
        assert np.cross(shaft.points.mean(axis=0), head.points.mean(axis=0))[2] * turning > 0


@pytest.mark.parametrize(("azimuth", "elevation", "rises"), [(90, 19, True), (-90, 41, False)])
def test_from_the_side_the_arrow_is_the_near_one(clutch, azimuth, elevation, rises):
    """Turning about +z, the side at +x rises. An arrowhead narrows towards its tip."""
    image = View(clutch, **BARE, balls="hidden", azimuth=azimuth, elevation=elevation).image((480, 480))
    widths = inked(image[408:440, 400:]).sum(axis=1)
    widest = widths.argmax()
    assert widths.max() >= 8
    assert (widths[widest - 4] > widths[widest + 4]) == rises


def test_a_ring_has_no_arrow(ring):
    assert not inked(View(ring, **BARE, balls="hidden").image(SIZE)[120:, 150:]).any()


def test_from_the_side_a_map_is_unhidden_and_has_the_colours_of_its_bar(clutch):
    view = View(clutch, walls="wear", camera="side", legend=False, limits=(-2, -1))
    middle = view.image(SIZE)[40:200, 135:165].astype(int)
    assert (np.abs(middle - ImageColor.getrgb("#800026")).max(axis=2) <= 2).mean() > 0.85


def test_zoom_closes_in_on_the_focus(clutch):
    ball = clutch.state.position[clutch.state.position[:, 2].argmax()]
    image = View(clutch, **BARE, camera="axial", focus=1000 * ball, zoom=30, colour="chamber").image(SIZE)
    assert (np.ptp(image[40:180, 80:220], axis=2) > 30).mean() > 0.9
