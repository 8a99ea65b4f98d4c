"""From a case's keys to each surface's law."""

import math

import pytest

from dem.errors import InputError
from dem.physics.contact_law import hertz_mindlin
from experiments import load_case, model
from experiments.batch.naming import case_name
from experiments.case.oil_grades import kinematic_viscosity
from experiments.case.writing import case_text
from experiments.machine.bodies import drum_body, rotor_body
from experiments.machine.contacts import contact_laws, surface_law
from experiments.machine.heat import heat_capacities
from experiments.machine.oil_film import central_film

NAMES = ("inner", "side_low", "rib_0", "drum_mesh_0", "hub", "vane_ahead", "rotor_mesh_1")
# Measured under a 19.05 mm steel ball on glass at 50 N and 31.5 C, as mm/s and nm. The logs are among the
# examples of Moritz Ploss's package `tribology` (MIT), which gives the oil as 67.0 and 18.9 mm2/s.
FILMS = ((5.01, 13.0), (26.61, 39.7), (141.46, 128.0), (752.18, 394.3), (3999.73, 1194.6))


def case(**sections):
    return load_case(None, sections)


def test_each_wall_has_the_friction_of_its_kind():
    own = {"wall_friction": 0.2, "side_wall_friction": 0, "vane_friction": 0.3, "rib_friction": 0.4}
    balls, _, walls = contact_laws(case(contact={**own, "static_friction": 0.25}), 1.0, NAMES)
    assert [law.friction for law in (balls, *walls)] == [0.1, 0.2, 0, 0.4, 0.2, 0.3, 0.3, 0.3]
    assert [law.static_friction for law in (balls, *walls)] == [0.25, 0.25, 0, 0.4, 0.25, 0.3, 0.3, 0.3]
    assert contact_laws(case(contact={"wall_friction": 0.2}), 1.0, NAMES)[2] == ()


def test_drum_and_rotor_may_differ():
    drum = {"youngs_modulus_gpa": 70, "density_kg_m3": 2700, "specific_heat_j_kg_k": 900, "restitution": 1}
    mixed, steel = case(wall_material={"poisson_ratio": 0.4, "drum": drum}), case()
    inner, vanes = (surface_law(mixed, surface, 0.01) for surface in ("inner", "vanes"))
    assert inner.root_normal_modulus**2 / 2 == pytest.approx(1e7 / (0.91 / 210 + 0.84 / 70))
    assert vanes.root_normal_modulus**2 / 2 == pytest.approx(1e7 / (0.91 / 210 + 0.84 / 210))
    assert (inner.damping, vanes.damping) == (0, surface_law(steel, "balls").damping)
    assert drum_body(mixed).inertia == pytest.approx(drum_body(steel).inertia * 2700 / 7850)
    assert rotor_body(mixed) == rotor_body(steel)
    assert heat_capacities(mixed) / heat_capacities(steel) == pytest.approx([1, 2700 * 900 / 7850 / 460, 1])


@pytest.mark.parametrize("grade", ["ISO VG 220", "vg220", "iso-vg 220", 220])
def test_a_grade_gives_its_viscosity(grade):
    assert case(oil={"grade": grade}).oil.viscosity == pytest.approx(220e-6 * 865, rel=0.01)
    assert case(oil={"grade": grade, "temperature_c": 100}).oil.viscosity == pytest.approx(0.0156, rel=0.01)


def test_the_film_is_as_measured():
    """Glass of 70 GPa, a density of 880 kg/m3 and the default pressure coefficient are assumed."""
    speeds, films = zip(*FILMS, strict=True)
    found = central_film(
        [1e-3 * speed for speed in speeds],
        50.0,
        radius=0.009525,
        modulus=2 / (0.91 / 210e9 + 0.95 / 70e9),
        viscosity=880e-6 * kinematic_viscosity(67.0, 18.9, 31.5),
        pressure_coefficient=1e-9 * case().oil.pressure_coefficient_per_gpa,
    )
    assert 1e9 * found == pytest.approx(films, rel=0.2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"contact.static_friction": 0.05}, "below contact.friction = 0.1"),
        ({"contact.friction_table": [[1, 0.1], [1, 0.2]]}, "speeds rise"),
        ({"contact.friction_table": [[0, 0.1], [1]]}, "too few numbers"),
        ({"oil.grade": "olive"}, "should be one of ISO VG 10"),
        ({"oil.grade": "VG 32", "oil.viscosity_pa_s": 0.1}, "both given"),
        ({"contact.wall_restitution": 0.3, "wall_material.restitution": 0.4}, "differ"),
        (
            {"wall_material.drum.modulus_gpa": 70},
            "nearest valid one is wall_material.drum.youngs_modulus_gpa",
        ),
        ({"contact.law": "my_script.py:law"}, "pass the law's Python function"),
        ({"contact.law": 3}, "pass the law's Python function"),
        ({"contact.law": lambda law, reduced, motion, *_: math.sqrt(motion.overlap)}, "cannot be compiled"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        load_case(None, settings)


def test_of_two_ways_to_say_a_thing_the_later_wins():
    first = case(oil={"grade": "SAE 90"}, contact={"friction_table": [[0, 0.3]]})
    later = first.changed({"oil.viscosity_pa_s": 0.5, "contact.friction": 0.2})
    assert (later.oil.viscosity, surface_law(later, "inner").friction) == (0.5, 0.2)
    assert first.changed(first.flat()) == first


def test_a_case_with_every_part_reads_back_from_its_file(tmp_path):
    contact = {"law": hertz_mindlin, "friction_table": [[0, 0.1], [2, 0.05]], "twisting": True}
    full = case(contact=contact, oil={"grade": 68}, wall_material={"rotor": {"poisson_ratio": 0.2}})
    (tmp_path / "a.toml").write_text(case_text(full, "All parts"))
    assert load_case(tmp_path / "a.toml") == full
    assert "hertz_mindlin" in str(full) and "mul" not in str(full)


def test_only_keys_that_act_change_a_run_s_name():
    idle = case(oil={"viscosity_pa_s": 0, "temperature_c": 80}, contact={"vane_friction": 0.1})
    table = {"friction_table": [[0, 0.2]]}
    others = [
        case(),
        case(contact=table),
        case(contact={**table, "wall_friction": 0.1}),
        case(oil={"grade": 68}),
    ]
    assert case_name("run", idle) == case_name("run", case())
    assert len({case_name("run", each) for each in others}) == len(others)


def test_the_continuum_models_follow_the_side_walls_and_name_what_they_leave_out():
    plain, own = model(), model(case(contact={"side_wall_friction": 0.05}, oil={"grade": 68}))
    for name in ("paper", "free_surface", "equilibrium"):
        assert own.torque(name) == pytest.approx((plain.torque(name).inner, plain.torque(name).sides / 2))
        assert "oil's drag" in own.warnings_of(name)[-1]
