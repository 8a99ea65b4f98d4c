import json
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from dem.errors import InputError, SimulationError
from experiments import calibrate, load_case, model, run_cases

FILLS = [(6, 1.137), (8, 1.137), (6, 2.274), (4, 3.032), (6, 3.032)]
SMALL = {
    "drum.radius_mm": 45,
    "drum.width_mm": 30,
    "rotor.hub_radius_mm": 10,
    "output.frames_per_revolution": 0,
}


def fill(diameter, mass, speed):
    return {"balls.diameter_mm": diameter, "balls.mass_kg": mass, "drive.speed_rpm": speed}


def write_table(folder, rows):
    lines = ["diameter_mm,mass_kg,speed_rpm,torque_nm", *(",".join(map(str, row)) for row in rows)]
    (folder / "data.csv").write_text("\n".join(lines))
    return folder / "data.csv"


def table_of(folder, torque, settings, fills=FILLS):
    rows = [(*each, speed) for each in fills for speed in (600, 1000)]
    return write_table(folder, [(*row, torque(load_case(None, fill(*row) | settings))) for row in rows])


def rolling_law(case):
    """A stand-in for the solver: less than linear in friction, and hanging on rolling friction when thin."""
    contact, power = case.contact, 0.3 / case.balls.mass_kg**2
    linear = model(case).torque("free_surface").total
    return linear * (contact.friction / 0.1) ** -0.3 * (contact.rolling_friction / 0.01) ** power


@pytest.fixture
def simulated(monkeypatch):
    """Replaces the solver by `simulated.law`, and collects the distinct cases asked for."""
    stand_in = SimpleNamespace(law=rolling_law, cases=set())

    def outcome(case):
        stand_in.cases.add(case)
        total = stand_in.law(case)
        summary = {"steady": True, "torque_nm": {"total": total}, "torque_ci95_nm": {"total": 0.02 * total}}
        return SimpleNamespace(checked=lambda: summary)

    monkeypatch.setattr(
        "experiments.studies.calibration.by_simulation.run_cases",
        lambda runs, *_, **__: [outcome(c) for _, c in runs],
    )
    return stand_in


@pytest.mark.parametrize(("name", "friction"), [("paper", 0.065), ("free-surface", 0.106)])
def test_the_published_point_implies_the_worked_friction(tmp_path, name, friction):
    data = write_table(tmp_path, [(6, 3.032, 832, 21.5)])
    summary = calibrate(data, settings={"packing.porosity": 0.42}, model=name).summary
    assert summary["friction"] == pytest.approx(friction, abs=5e-4)
    assert summary["friction_interval95"] is summary["leave_one_out_error"] is None


def test_a_model_recovers_its_own_friction_and_the_other_misfits(tmp_path):
    data = table_of(tmp_path, lambda case: model(case).torque("paper").total, {"contact.friction": 0.137})
    own, other = (calibrate(data, model=name).summary for name in ("paper", "free_surface"))
    assert own["friction"] == pytest.approx(0.137)
    assert own["leave_one_out_error"] < 1e-6 < 0.01 < other["rms_error"] < other["leave_one_out_error"]


def test_the_search_walks_to_both_frictions(tmp_path, simulated):
    data = table_of(tmp_path, rolling_law, {"contact.friction": 0.23, "contact.rolling_friction": 0.06})
    found = calibrate(data, out=tmp_path / "out")
    contact = found.case.contact
    assert (contact.friction, contact.rolling_friction) == pytest.approx((0.23, 0.06), rel=1e-4)
    low, high = found.summary["rolling_friction_interval95"]
    assert low < 0.06 < high
    assert json.loads((tmp_path / "out" / "calibration.json").read_text())["friction"] == contact.friction


def test_deep_fills_take_three_runs_each_and_leave_rolling_friction_alone(tmp_path, simulated):
    data = table_of(tmp_path, rolling_law, {"contact.friction": 0.11}, FILLS[2:])
    summary = calibrate(data, out=tmp_path / "out").summary
    assert len(simulated.cases) == 9
    assert summary["friction"] == pytest.approx(0.11)
    assert summary["rolling_friction_interval95"] is None
    assert "held at 0.01" in summary["notes"][0]


def test_rolling_friction_is_not_claimed_when_it_changes_too_little(tmp_path, simulated):
    def law(case):
        return model(case).torque("free_surface").total * case.contact.rolling_friction ** (
            0.01 / case.balls.mass_kg
        )

    simulated.law = law
    summary = calibrate(table_of(tmp_path, law, {}), out=tmp_path / "out").summary
    assert summary["rolling_friction"] == 0.01
    assert "do not fix it" in summary["notes"][0]


def test_a_torque_that_no_friction_gives_is_a_failure(tmp_path, simulated):
    simulated.law = lambda case: 30 * case.contact.friction / (0.1 + case.contact.friction)
    with pytest.raises(SimulationError, match="no friction reproduces"):
        calibrate(write_table(tmp_path, [(6, 3.032, 830, 40)]), out=tmp_path / "out")


