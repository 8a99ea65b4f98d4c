"""The contact law's parts, through whole runs."""

import pytest

from clutch_dem.solver import Response, maximum
from experiments import load_case, load_result, run, run_cases
from experiments.rigs.clutch import stiffness_scale

SMALL = {
    **{"drum.radius_mm": 45, "drum.width_mm": 30, "rotor.hub_radius_mm": 10, "balls.mass_kg": 0.35},
    **{"drive.slip": 1, "solver.run_in_revolutions": 0, "solver.revolutions": 2},
    "output.frames_per_revolution": 0,
}
EVERY_PART = {
    **{"contact.static_friction": 0.23, "contact.friction_table": [[0, 0.1], [8, 0.06]]},
    **{"contact.twisting": True, "contact.side_wall_friction": 0, "oil.grade": "ISO VG 220"},
}


def test_every_part_makes_its_own_heat_and_energy_closes(tmp_path):
    result = run(None, SMALL | EVERY_PART, out=tmp_path, threads=1)
    summary, parts = result.summary, result.summary["part_power_w"]
    assert min(parts.values()) > 0
    assert abs(summary["energy_j"]["residual"]) < 0.005 * summary["energy_j"]["work"]
    assert summary["wear_mm3"]["sides"] == 0 < summary["wear_mm3"]["inner"]
    rim_speed = result.case.drive.speed * 0.045
    assert 0.45 * rim_speed < summary["oil"]["entrainment_m_s"] < 1.05 * rim_speed
    assert "lubrication" in str(result) and "twisting" in str(result)
    assert load_result(tmp_path).system.wall_laws == result.system.wall_laws


def test_soft_walls_are_dented_no_deeper_than_steel_ones(tmp_path):
    steel, nylon = (
        run(
            None,
            SMALL | {"wall_material.youngs_modulus_gpa": modulus},
            out=tmp_path / f"{modulus}",
            threads=1,
        ).summary
        for modulus in (210, 20)
    )
    assert nylon["largest_overlap"] < 1.3 * steel["largest_overlap"] and not nylon["corrections"]


def test_a_user_s_law_reaches_a_worker_without_its_script(tmp_path):
    def without_friction(law, reduced, motion, history, dt):
        spring = 2e4 * motion.overlap
        force = maximum(spring + 1.0 * motion.approach, 0.0)
        heat = (force - spring) * motion.approach * dt
        nothing = 0.0 * motion.normal
        return Response(force, nothing, nothing, 2e4, heat, 0.0, history, energy=spring * motion.overlap / 2)

    case = load_case(None, SMALL | {"contact.law": without_friction})
    (outcome,) = run_cases([("run", case)], tmp_path, jobs=1)
    summary = outcome.checked()
    assert summary["torque_nm"]["total"] == pytest.approx(0, abs=1e-9)
    assert abs(summary["energy_j"]["residual"]) < 0.02 * summary["energy_j"]["work"]


@pytest.mark.slow
@pytest.mark.parametrize("mass", [0.13, 0.5])
def test_an_oiled_bed_s_torque_does_not_depend_on_the_softening(tmp_path, mass):
    """The thin fill rolls, so nearly all its torque is the oil's."""
    oiled = {"oil.viscosity_pa_s": 0.2, "contact.twisting": True, "contact.rolling_friction": 0}
    case = load_case(None, SMALL | oiled | {"balls.mass_kg": mass, "solver.revolutions": 12})
    soft, hard = (
        run(
            case,
            {"solver.stiffness_scale": factor * stiffness_scale(case)},
            out=tmp_path / f"{factor}",
            threads=1,
        ).summary
        for factor in (1, 10)
    )
    print([(each["torque_nm"]["total"], each["torque_ci95_nm"]["total"]) for each in (soft, hard)])
    assert hard["torque_nm"]["total"] == pytest.approx(
        soft["torque_nm"]["total"], abs=soft["torque_ci95_nm"]["total"]
    )
