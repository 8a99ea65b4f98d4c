"""Walls with edges, walls that turn with the drum, and meshes, against closed forms."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from dem.budget import energy
from dem.contact_table import wall_contacts
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows, to_rows
from dem.physics.shafts import Controls, Frame
from dem.physics.triangles import offset_from, triangle
from dem.physics.walls import bar, bent_bar, bore, clearance, mesh_walls, plane
from dem.system import Mesh, State, System
from tests.dem.beds import assert_same_state
from tests.dem.setups import (
    DOWN,
    IMMOVABLE,
    MASS,
    RADIUS,
    Batch,
    G,
    Setup,
    X,
    Y,
    Z,
    ball_mass,
    circling,
    heat,
    hertz_force,
    hertz_overlap,
    law,
    run,
    turned,
)

FAR_BARS = bar((5, 0), (6, 0), 0.1, 0.1, on_drum=True), bent_bar((5, 5), 1, (0, 1), 0.1, 0.1)
FAR_MESH = np.array([[[0, 0, 3], [0.01, 0, 3], [0, 0.01, 3]]], float)


def among(position, controls, walls=(), mesh=FAR_MESH, *, on_drum=False, frame=None, contact=None, **balls):
    """Every shape is present, some far away, so that an engine compiles once. The mesh's walls are first."""
    position = np.array(position, float, ndmin=2)
    radius = balls.get("radius", RADIUS) * np.ones(len(position))
    mass = balls.get("mass", ball_mass(radius)) * np.ones(len(position))
    every_wall, laws = (*mesh_walls(0, on_drum=on_drum), *walls, *FAR_BARS), [law(**contact or {})] * 2
    system = System(radius, mass, np.zeros(len(radius), np.int32), (every_wall,), *laws, meshes=(Mesh(mesh),))
    velocity, spin = (np.zeros_like(position) + balls.get(name, 0) for name in ("velocity", "spin"))
    return Setup(system, State(position, velocity, spin, frame or Frame()), controls)


def sheet(corner, first, second, cuts=(1, 1), seed=0):
    """A parallelogram as CAD saves it: in single precision, with mixed winding and a sliver."""
    s, t = np.meshgrid(*(np.linspace(0, 1, cut + 1) for cut in cuts), indexing="ij")
    grid = corner + s[..., None] * first + t[..., None] * second
    a, b, c, d = (
        part.reshape(-1, 3) for part in (grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:])
    )
    slivers = [[a[0], (a[0] + c[0]) / 2, c[0]], [a[0], a[0], b[0]]]
    corners = np.concatenate([np.stack([a, b, c], 1), np.stack([a, c, d], 1), slivers])
    flipped = np.random.default_rng(seed).random(len(corners)) < 0.5
    return np.where(flipped[:, None, None], corners[:, ::-1], corners).astype(np.float32).astype(float)


def box(low, high, cuts=(1, 1)):
    edges = np.diag(np.subtract(high, low))
    faces = ((np.add(low, side * edges[k]), edges[k - 1], edges[k - 2]) for k in range(3) for side in (0, 1))
    return np.concatenate([sheet(*face, cuts) for face in faces])


FLOOR_MESH = sheet(-0.02 * (X + Y), 0.04 * X, 0.04 * Y, (20, 20))


def test_a_ball_slides_over_seams_and_vertices_with_one_contact_and_keeps_its_spring(engine):
    overlap, speed, dt, steps = 0.15 * RADIUS, 1.0, 1e-5, 60
    sticking, setups = {"friction": 1e3, "restitution": 1.0}, []
    for heading in (X, (X + Y) / 2**0.5, 0.6 * X + 0.8 * Y):
        start = (RADIUS - overlap) * Z - 0.002 * heading
        setups.append(
            among(
                start,
                Controls(dt),
                mesh=FLOOR_MESH,
                mass=IMMOVABLE,
                velocity=speed * heading,
                contact=sticking,
            )
        )
    batch, pulls = Batch(engine, setups), []
    for _ in range(10):
        outcomes = batch.advance(steps)
        for state, tally in outcomes:
            assert len(state.wall_springs.bodies) == 1
            assert tally.walls.normal_force[0, :3] / steps == pytest.approx(
                [hertz_force(overlap), 0, 0], rel=1e-6
            )
        pulls.append([np.linalg.norm(state.wall_springs.history[0, :3]) for state, _ in outcomes])
    assert np.array(pulls) == pytest.approx(np.outer(np.arange(1, 11), pulls[0]), rel=1e-6)