@pytest.mark.parametrize(
    ("rows", "how", "message"),
    [
        ([(6, 3, 832, 21), (6, 30, 832, 21)], {}, "line 3: balls.mass_kg = 30 overfills"),
        ([(6, 3, 832, 21), (6, 0.001, 832, 1)], {}, "line 3: .* less than one ball"),
        ([(6, 1 + n / 50, 832, 21) for n in range(51)], {}, "limit of 50"),
        ([(6, 3, 832, 21500)], {}, "needs a friction of"),
        ([(6, 3, 832, 21)], {"model": "fluid"}, "choose from dem, paper, free-surface, equilibrium"),
        ([(6, 3, 832, 21)], {"settings": {"contact.wall_friction": 0.2}}, "leave contact.wall_friction out"),
    ],
)
def test_bad_input_is_refused_before_any_run(tmp_path, simulated, rows, how, message):
    with pytest.raises(InputError, match=message):
        calibrate(write_table(tmp_path, rows), out=tmp_path / "out", **how)
    assert not simulated.cases
    assert not (tmp_path / "out").exists()


def test_another_fit_in_the_same_folder_keeps_the_earlier_one(tmp_path):
    out = tmp_path / "out"
    for torque in (20, 20, 25, 30):
        data = write_table(tmp_path, [(6, 3.032, 832, torque)])
        found = calibrate(data, settings={"rotor.vanes": 4}, model="paper", out=out)
    names = ("calibration-1", "calibration-2", "calibration")
    assert {path.name for path in out.iterdir()} == {
        name + end for name in names for end in (".json", ".png")
    }
    saved = [json.loads((out / f"{name}.json").read_text()) for name in names]
    assert [each["rows"][0]["torque_nm"] for each in saved] == [20, 25, 30]
    assert (saved[-1]["table"], saved[-1]["case"]["rotor"]["vanes"]) == (str(data), 4)
    assert found.earlier == out / "calibration-2.json"


def test_the_command_prints_json_alone_and_its_notes_apart(tmp_path):
    data = write_table(tmp_path, [(6, 3.032, 832, 21.5)])
    command = [sys.executable, "-m", "experiments", "calibrate", data, "--model", "paper", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["friction"] == pytest.approx(0.065, abs=0.002)
    assert "tests nothing" in done.stderr


@pytest.mark.slow
def test_dem_recovers_a_friction_from_runs_with_other_seeds(tmp_path):
    """In the published drum: a small one's packings scatter by twice the tolerance."""
    rows, truth = [(8, 3.0, 1200), (8, 3.4, 800), (8, 3.8, 1000)], 0.125
    settings = {"contact.friction": truth, "output.frames_per_revolution": 0}
    cases = [
        ("run", load_case(None, {**settings, **fill(*row), "solver.seed": 70 + n}))
        for n, row in enumerate(rows)
    ]
    torques = [
        outcome.checked()["torque_nm"]["total"] for outcome in run_cases(cases, tmp_path / "rig", jobs=1)
    ]
    data = write_table(tmp_path, [(*row, torque) for row, torque in zip(rows, torques, strict=True)])
    summary = calibrate(data, out=tmp_path / "out", jobs=1).summary
    low, high = summary["friction_interval95"]
    assert low < truth < high
    assert summary["friction"] == pytest.approx(truth, rel=0.07)


def test_a_curve_takes_its_fill_from_the_case_even_a_mix(tmp_path):
    mix = {"balls.diameter_mm": [4, 12], "balls.mass_kg": 2.5}
    speeds = [500, 700, 1100]
    cases = (mix | {"drive.speed_rpm": speed, "contact.friction": 0.08} for speed in speeds)
    curve = pd.DataFrame({"a": speeds, "b": [model(None, c).torque("free_surface").total for c in cases]})
    fit = calibrate(curve, None, mix, model="free-surface", columns="speed_rpm,torque_nm", out=tmp_path)
    assert fit.summary["friction"] == pytest.approx(0.08)
    assert fit.summary["from_case"] == pytest.approx({"diameter_mm": 6, "mass_kg": 2.5})
    assert "mass_kg = 2.5 from the case" in str(fit) and "0.0800" in fit._repr_html_()
    assert len(fit.plot().axes) == 3


@pytest.mark.parametrize("friction", [0.06, 0.17])
def test_the_equilibrium_model_finds_the_friction_behind_thin_and_deep_fills(friction):
    import pandas

    fills = [{"balls.diameter_mm": 6, "balls.mass_kg": mass} for mass in (1.5, 3.0, 6.0)]
    torques = [
        model(None, {**fill, "contact.friction": friction}).torque("equilibrium").total for fill in fills
    ]
    table = {"diameter_mm": 6, "mass_kg": [1.5, 3.0, 6.0], "speed_rpm": 832, "torque_nm": torques}
    fit = calibrate(pandas.DataFrame(table), model="equilibrium").summary
    assert (fit["friction"], fit["rms_error"]) == pytest.approx((friction, 0), abs=1e-6)
    assert "for 1 of 3 fills" in fit["notes"][0]
