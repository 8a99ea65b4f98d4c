"""Static and tabled friction, oil, twisting, each wall's own law and a user's law, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from dem.budget import energy
from dem.contact_table import wall_contacts
from dem.errors import InputError
from dem.materials import Material, contact_law
from dem.physics.algebra import ZERO, Vec3, cube_root, maximum, sqrt, where
from dem.physics.contact_law import History, PartHeat, Response, hertz_mindlin
from dem.physics.formula import Formula
from dem.physics.shafts import Controls
from dem.physics.walls import plane
from dem.system import State, System
from tests.dem.beds import assert_same_state, tumbling_bed
from tests.dem.setups import DOWN, MASS, RADIUS, SOFT, Batch, G, Setup, heat, run

STEEL = Material(2.1e11, 0.3)
TABLE = ((0.1, 0.3), (0.5, 0.2), (2.0, 0.25))
GROUND, CEILING = plane((0.0, 0.0, 1.0), 0.0), plane((0.0, 0.0, -1.0), -1.0)
SPIN_LOCK = 10.0
"""A rolling friction under which a ball cannot roll."""


def whole_law(friction=0.3, softened_by=1e-3, restitution=0.3, table=None, **parts):
    """Every part is present, so that an engine compiles once; those not asked for do nothing."""
    soft = replace(STEEL, youngs_modulus=softened_by * STEEL.youngs_modulus)
    table = table or [(speed, friction) for speed, _ in TABLE]
    parts = {"static_friction": table[0][1], "viscosity": 0.0, "twisting": False} | parts
    law = contact_law(soft, soft, restitution=restitution, friction=table, softened_by=softened_by, **parts)
    return law._replace(twisting=law.twisting or 0.0)


def with_laws(system, ball_law, *wall_laws):
    """The walls differ in friction and damping from the system's wall law, which is then never used."""
    unused = wall_laws[0]._replace(friction=9.0, damping=9.0)
    return replace(system, ball_law=ball_law, wall_law=unused, own_laws=wall_laws)


def on_the_ground(law, dt, gravity=DOWN, velocity=(0, 0, 0), spin=(0, 0, 0)):
    """One ball at the overlap that carries its weight."""
    overlap = (-gravity.z * MASS / (2 / 3 * law.root_normal_modulus**2 * np.sqrt(RADIUS))) ** (2 / 3)
    system = System(
        np.array([RADIUS]), np.array([MASS]), np.zeros(1, np.int32), ((GROUND, CEILING),), law, law
    )
    motion = (np.array([row], float) for row in ((0, 0, RADIUS - overlap), velocity, spin))
    return Setup(with_laws(system, law, law, law), State(*motion), Controls(dt, gravity))


def with_every_part(**changes):
    bed = tumbling_bed()
    parts = {"static_friction": 0.45, "viscosity": 2.0, "twisting": True, "rolling_friction": 0.02}
    law = whole_law(table=TABLE, softened_by=SOFT.youngs_modulus / STEEL.youngs_modulus, **parts)
    walls = [law._replace(friction=0.2 + 0.04 * wall, damping=0.5 + 0.05 * wall) for wall in range(6)]
    return bed._replace(system=with_laws(bed.system, law, *walls), **changes)


def test_a_ball_holds_to_the_static_angle_and_then_slides_at_the_kinetic_friction(engine):
    static, kinetic, dt = 0.4, 0.2, 2e-5
    law = whole_law(kinetic, static_friction=static, rolling_friction=SPIN_LOCK)
    batch = Batch(engine, [on_the_ground(law, dt)])

    def tilt(slope, steps):
        batch.setups[0] = batch.setups[0]._replace(controls=Controls(dt, Vec3(slope * G, 0.0, -G)))
        return batch.advance(steps)[0]

    for slope in 0.97 * static * (1 - 0.7 ** np.arange(1, 25)):
        held, _ = tilt(slope, 300)
    assert abs(held.velocity[0, 0]) < 1e-6
    start = batch.engine.state(0)
    early, first = tilt(1.03 * static, 1500)
    late, second = tilt(1.03 * static, 1500)
    acceleration = (late.velocity[0, 0] - early.velocity[0, 0]) / (1500 * dt)
    assert acceleration == pytest.approx((1.03 * static - kinetic) * G, rel=1e-3)
    system, _, controls = batch.setups[0]
    lost = energy(system, start, controls).total - energy(system, late, controls).total
    assert lost == pytest.approx(heat(first) + heat(second), rel=2e-3)