def test_corners_of_a_mesh_give_one_contact_for_each_face_and_an_edge_gives_one(engine):
    room, overlap = box((0, 0, 0), (0.04, 0.04, 0.04), (7, 9)), 0.03 * RADIUS
    near, out = RADIUS - overlap, (RADIUS - overlap) * np.array([-0.6, 0, -0.8])
    places = [(near, 0.02, near), (near, near, near), out + 0.02 * Y, -near * np.ones(3) / 3**0.5]
    normals = [[X, Z], [X, Y, Z], [out / near], [-np.ones(3) / 3**0.5]]
    setups = [among(place, Controls(1e-6), mesh=room, mass=IMMOVABLE) for place in places]
    for setup, faces, (state, tally) in zip(setups, normals, Batch(engine, setups).advance(1), strict=True):
        assert np.count_nonzero(tally.walls.normal_force) == len(faces)
        assert len(wall_contacts(setup.system, state, 1e-6).bodies) == len(faces)
        force = -to_rows(tally.walls.force).sum(axis=(0, 1))
        assert force == pytest.approx(hertz_force(overlap) * np.sum(faces, axis=0), rel=1e-5, abs=1e-5)


def test_a_ball_that_rolls_into_a_mesh_s_corner_moves_as_between_exact_planes(engine):
    start, controls = (0.0055, 0.02, RADIUS - hertz_overlap(MASS * G)), Controls(1e-5, Vec3(-3.0, 0.0, -G))
    throw = {"velocity": (-0.1, 0.05, 0), "spin": (0, 5, 9), "contact": {"rolling_friction": 0.05}}
    planes = plane((1.0, 0.0, 0.0), 0.0), plane((0.0, 0.0, 1.0), 0.0)
    room = box((0, 0, 0), (0.04, 0.04, 0.04), (17, 19))
    setups = among(start, controls, planes, **throw), among(start, controls, mesh=room, **throw)
    (exact, tally), (meshed, _) = Batch(engine, setups).advance(3000)
    assert tally.walls.normal_force[0, 3:5].all()
    assert meshed.velocity == pytest.approx(exact.velocity, abs=1e-6)
    assert meshed.spin == pytest.approx(exact.spin, abs=1e-3)


def test_a_ball_rebounds_off_a_mesh_as_off_the_exact_plane(engine):
    throw = {"velocity": (0.7, 0.4, -1.0), "spin": (30, -50, 10)}
    start, controls = (-0.0003, -0.0001, 1.01 * RADIUS), Controls(2e-6)
    setups = (
        among(start, controls, [plane((0.0, 0.0, 1.0), 0.0)], **throw),
        among(start, controls, mesh=FLOOR_MESH, **throw),
    )
    (exact, _), (meshed, _) = Batch(engine, setups).advance(800)
    assert exact.velocity[0, 2] == pytest.approx(0.5, rel=0.01)
    assert meshed.velocity == pytest.approx(exact.velocity, rel=1e-6)
    assert meshed.spin == pytest.approx(exact.spin, rel=1e-6)


def test_a_ball_clears_a_vane_s_tip_or_is_pushed_from_its_edge(engine):
    vane, overlap = bar((0.02, 0), (0.08, 0), 0.004, 0.06), 0.02 * RADIUS
    passing = among((0.08 + 1.01 * RADIUS, -0.01, 0), Controls(1e-5), [vane], velocity=(0, 5, 0))
    normal = np.array([0.8, 0.6, 0.0])
    on_edge = among((0.08, 0.002, 0.01) + (RADIUS - overlap) * normal, Controls(1e-5), [vane], mass=IMMOVABLE)
    (state, untouched), (_, pushed) = Batch(engine, [passing, on_edge]).advance(400)
    assert state.position[0, 1] > 0.009 and not untouched.wall_sums.any()
    assert -to_rows(pushed.walls.force)[0, 3] / 400 == pytest.approx(hertz_force(overlap) * normal, abs=1e-6)


