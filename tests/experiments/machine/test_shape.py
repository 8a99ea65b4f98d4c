"""The description of a shape, against geometry worked out by hand or counted on a grid."""

import math

import numpy as np
import pytest
from scipy.stats.qmc import Sobol

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.walls import clearance
from experiments import balance, load_case, model, size, startup
from experiments.batch.naming import case_name
from experiments.machine.bodies import drum_body, rotor_body
from experiments.machine.fit import chamber_area, check_clutch
from experiments.machine.shape import shape_of
from experiments.machine.shape_checks import pinch_warnings
from experiments.machine.wall_groups import wall_groups
from experiments.rigs.filling import loose_fill
from packing.measures import neighbour_pairs

SWEEP, BEND = "rotor.vane_sweep_deg", "rotor.vane_bend_radius_mm"
TIP, SIDE = "rotor.vane_tip_gap_mm", "rotor.vane_side_gap_mm"
NO_ROTOR = {"rotor.vanes": 0, "rotor.hub_radius_mm": 0, "drive.input": "drum"}
SHAPES = [
    ({SWEEP: 25}, "planes"),
    ({SWEEP: -45}, "planes"),
    ({SWEEP: 8}, "planes"),
    ({SWEEP: 10, "rotor.vanes": 3}, "bars"),
    ({SWEEP: 10, "rotor.vanes": 2}, "bars"),
    ({SWEEP: 30, BEND: 80}, "bars"),
    ({SWEEP: -20, BEND: -70, "rotor.vane_thickness_mm": 0.2}, "bars"),
    ({TIP: 0.5, SIDE: 0.5}, "bars"),
    ({SWEEP: 25, "rotor.vanes": 2}, "open"),
    ({SWEEP: 35, TIP: 16}, "open"),
    ({SIDE: 16}, "open"),
    ({TIP: 8, SIDE: 6}, "open"),
    ({**NO_ROTOR, "drum.ribs": 48, "drum.rib_height_mm": 12}, "open"),
    ({"rotor.vanes": 1}, "open"),
    ({TIP: 25, "drum.ribs": 9, "drum.rib_height_mm": 8}, "open"),
    ({**NO_ROTOR, "drum.ribs": 4, "drive.speed_rpm": 50}, "open"),
]
each_shape = pytest.mark.parametrize("settings", [settings for settings, _ in SHAPES], ids=str)


def shape(settings):
    return shape_of(load_case(None, settings))


def distances(walls, points):
    return np.min([clearance(wall, Vec3(*points.T)).distance for wall in walls], axis=0)


def test_the_published_clutch_keeps_its_walls():
    names = ("inner", "side_low", "side_high", "hub", "vane_pushing", "vane_ahead")
    assert shape({}).wall_names == names
    assert shape({"rotor.vanes": 2}).wall_names == names[:-1]
    assert list(wall_groups(names)) == ["inner", "sides", "total", "vanes"]


def test_groups_hold_each_member_s_own_walls():
    found = shape({TIP: 20, "drum.ribs": 11})
    on_drum = [bool(wall.on_drum) for wall in found.walls(0)]
    assert on_drum[found.groups["total"]] == [True] * 14
    assert on_drum[found.groups["vanes"]] == [False] * 7
    assert found.wall_names[found.groups["ribs"]] == tuple(f"rib_{rib}" for rib in range(11))


@pytest.mark.parametrize(("settings", "form"), SHAPES, ids=str)
def test_the_cheapest_exact_walls_are_chosen(settings, form):
    found = shape(settings)
    assert (found.has_half_spaces, found.sealed) == (form == "planes", form != "open")


def test_a_positive_sweep_makes_the_tip_trail():
    # Closed-form: a chord at the angle s to the radius R lies at asin(R sin s / r) - s on the radius r.
    expected = math.asin(90 * math.sin(math.radians(25)) / 60) - math.radians(25)
    assert shape({SWEEP: 25}).vane_angle(0.06) == pytest.approx(expected, rel=1e-4)


def test_a_positive_bend_makes_the_convex_face_lead():
    vane = shape({BEND: 100}).vanes[0]
    tip, middle, root = vane.points([0, vane.length / 2, vane.length])
    assert middle[1] > (tip[1] + root[1]) / 2
    assert np.linalg.norm(middle - [0.09, -0.1]) == pytest.approx(0.1)


@pytest.mark.parametrize("settings", [{}, {SWEEP: 40}, {SWEEP: -30, BEND: -60}], ids=str)
def test_the_gaps_are_the_narrowest_clearances(settings):
    wall = shape({**settings, TIP: 7, SIDE: 3}).vanes[2].wall()
    angle = np.linspace(0, 2 * np.pi, 20_000)
    rim = 0.09 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
    assert distances([wall], rim).min() == pytest.approx(0.007, rel=1e-4)
    assert distances([wall], rim * 0.7 + [0, 0, 0.04]).min() == pytest.approx(0.003)


@each_shape
def test_free_area_and_masses_agree_with_counting_points_in_the_solver_s_walls(settings):
    case = load_case(None, settings)
    found, points = shape_of(case), (2 * Sobol(3, seed=1).random_base2(14) - 1) * [0.09, 0.09, 0.04]
    free = sum(distances(found.walls(chamber), points) > 0 for chamber in range(found.chambers))
    if not found.has_half_spaces:
        walls = [wall for chamber in range(found.chambers) for wall in found.walls(chamber)]
        free = (distances(walls, points) > 0) & ~found.is_walled_in(points)
    assert free.max() == 1
    assert len(case.chamber_masses) * chamber_area(case) == pytest.approx(free.mean() * 0.18**2, rel=0.02)

    squares = np.square(points[:, :2]).sum(axis=1)
    solid = squares < found.hub_radius**2
    if found.vanes:
        solid |= (distances([vane.wall() for vane in found.vanes], points) < 0) & (squares < 0.09**2)
    box = 7850 * 0.18**2 * 0.08
    assert rotor_body(case) == pytest.approx((box * solid.mean(), box * (solid * squares).mean()), rel=0.05)