def test_the_energy_that_a_spring_gives_up_at_the_change_is_heat(engine):
    law = whole_law(0.1, static_friction=0.6, rolling_friction=SPIN_LOCK, restitution=1.0)
    setup = on_the_ground(law, 2e-7, velocity=(0.004, 0, 0))
    batch, start = Batch(engine, [setup]), energy(*setup)
    made, slipped = 0.0, False
    for _ in range(20):
        ((state, tally),) = batch.advance(400)
        made, slipped = made + heat(tally), slipped or state.wall_springs.history[0, -1] == 1
        assert energy(setup.system, state, setup.controls).total + made == pytest.approx(
            start.total, abs=1e-3 * start.kinetic
        )
    assert slipped and made > 0.3 * start.kinetic


def test_sliding_friction_follows_the_table_and_is_level_beyond_it(engine):
    speeds = [0.05, 0.1, 0.3, 0.5, 1.7, 5.0]
    law = whole_law(table=TABLE, static_friction=0.5, rolling_friction=SPIN_LOCK)
    batch = Batch(engine, [on_the_ground(law, 1e-5, velocity=(speed, 0, 0)) for speed in speeds])
    before = batch.advance(600)
    for (state, _), (_, tally) in zip(before, batch.advance(1), strict=True):
        sliding = state.velocity[0, 0] - state.position[0, 2] * state.spin[0, 1]
        expected = np.interp(sliding, *np.transpose(TABLE)) * MASS * G
        assert tally.walls.force.x[0, 0] == pytest.approx(expected, rel=1e-6)


def published_drag(viscosity, speed, load, radius):
    modulus = STEEL.youngs_modulus / (1 - STEEL.poisson_ratio**2)
    u, w = viscosity * speed / (modulus * radius), load / (modulus * radius**2)
    rigid, elastic = (
        c * modulus * radius**2 * w ** (1 / 3) * u**p for c, p in ((2.9766, 2 / 3), (7.5826, 3 / 4))
    )
    return elastic + (rigid - elastic) / (1 + 0.5549 * w * u**-0.75 / 6.6)


def test_an_oiled_ball_rolls_against_the_published_drag_however_soft_it_is(engine):
    cases = [(0.02, 0.05, 9.81), (0.2, 2.0, 9.81), (0.05, 0.04, 400.0), (1.0, 8.0, 200.0)]
    cases = [(*case, softened_by) for case in cases for softened_by in (1.0, 1 / 400)]
    setups = []
    for viscosity, speed, g, softened_by in cases:
        law = whole_law(2.0, softened_by, viscosity=viscosity)
        setup = on_the_ground(law, 1.0, Vec3(0.0, 0.0, -g), (speed, 0, 0))
        overlap = RADIUS - setup.state.position[0, 2]
        setup.state.spin[0, 1], dt = speed / (RADIUS - overlap), 0.1 * np.sqrt(overlap / g)
        setups.append(setup._replace(controls=setup.controls._replace(dt=dt)))
    batch = Batch(engine, setups)
    outcomes = zip(cases, setups, batch.advance(300), batch.advance(100), strict=True)
    for (viscosity, _, g, _), setup, (before, _), (after, tally) in outcomes:
        speed, time = (before.velocity[0, 0] + after.velocity[0, 0]) / 2, 100 * setup.controls.dt
        drag = published_drag(viscosity, speed, MASS * g, RADIUS)
        assert 1.4 * MASS * (before.velocity - after.velocity)[0, 0] / time == pytest.approx(drag, rel=0.01)
        assert PartHeat(*tally.part_heat[0]).oil == pytest.approx(drag * speed * time, rel=0.01)