@pytest.mark.parametrize("skin", [None, 0.1])
def test_a_fast_thin_rib_of_any_kind_strikes_a_resting_ball_away(engine, skin):
    rate, place, dt = 20.0, 0.1, 2e-6
    start = turned(place * X, 0.05)
    how = {
        "frame": Frame(drum_speed=rate),
        "contact": {"friction": 0.0, "restitution": 0.6},
        "radius": RADIUS / 10,
    }
    flat = bar((0.05, 0), (0.15, 0), 0.0, 0.1, on_drum=True)
    bent = bent_bar((place, -0.5), 0.5, (1.5, 1.64), 0.0, 0.1, on_drum=True)
    setups = [among(start, Controls(dt), [rib], **how) for rib in (flat, bent)]
    blade = sheet(0.09 * X - 0.01 * Z, 0.02 * X, 0.02 * Z, (3, 3))
    setups.append(among(start, Controls(dt), mesh=blade, on_drum=True, **how))
    for state, _ in Batch(engine, setups, skin=skin).advance(1350):
        assert np.linalg.norm(state.velocity) == pytest.approx(1.6 * rate * place, rel=0.01)
        assert state.velocity[0] @ turned(Y, 0.05) > 0.99 * np.linalg.norm(state.velocity)


def mill(rate=12.0, *, in_drum_frame=False, meshed=False, dt=1e-5, vane=False):
    """Thirty balls in a ribbed drum. In the drum's own frame, the solver's rotor stands for the drum."""
    radius, half_width, on_drum = 0.03, 0.008, not in_drum_frame
    walls = [bore(radius, on_drum=on_drum)]
    walls += [plane((0.0, 0.0, side), -half_width, on_drum=on_drum) for side in (1.0, -1.0)]
    angles = 2 * np.pi * np.arange(4) / 4 + np.pi / 4
    rib, mesh = box((0.022, -0.001, -0.01), (0.031, 0.001, 0.01), (3, 4)), FAR_MESH
    if meshed:
        mesh = np.concatenate([turned(rib, angle) for angle in angles])
    else:
        ends = ([tuple(turned(r * X, angle)[:2]) for r in (0.022, 0.031)] for angle in angles)
        walls += [bar(*pair, 0.002, 0.02, on_drum=on_drum) for pair in ends]
    if vane:
        walls.append(bent_bar((0.0, 0.01), 0.012, (0.2, 2.2), 0.001, 0.012, on_drum=in_drum_frame))
    sites = np.array([(x, y, z) for x in np.arange(-2, 3) for y in (-2, -1, 0) for z in (-0.5, 0.5)]) * 0.0066
    random = np.random.default_rng(3)
    velocity = random.normal(0, 0.05, sites.shape)
    frame, spin = Frame(drum_speed=rate), 0 * Z
    if in_drum_frame:
        frame, velocity, spin = Frame(rotor_speed=rate), velocity - circling(sites, rate, dt), -rate * Z
    balls = {"radius": random.uniform(0.0026, 0.0032, len(sites)), "velocity": velocity, "spin": spin}
    return among(sites, Controls(dt, Vec3(0.0, -G, 0.0)), walls, mesh, on_drum=on_drum, frame=frame, **balls)


def test_one_flow_is_the_same_in_the_rotor_s_frame_and_in_the_drum_s(engine):
    setups = [mill(in_drum_frame=own, dt=2e-6) for own in (False, True)]
    setups = [setup._replace(controls=Controls(2e-6, Vec3(0.0, -10 * G, 0.0))) for setup in setups]
    (still, tally), (carried, _) = Batch(engine, setups).advance(7000)
    assert tally.walls.normal_force[0, 6:10].any()
    assert turned(carried.position, carried.frame.rotor_angle) == pytest.approx(still.position, abs=2e-5)


@pytest.fixture(scope="module")
def tumbling():
    setup = mill(meshed=True, vane=True)
    return setup._replace(state=run("numba", setup, 30_000)[0])


def test_a_mesh_on_the_rotor_gives_the_same_bits_whatever_the_lists():
    setup = mill(meshed=True, in_drum_frame=True)
    states = [run("numba", setup, 20_000, skin=skin)[0] for skin in (None, 0.1, 0.5)]
    assert states[0].touches.any()
    for state in states[1:]:
        assert_same_state(state, states[0])
        assert np.array_equal(state.touches, states[0].touches)


