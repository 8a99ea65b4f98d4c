import numpy as np
import pytest

from experiments import InputError, View
from experiments.machine.solids import Apparatus
from experiments.view.options import CHOICES


def scene_of(run, **options):
    view = View(run, **options)
    return view.composer.scene(view.frame, view.options)


@pytest.mark.parametrize("frame", [0, -1])
def test_every_choice_gives_finite_shapes_and_labelled_bars(clutch, ring, frame):
    for run in (clutch, ring):
        view = View(run, frame=frame, chains=True, clip="y=5")
        for name, choices in CHOICES.items():
            for choice in choices:
                view.change(**{"balls": "full", name: choice})
                scene = view.composer.scene(view.frame, view.options)
                assert all(np.isfinite(surface.points).all() for surface in scene.surfaces)
                for scale in scene.scales.values():
                    assert scale.quantity.is_count or ("(" in scale.quantity.label and scale.low < scale.high)


def test_a_clip_plane_keeps_whole_balls_and_cuts_the_rest(clutch):
    scene = scene_of(clutch, clip="x=-4", chains=True, balls="full", walls="pressure")
    assert len(scene.spheres[0].centre) == (clutch.state.position[:, 0] <= -0.004).sum()
    assert max(surface.points[:, 0].max() for surface in scene.surfaces) == pytest.approx(-0.004, abs=1e-7)
    assert max(tubes.end[:, 0].max() for tubes in scene.tubes) < -0.004 + 1e-7
    dragged_out = View(clutch, walls="pressure")
    dragged_out.change(clip="z=-500")
    assert not dragged_out.composer.scene(0, dragged_out.options).surfaces


def test_the_solids_are_closed_and_have_the_cases_dimensions():
    hub, _, vane, *others = Apparatus(0.09, 0.04, 0.025, 6, 0.004).rotor(0.0)
    assert hub.is_manifold and vane.is_manifold and len(others) == 5
    assert hub.volume == pytest.approx(np.pi * 0.025**2 * 0.08, rel=0.01)
    assert vane.volume == pytest.approx(0.065 * 0.004 * 0.08, rel=0.01)


def test_a_wall_map_turns_with_its_balls_in_the_lab(clutch):
    view = View(clutch, frame=1, chamber=1, axes="lab", walls="pressure", balls="full", drum="hidden")
    scene = view.composer.scene(view.frame, view.options)
    inner = scene.surfaces[0]
    brightness = inner.colour.sum(axis=1, dtype=float)
    loaded, bed = (
        (brightness - brightness.min()) @ inner.points[:, :2],
        scene.spheres[0].centre[:, :2].mean(axis=0),
    )
    assert np.cos(scene.shafts.rotor_angle) < 0
    assert loaded @ bed > 0.9 * np.linalg.norm(loaded) * np.linalg.norm(bed)


def test_limits_hold_until_the_quantity_changes(clutch):
    view = View(clutch, colour="speed", axes="lab", limits=(100, 200))
    assert len(np.unique(view.composer.scene(-1, view.options).spheres[0].colour, axis=0)) == 1
    view.change(drum="glass")
    assert view.options.limits == (100, 200)
    view.change(colour="spin")
    assert view.options.limits is None


def test_the_wear_bar_says_what_is_assumed(clutch):
    label = scene_of(clutch, walls="wear", hardness_gpa=6).scales["walls"].quantity.label
    assert "K 1e-05, H 6 GPa assumed" in label


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"colour": "red"}, "choose from force, speed"),
        ({"color": "speed"}, "no option 'color'"),
        ({"clip": "r=3"}, "such as z=10"),
        ({"limits": (2, 1)}, "the lower first"),
        ({"frame": 7}, "from 0 to 6"),
        ({"chamber": 4}, "from 1 to 3"),
        ({"wear_coefficient": 0}, "wear.coefficient"),
    ],
)
def test_bad_options_are_named(clutch, options, named):
    with pytest.raises(InputError, match=named):
        View(clutch, **options)
