import math

import numpy as np
import pytest

from experiments import InputError, load_case, sweep_cost
from experiments.batch import naming
from experiments.batch.naming import case_name
from experiments.batch.slurm.settings import load_slurm_settings
from experiments.batch.study import load_study
from tests.experiments.batch.helpers import ROOT


def study(tmp_path, text):
    (tmp_path / "study.toml").write_text(text)
    return load_study(tmp_path / "study.toml")


def name(kind="run", **settings):
    return case_name(kind, load_case(None, settings))


def test_lists_grids_and_seeds_multiply(tmp_path):
    text = """
        solver.seed = 7
        [sweep]
        balls.diameter_mm = [4, [4, 8]]
        seeds = 2
        [[sweep.cases]]
        "drive.slip" = 1
        [[sweep.cases]]
        drive.speed_rpm = 500
    """
    loaded = study(tmp_path, text)
    assert loaded.swept == ["drive.slip", "drive.speed_rpm", "balls.diameter_mm", "solver.seed"]
    assert len(loaded.points) == 8
    last = loaded.case(loaded.points[-1])
    assert (last.drive.slip, last.drive.speed_rpm, last.balls.diameter_mm) == (0.01, 500, (4, 8))
    assert (last.solver.seed, last.output.frames_per_revolution) == (8, 0)


def test_a_study_pasted_from_a_page_reads_as_typed(tmp_path):
    loaded = study(tmp_path, '```toml\nsolver.revolutions = "Auto"\n[Sweep]\nseeds = "2"\n```\n')
    assert [loaded.case(point).solver.seed for point in loaded.points] == [1, 2]


@pytest.mark.parametrize("method", ["latin-hypercube", "sobol"])
def test_samples_put_one_point_in_each_stratum(method):
    ranges = {"contact.friction": [0.1, 0.3], "contact.rolling_friction": [1e-4, 1], "rotor.vanes": [3, 6]}
    options = {"method": method, "count": 16, "logarithmic": ["contact.rolling_friction"]}
    points = load_study({"sweep": {"samples": options | ranges}}).points
    friction, rolling, vanes = (np.array([point[key] for point in points]) for key in ranges)
    assert sorted(np.floor((friction - 0.1) / 0.2 * 16)) == list(range(16))
    assert sorted(np.floor((np.log10(rolling) + 4) * 4)) == list(range(16))
    assert np.bincount(vanes).tolist() == [0, 0, 0, 4, 4, 4, 4]
    assert load_study({"sweep": {"samples": options | dict(reversed(ranges.items()))}}).points == points


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("", "varies nothing"),
        ('"balls.diametre_mm" = [4]', "nearest valid one is balls.diameter_mm"),
        ("seed = 3", "nearest valid one is seeds"),
        ('"balls.diameter_mm" = 4', "give a list"),
        ('"balls.diameter_mm" = []', "give a list"),
        ('"contact.friction" = [0,1, 0,2]', "decimal point"),
        ('"packing.gap_factor" = [0.5]', 'changes no result of sweep.kind = "run"'),
        ('kind = "pour"', "choose one of"),
        ('kind = ""\nseeds = 2', "choose one of"),
        ('seeds = 2\n"solver.seed" = [1]', "varied in two ways"),
        ("seeds = 0", "number of replicates"),
        ("seeds = 1000000000000", "past the limit"),
        (f'seeds = 1000\n"drive.speed_rpm" = {list(range(1, 1000))}', "past the limit"),
        ("cases = 3", r"\[\[sweep.cases\]\]"),
        ("[[sweep.cases]]\nseeds = 2", "directly under"),
        ("[sweep.samples]\ncontact.friction = [0, 1]", "count is missing"),
        ("[sweep.samples]\ncount = 4\ncontact.friction = [1, 0]", r"\[low, high\]"),
        ('[sweep.samples]\nmethod = "Sobol"\ncount = 10\ncontact.friction = [0, 1]', "use 8 or 16"),
    ],
)
def test_a_bad_study_gets_its_remedy(sweep, message, tmp_path):
    with pytest.raises(InputError, match=message):
        study(tmp_path, f"[sweep]\n{sweep}")


@pytest.mark.parametrize(
    "settings",
    [
        {"balls.diameter_mm": 6},
        {"balls.diameter_mm": [6.0], "balls.mass_shares": [3]},
        {"contact.wall_friction": 0.1},
        {"output.frames_per_revolution": 9, "packing.gap_factor": 0.5},
    ],
)
def test_the_same_case_has_the_same_name(settings):
    assert name(**settings) == name()


def test_whatever_changes_a_result_changes_the_name(monkeypatch):
    names = [
        name(),
        name("pack"),
        name(**{"solver.seed": 2}),
        name(**{"drive.slip": math.nextafter(0.01, 1)}),
    ]
    names += [name(**{"balls.diameter_mm": [4, 6], "balls.mass_shares": [1, share]}) for share in (1, 2)]
    monkeypatch.setattr(naming, "PHYSICS_VERSION", -1)
    assert len({*names, name()}) == 7


def test_swept_and_set_keys_drop_the_base_keys_that_they_contradict():
    balls = {"diameter_mm": [4, 6], "mass_shares": [1, 2], "mass_kg": 2}
    tables = {"balls": balls, "sweep": {"balls.diameter_mm": [5]}}
    loaded = load_study(tables, {"balls.chamber_masses_kg": [0.5] * 6})
    found = loaded.case(loaded.points[0]).balls
    assert (found.mass_shares, found.mass_kg) == (None, 3)


def test_names_stay_as_released(monkeypatch):
    monkeypatch.setattr(naming, "PHYSICS_VERSION", 1)
    assert name(**{"balls.diameter_mm": 8, "balls.mass_kg": 1.137}) == "751e92df0b6428da"


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/studies/*.toml")), ids=lambda path: path.stem)
def test_every_case_of_the_examples_can_run(path, tmp_path):
    assert sweep_cost(path, out=tmp_path).to_run == len(load_study(path).points)


def test_the_example_slurm_settings_are_valid():
    assert [load_slurm_settings(path).gpus for path in sorted(ROOT.glob("scripts/cluster/*.toml"))] == [0, 1]
