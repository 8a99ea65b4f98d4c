import json

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import Extrapolation, InputError, SimulationError, extrapolate, load_case, load_sweep
from experiments.batch.launch import run_launch
from experiments.batch.study import load_study
from experiments.cli import app
from experiments.cli.options import read_diameters
from experiments.running.signals import StopRequest
from experiments.studies.fine_shot.ladder import Ladder
from experiments.studies.fine_shot.trend import Trend
from tests.experiments.batch.helpers import TINY, UNSTABLE

SHOT = {"balls.diameter_mm": 0.35}
SIZES = [8, 7, 6.5, 6, 5.5]
USUAL_RUNS = np.repeat([5, 4, 3.15, 2.5, 2, 1.6], [10, 6, 4, 2, 2, 1])


def cases_of(settings, diameters=None, seeds=1):
    study = load_study(Ladder(load_case(None, SHOT | settings), diameters, seeds).study())
    return [study.case(point) for point in study.points]


@pytest.fixture(scope="module")
def launched():
    """The runs are made in this process, and listed."""
    tasks = []

    def run_here(todo, *_):
        tasks.extend(todo)
        for task in todo:
            run_launch([task], "numba", 1, StopRequest())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("experiments.batch.sweeping.run_locally", run_here)
        patch.setattr("experiments.batch.gathering.Sweep.gather", lambda _: [])
        yield tasks


@pytest.fixture(scope="module")
def found(launched, tmp_path_factory):
    return extrapolate(None, TINY | SHOT, diameters_mm=SIZES, out=tmp_path_factory.mktemp("shot"))


@pytest.mark.parametrize("scatter_power", [0, 1])
@pytest.mark.parametrize(
    "truth",
    [lambda d: 20 + 0.2 * d, lambda d: 20 + 0.5 * d**0.7, lambda d: 20 + 2 * d / (3 + d)],
    ids=["straight", "a power that is not fitted", "levelling off"],
)
def test_the_error_covers_a_made_up_truth_and_is_not_needlessly_wide(truth, scatter_power):
    rng, scatter = np.random.default_rng(1), 0.2 * (USUAL_RUNS / 5) ** scatter_power
    found = [Trend(USUAL_RUNS, rng.normal(truth(USUAL_RUNS), scatter)).at(0.35) for _ in range(60)]
    misses, errors = np.transpose([(abs(each.value - truth(0.35)), each.error) for each in found])
    assert np.mean(misses <= errors) >= 0.9
    assert np.median(errors) < 4 * np.quantile(misses, 0.9)


def test_exact_runs_rule_the_wrong_forms_out_and_noisy_ones_do_not():
    noise = np.random.default_rng(1).normal(size=len(USUAL_RUNS))
    exact, noisy = (Trend(USUAL_RUNS, 3 + 0.1 * USUAL_RUNS**2 + size * noise).at(0.5) for size in (1e-6, 2))
    assert (exact.value, set(exact.by_form)) == (pytest.approx(3.025, 1e-5), {"a + b d^2", "a + b d + c d^2"})
    assert len(noisy.by_form) == 4
    assert noisy.error > max(noisy.form, noisy.scatter) > 0.1
    assert Trend(USUAL_RUNS, 0 * noise).at(0.5)[:2] == pytest.approx((0, 0), abs=1e-9)


def test_the_usual_ladder_runs_one_chamber_and_more_seeds_of_the_coarse_sizes():
    cases = cases_of({"solver.precision": 0.1})
    assert [case.balls.diameter_mm for case in cases] == USUAL_RUNS.tolist()
    assert len({(case.balls.diameter_mm, case.solver.seed) for case in cases}) == len(cases)
    assert {(case.solver.chambers, case.solver.precision, case.solver.revolutions) for case in cases} == {
        (1, None, 4)
    }
    assert cases_of({"balls.mass_kg": 1.137})[0].balls.diameter_mm == 1.6


def test_a_mix_shrinks_in_proportion_and_unlike_chambers_are_all_run():
    masses = [0.5] * 5 + [0.6]
    first = cases_of({"balls.diameter_mm": [0.3, 0.6], "balls.chamber_masses_kg": masses})[0]
    assert (first.balls.diameter_mm, first.solver.chambers) == ((3.75, 7.5), None)


@pytest.mark.parametrize(
    ("settings", "options", "cause"),
    [
        ({"balls.diameter_mm": 6}, {}, "too coarse to extrapolate to"),
        ({}, {"diameters": [5, 4, 3, 2, 2]}, "5 different sizes or more"),
        ({}, {"diameters": [5, 4, 3, 2, 0.35]}, "above the case's own balls"),
        ({}, {"diameters": [5, 4, 3, 2, float("nan")]}, "has nan"),
        ({}, {"diameters": "5,4,3,2,1"}, "a list of numbers"),
        ({}, {"diameters": [5, 4, 3, 2, None]}, "a list of numbers"),
        ({}, {"seeds": 0}, "--seeds 0"),
        ({"rotor.vane_tip_gap_mm": 1}, {}, "lets the shot in"),
        ({"rotor.vane_side_gap_mm": 0.2}, {}, "lets the shot in"),
        ({"balls.mass_kg": 20}, {}, "overfills"),
    ],
)
def test_what_cannot_be_extrapolated_is_refused(settings, options, cause):
    with pytest.raises(InputError, match=cause):
        cases_of(settings, **options)


@pytest.mark.parametrize("text", ["5 4 3,15 2,5 2", "5, 4, 3,15, 2,5, 2"])
def test_decimal_commas_are_not_taken_for_more_sizes(text):
    assert read_diameters(text.replace("3,", "3.").replace("2,", "2.")) == [5, 4, 3.15, 2.5, 2]
    with pytest.raises(InputError, match="decimal"):
        read_diameters(text)


def test_the_check_knows_nothing_of_the_finest_runs(found):
    other = load_sweep(found.folder)
    other.rows[-1]["torque_nm.inner"] += 100
    before, after = found.summary, Extrapolation(Ladder(found.case, SIZES, 1), other).summary
    assert after["check"]["predicted_nm"] == before["check"]["predicted_nm"]
    assert after["torque_nm"]["inner"] != before["torque_nm"]["inner"]
    assert not after["check"]["agrees"]["inner"]
    assert "missed the left-out 5.5 mm balls in M1" in after["warnings"][0]


def test_the_command_finds_the_runs_done_and_gives_the_table_and_plot(found, launched):
    settings = [word for key, value in (TINY | SHOT).items() for word in ("--set", f"{key}={value}")]
    words = ["extrapolate", *settings, "--diameters", "5.5,6,6.5,7,8", "--out", str(found.folder), "--json"]
    launched.clear()
    printed = json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)
    assert not launched
    assert printed == found.summary | {"folder": str(found.folder)}
    assert [size["diameter_mm"] for size in printed["sizes"]] == SIZES
    coarsest = found.sweep.column("torque_nm.sides")[: printed["sizes"][0]["runs"]]
    assert printed["sizes"][0]["torque_nm"]["sides"] == pytest.approx(coarsest.mean())
    assert any("too few layers" in warning for warning in printed["warnings"])
    assert "Extrapolated to 0.35 mm" in str(found)
    assert (found.folder / "extrapolation.png").exists()


def test_a_failed_run_gives_no_answer(launched, tmp_path):
    with pytest.raises(SimulationError, match=r"runs in .* have no result: .*time step"):
        extrapolate(None, TINY | SHOT | UNSTABLE, diameters_mm=SIZES, out=tmp_path)
