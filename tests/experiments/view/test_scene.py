from itertools import combinations

import numpy as np
import pytest

from experiments import InputError, View
from experiments.case import Case
from experiments.machine.solids import Apparatus
from experiments.view.choices import CHOICES
from experiments.view.scene.scales import Quantity, Scale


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
    hub, _, vane, *others = Apparatus.of(Case(), is_ring=False).rotor(0.0)
    assert hub.is_manifold and vane.is_manifold and len(others) == 5
    assert hub.volume == pytest.approx(np.pi * 0.025**2 * 0.08, rel=0.01)
    assert vane.volume == pytest.approx(0.065 * 0.004 * 0.08, rel=0.01)


def test_a_wall_map_turns_with_its_balls_in_the_lab(clutch):
    view = View(clutch, frame=1, chamber=1, axes="lab", walls="pressure", balls="full", drum="hidden")
    scene = view.composer.scene(view.frame, view.options)
    inner = scene.surfaces[0]
    darkness = 765 - inner.colour.sum(axis=1, dtype=float)
    loaded, bed = (
        (darkness - darkness.min()) @ inner.points[:, :2],
        scene.spheres[0].centre[:, :2].mean(axis=0),
    )
    assert np.cos(scene.shafts.rotor_angle) < 0
    assert loaded @ bed > 0.9 * np.linalg.norm(loaded) * np.linalg.norm(bed)


@pytest.mark.parametrize("chamber", [1, 2, 3])
@pytest.mark.parametrize(("camera", "axes"), [("oblique", "rotor"), ("side", "lab")])
def test_one_chamber_is_named_faces_the_camera_and_is_all_that_is_painted(clutch, chamber, camera, axes):
    view = View(clutch, frame=1, chamber=chamber, walls="pressure", camera=camera, axes=axes)
    scene = view.composer.scene(view.frame, view.options)
    middle = np.radians(120 * chamber - 60) + scene.shafts.rotor_angle * (axes == "lab")
    maps = [surface for surface in scene.surfaces if surface.is_map]
    for sheet in maps:
        aside = np.angle((sheet.points[:, 0] + 1j * sheet.points[:, 1]) * np.exp(-1j * middle), deg=True)
        assert (aside.min(), aside.max()) == pytest.approx((-60, 60), abs=0.01)
    assert (maps[0].normals @ view.composer.sight(view.options).back > 0).all()
    assert f"Chamber {chamber} of 3" in scene.caption


def test_balls_chains_and_walls_have_colours_apart(clutch):
    scales = scene_of(clutch, balls="small", chains=True, walls="pressure").scales.values()
    ramps = [scale.colour_map(np.linspace(0, 1, 50))[:, :3] for scale in scales]
    for first, second in combinations(ramps, 2):
        # Plasma and magma, which look alike, are 0.17 apart by this measure.
        assert np.linalg.norm(first[:, None] - second, axis=2).min(axis=1).mean() > 0.3


def test_each_of_many_chambers_has_a_colour_of_its_own():
    colours = Scale(Quantity("Chamber", "distinct", is_count=True), 1, 9).colours(np.arange(1, 10))
    assert len(np.unique(colours, axis=0)) == 9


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
        ({"elevation": 91}, "elevation is 91: give a number from -90 to 90"),
        ({"azimuth": float("nan")}, "azimuth is nan"),
        ({"zoom": 0}, "zoom is 0"),
        ({"focus": (1, 2)}, "give x, y and z"),
        ({"settings": {"rotor.vanes": 4}}, "a run is shown as it was made"),
        ({"frame": 7}, "from 0 to 6"),
        ({"chamber": 4}, "from 1 to 3"),
        ({"wear_coefficient": 0}, "wear.coefficient"),
    ],
)
def test_bad_options_are_named(clutch, options, named):
    with pytest.raises(InputError, match=named):
        View(clutch, **options)