def test_a_spinning_ball_slows_at_the_real_patch_s_limit_and_then_rests(engine):
    friction, spin, dt = 0.3, 0.5, 4e-5
    patch = (3 * MASS * G * RADIUS * 2 * (1 - 0.3**2) / (4 * STEEL.youngs_modulus)) ** (1 / 3)
    slowing = 2 / 3 * friction * patch * G / (0.4 * RADIUS**2)
    laws = (whole_law(friction, softened_by, twisting=True) for softened_by in (1e-3, 1e-4))
    batch, steps = Batch(engine, [on_the_ground(law, dt, spin=(0, 0, spin)) for law in laws]), 2000
    assert 2 * steps * dt < spin / slowing < 4 * steps * dt
    made = np.zeros(2)
    for expected in (spin - slowing * steps * dt, None, None, None, 0.0):
        outcomes = batch.advance(steps)
        made += [PartHeat(*tally.part_heat[0]).twisting for _, tally in outcomes]
        if expected is not None:
            assert [state.spin[0, 2] for state, _ in outcomes] == pytest.approx(
                [expected] * 2, abs=1e-3 * spin
            )
    assert made == pytest.approx([0.2 * MASS * RADIUS**2 * spin**2] * 2, rel=2e-3)


def test_each_wall_keeps_its_own_friction(engine):
    law = whole_law(rolling_friction=SPIN_LOCK)
    setup = on_the_ground(law, 1e-5, velocity=(1.0, 0, 0))
    laws = [law._replace(friction=friction) for friction in (0.15, 0.35)]
    setups = [setup._replace(system=with_laws(setup.system, law, *order)) for order in (laws, laws[::-1])]
    batch = Batch(engine, setups)
    batch.advance(300)
    forces = [tally.walls.force.x[0, 0] for _, tally in batch.advance(1)]
    assert forces == pytest.approx([0.15 * MASS * G, 0.35 * MASS * G], rel=1e-6)


def test_a_bed_with_every_part_steps_as_on_numba_whatever_the_lists(engine):
    setup = with_every_part()
    expected, sums = run("numba", setup, 150, skin=0.0)
    state, tally = run(engine, setup, 150, threads=2)
    assert_same_state(state, expected, 0.0 if engine == "numba" else 1e-7)
    assert tally.part_heat == pytest.approx(sums.part_heat, rel=1e-7)
    assert (tally.part_heat > 0).all()


def test_energy_closes_with_every_part_and_numpy_finds_the_engine_s_forces():
    setup = with_every_part(controls=tumbling_bed().controls._replace(dt=2e-6))
    state, tally = run("numba", setup, 10_000)
    gained = energy(setup.system, state, setup.controls).total - energy(*setup).total
    assert tally.walls.work.sum() - heat(tally) == pytest.approx(gained, abs=0.003 * heat(tally))
    assert 0.3 * heat(tally) < tally.part_heat.sum() < heat(tally)
    _, step = run("numba", setup._replace(state=state), 1)
    assert -wall_contacts(setup.system, state, 2e-6).force.sum(axis=0) == pytest.approx(
        step.wall_sums[..., :3].sum(axis=(0, 1)), rel=1e-9
    )


def test_parts_that_do_nothing_leave_the_dry_law():
    bed = tumbling_bed()
    idle = {"twisting": 0.0, "oil": whole_law().oil}
    laws = {name: getattr(bed.system, name) for name in ("ball_law", "wall_law")}
    system = replace(
        bed.system, **{n: law._replace(static_friction=law.friction, **idle) for n, law in laws.items()}
    )
    state, dry = (run("numba", setup, 200)[0] for setup in (bed._replace(system=system), bed))
    assert state.velocity == pytest.approx(dry.velocity, abs=1e-10)