def test_ribs_weigh_on_the_drum():
    plain, ribbed = (drum_body(load_case(None, {**NO_ROTOR, "drum.ribs": ribs})) for ribs in (0, 8))
    mass = 8 * 7850 * 0.005 * 0.005 * 0.08
    assert np.subtract(ribbed, plain) == pytest.approx([mass, mass * 0.0875**2], rel=1e-3)


@each_shape
def test_the_fill_touches_nothing_and_lies_between_its_own_vanes(settings):
    case = load_case(None, {**settings, "balls.diameter_mm": [9, 13], "balls.mass_kg": 2.2})
    check_clutch(case)
    found, (radius, position, chamber) = shape_of(case), loose_fill(case)
    assert 7850 * 4 / 3 * np.pi * (radius**3).sum() == pytest.approx(2.2, rel=0.03)
    assert not len(neighbour_pairs(position, radius, 0 * chamber))
    for number in range(found.chambers):
        mine = chamber == number
        assert np.all(distances(found.walls(number), position[mine]) > radius[mine])
    assert not found.is_walled_in(position).any()
    assert np.ptp(np.bincount(found.chamber_at(position))) <= (0 if found.sealed else 0.2 * len(radius) / 6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gap", [2, 4, 9.5])
def test_no_ball_of_the_fill_sticks_in_a_narrow_gap(gap, seed):
    small = {"balls.diameter_mm": 10, "drum.width_mm": 36, "balls.mass_kg": 1.4}
    assert len(loose_fill(load_case(None, {**small, TIP: gap, "solver.seed": seed}))[0]) == 342


def test_a_slow_drum_is_filled_from_the_bottom_and_a_fast_one_all_round():
    slow, fast = (
        loose_fill(load_case(None, {**NO_ROTOR, "balls.diameter_mm": 12, "drive.speed_rpm": speed}))[1]
        for speed in (50, 800)
    )
    assert slow[:, 1].max() < 0.015 < 0.08 < fast[:, 1].max()


def test_an_open_bed_starts_with_the_masses_given_between_its_vanes():
    masses = {"rotor.vanes": 3, "balls.chamber_masses_kg": [1.0, 0, 0.5], "balls.diameter_mm": 10, SIDE: 12}
    case = load_case(None, masses)
    counts = np.bincount(shape_of(case).chamber_at(loose_fill(case)[1]))
    assert counts == pytest.approx([243, 0, 122], abs=8)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"drum.ribs": 4}, "the ribs would hit the vanes"),
        ({"drum.ribs": 4, TIP: 5}, "the ribs would hit the vanes"),
        ({"drum.ribs": 4, "rotor.vanes": 0, "drum.rib_height_mm": 65}, "reaches the hub"),
        ({**NO_ROTOR, "drum.ribs": 60, "drum.rib_thickness_mm": 9}, "too much for 60 ribs"),
        ({**NO_ROTOR, "drive.input": "rotor"}, 'set drive.input = "drum"'),
        ({**NO_ROTOR, "balls.mass_kg": 10}, "overfills the drum"),
        ({**NO_ROTOR, "balls.chamber_masses_kg": [3]}, "give balls.mass_kg instead"),
        ({TIP: 65}, "leaves no vane"),
        ({SIDE: 40}, "leaves no vane"),
        ({BEND: 3}, "no more than the vane's thickness"),
        ({SWEEP: 35, "rotor.vanes": 3}, "meet neither the hub nor each other"),
        ({SWEEP: 55}, "overfills the drum"),
    ],
)
def test_what_cannot_be_built_is_refused_with_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        check_clutch(load_case(None, settings))


def test_a_gap_that_pinches_is_named():
    assert [len(pinch_warnings(load_case(None, {TIP: gap}))) for gap in (1, 5, 9)] == [0, 1, 0]


def test_the_continuum_says_when_a_shape_is_beyond_it():
    estimate = model(settings={SWEEP: 25})
    assert all("vanes are swept" in estimate.warnings_of(name)[0] for name in ("equilibrium", "paper"))
    assert not any("shape" in text for text in model(settings={TIP: 0.5}).summary["warnings"])
    for command in (size, startup):
        assert any("vanes are swept" in text for text in command(settings={SWEEP: 25}).summary["warnings"])
    with pytest.raises(InputError, match="use --model dem"):
        balance(settings={SWEEP: 25})
    for command in (model, size, startup, balance):
        with pytest.raises(InputError, match="this shape is beyond"):
            command(settings=NO_ROTOR)


def test_a_run_s_name_follows_the_parts_that_are_there():
    def name(settings, kind="run"):
        return case_name(kind, load_case(None, settings))

    changes = [{}, {SWEEP: 1}, {BEND: 99}, {TIP: 1}, {SIDE: 1}, {"drum.ribs": 1}, {"drive.input": "drum"}]
    assert len({name(change) for change in changes}) == len(changes)
    assert len({name(change, "pack") for change in changes}) == 1
    assert name({"drum.rib_height_mm": 9, BEND: 0}) == name({})
    assert name({**NO_ROTOR, SWEEP: 9, "drive.slip": 1}) == name(NO_ROTOR)