def test_a_meshed_mill_steps_as_on_numba_whatever_the_lists_and_resumes_to_the_bit(engine, tumbling):
    expected, sums = run("numba", tumbling, 300, skin=0.0)
    assert sums.walls.normal_force[0, 0] > 0
    whole, _ = run(engine, tumbling, 300, threads=2)
    assert_same_state(whole, expected, 0.0 if engine == "numba" else 1e-7)
    halfway, _ = run(engine, tumbling, 150)
    assert_same_state(run(engine, tumbling._replace(state=halfway), 150)[0], whole)


@pytest.mark.parametrize("meshed", [False, True])
def test_in_steady_tumbling_the_walls_carry_the_weight_s_moment_and_work_is_heat(meshed):
    setup, steps = mill(meshed=meshed), 200
    batch = Batch("numba", [setup])
    batch.advance(50_000)
    states, tallies = zip(*(batch.advance(steps)[0] for _ in range(2000)), strict=True)
    moment = np.mean([-G * setup.system.mass @ state.position[:, 0] for state in states])
    assert np.mean([tally.walls.torque.sum() for tally in tallies]) / steps == pytest.approx(moment, rel=0.01)
    # What the energy budget misses is proportional to the step.
    finer = Setup(setup.system, states[-1], setup.controls._replace(dt=2e-6))
    state, tally = run("numba", finer, 200_000)
    gained = energy(*finer._replace(state=state)).total - energy(*finer).total
    assert heat(tally) + gained == pytest.approx(tally.walls.work.sum(), rel=0.005)


def test_a_mesh_on_each_member_is_touched_in_its_own_axes():
    wall = sheet(0.02 * X - 0.01 * Z, 0.02 * X, 0.02 * Z)
    setup = among(
        [(0.03, 0.9 * RADIUS, 0), (0.9 * RADIUS, 0.03, 0)], Controls(1e-6, DOWN), mesh=wall, mass=IMMOVABLE
    )
    walls = ((*setup.system.walls[0], *mesh_walls(1, on_drum=True)),)
    system = replace(setup.system, walls=walls, meshes=(Mesh(wall), Mesh(wall)))
    state = replace(setup.state, frame=Frame(drum_angle=np.pi / 2, lead_cos=0.0, lead_sin=1.0))
    _, tally = run("numba", Setup(system, state, setup.controls), 1)
    forces = -to_rows(tally.walls.force)[0, [0, 5]]
    assert forces == pytest.approx(hertz_force(0.1 * RADIUS) * np.array([Y, X]), abs=1e-6)


def test_each_shape_s_distance_is_that_to_a_dense_cloud_on_its_surface():
    random = np.random.default_rng(5)
    points = random.uniform(-1.6, 1.6, (200, 3))
    u, v, w = (part.ravel() for part in np.meshgrid(*(np.linspace(-1, 1, n) for n in (121, 13, 25))))
    arc = np.column_stack(
        [0.1 + (1 + 0.1 * v) * np.cos(1 + 1.2 * u), (1 + 0.1 * v) * np.sin(1 + 1.2 * u), 0.3 * w]
    )
    slab = np.outer(0.5 + 0.5 * u, (0.6, 0.8, 0)) + np.outer(0.1 * v, (-0.8, 0.6, 0)) + np.outer(0.3 * w, Z)
    for wall, cloud in (
        (bent_bar((0.1, 0), 1, (-0.2, 2.2), 0.2, 0.6), arc),
        (bar((0, 0), (0.6, 0.8), 0.2, 0.6), slab),
    ):
        distance, normal = clearance(wall, from_rows(Vec3, points))
        sampled = np.array([np.linalg.norm(cloud - point, axis=1).min() for point in points])
        assert np.maximum(distance, 0) == pytest.approx(sampled, abs=0.02)
        on_surface = from_rows(Vec3, points - distance[:, None] * to_rows(normal))
        assert clearance(wall, on_surface).distance == pytest.approx(0, abs=1e-12)
    shares = np.array([(s, t, 1 - s - t) for s, t in random.dirichlet([0.3] * 3, 20_000)[:, :2]])
    for corners in (
        np.array([a, b, (a + b) / 2 + c])
        for (a, b), c in zip(pairwise(points[:4]), (Z, 1e-9 * X, 0), strict=True)
    ):
        offset = to_rows(
            offset_from(triangle(*(Vec3(*corner) for corner in corners)), from_rows(Vec3, points))
        )
        sampled = [np.linalg.norm(shares @ corners - point, axis=1).min() for point in points]
        assert np.linalg.norm(offset, axis=1) == pytest.approx(sampled, abs=0.01)