def test_the_cube_root_holds_its_stated_range():
    x = np.geomspace(0.002, 200, 50)
    assert cube_root(x) == pytest.approx(np.cbrt(x), rel=1e-5)


def linear_spring(law, reduced, motion, history, dt):
    stiffness, dashpot = 2e4, 0.2 * reduced.root_mass * sqrt(2e4)
    force = stiffness * motion.overlap + dashpot * motion.approach
    made = dashpot * motion.approach**2 * dt
    return Response(force, ZERO, ZERO, stiffness, made, 0.0, history, 0.5 * stiffness * motion.overlap**2)


def test_a_user_s_linear_law_rebounds_as_its_closed_form_says(engine):
    law = contact_law(SOFT, SOFT, restitution=1.0, friction=0.0, core=linear_spring)
    system = System(np.array([RADIUS]), np.array([MASS]), np.zeros(1, np.int32), ((GROUND,),), law, law)
    start = State(np.array([[0, 0, RADIUS]]), np.array([[0, 0, -0.5]]), np.zeros((1, 3)))
    state, tally = run(engine, Setup(system, start, Controls(5e-7)), 4000)
    rebound = np.exp(-np.pi * 0.1 / np.sqrt(1 - 0.1**2))
    assert state.velocity[0, 2] == pytest.approx(0.5 * rebound, rel=1e-3)
    assert heat(tally) == pytest.approx(0.5 * MASS * 0.5**2 * (1 - rebound**2), rel=3e-3)


def test_the_built_in_law_recorded_as_text_gives_the_built_in_result():
    bed, core = tumbling_bed(), Formula.from_text(Formula.of(hertz_mindlin).text)
    laws = {name: getattr(bed.system, name)._replace(core=core) for name in ("ball_law", "wall_law")}
    state, usual = (
        run("numba", setup, 200)[0] for setup in (bed._replace(system=replace(bed.system, **laws)), bed)
    )
    assert state.velocity == pytest.approx(usual.velocity, abs=1e-10)


def changed(change):
    return lambda *arguments: change(hertz_mindlin(*arguments), arguments[2])


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (changed(lambda r, m: r if m.overlap > 0 else None), "use where"),
        (changed(lambda r, m: r._replace(heat=m.overlap**0.3)), "multiple of 1/8"),
        (changed(lambda r, m: r._replace(heat=np.exp(m.overlap))), "cannot be compiled"),
        (changed(lambda r, m: r._replace(heat=m.overlap * (m.approach > 0))), "first argument of where"),
        (changed(lambda r, m: r._replace(heat=where(m.overlap, 1.0, 0.0))), "first argument of where"),
        (changed(lambda r, m: r._replace(heat=maximum(m.overlap, np.inf))), "not finite"),
        (changed(lambda r, m: r._replace(shear_force=0.0)), "Vec3"),
        (changed(lambda r, m: r._replace(history=History(ZERO, ZERO), heat=m.normal)), "the rest numbers"),
        (changed(lambda r, m: r.normal_force), "must return a Response"),
        (lambda overlap: overlap, "argument"),
    ],
)
def test_a_law_that_cannot_be_compiled_is_refused_with_the_cause(law, cause):
    with pytest.raises(InputError, match=cause):
        Formula.of(law)


@pytest.mark.parametrize("exponent", [0, 0.125, 0.25, 0.625, 1.5, 3, -0.75])
def test_powers_in_a_user_s_law_are_right(exponent):
    law = contact_law(SOFT, SOFT, restitution=1.0, friction=0.0)
    core = Formula.of(changed(lambda r, m: r._replace(normal_force=abs(-m.overlap) ** exponent)))
    system = System(
        np.array([1.0]), np.ones(1), np.zeros(1, np.int32), ((GROUND,),), law, law._replace(core=core)
    )
    assert wall_contacts(system, State.at_rest([[0, 0, 0.75]]), 1e-6).normal_force == pytest.approx(
        [0.25**exponent]
    )
