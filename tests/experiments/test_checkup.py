import json
import os

import pytest

from dem import trial
from dem.engines.trials import Trial
from experiments import InputError, checkup, doctor
from tests.experiments.batch.helpers import clutch_dem


def test_the_command_checks_and_times_an_engine_and_names_what_is_absent(tmp_path):
    bare = os.environ | {"PATH": str(tmp_path), "CUDA_VISIBLE_DEVICES": ""}
    done = clutch_dem("doctor", "--engine=numba", "--engine=CUDA", "--balls=200", "--json", env=bare)
    found = json.loads(done.stdout)
    numba, cuda = found["engines"].values()
    assert done.returncode == 0 and found["healthy"]
    assert numba["state"] == "right" and numba["error"] < 1e-10 and numba["ball_steps_per_s"] > 0
    assert cuda["state"] == "absent" and "the engine cuda" in cuda["reason"]
    assert found["auto"]["engine"] == "numba" and found["rendering"]["renderer"]
    assert not found["slurm"]["present"]
    assert "not found: sbatch" in str(checkup.Checkup(found))


@pytest.mark.parametrize(
    ("outcome", "state"), [(Trial(1e-3, 1.0, 1.0), "wrong"), (Trial(failure="it crashed"), "failed")]
)
def test_a_bad_engine_makes_the_machine_unhealthy(monkeypatch, tmp_path, outcome, state):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(checkup, "run_trial", lambda *_: outcome)
    monkeypatch.setattr(checkup, "try_rendering", lambda: ("", 0.0))
    found = doctor(engines="numba", balls=200)
    assert not found.summary["healthy"] and found.summary["engines"]["numba"]["state"] == state
    assert state in str(found) and "no OpenGL" in str(found)


def test_the_trial_notices_a_wrong_force(monkeypatch):
    law = trial.contact_law
    stiffer = trial.Material(1.001 * trial.SOFTENED_STEEL.youngs_modulus, trial.SOFTENED_STEEL.poisson_ratio)
    monkeypatch.setattr(trial, "contact_law", lambda *_, **contact: law(stiffer, stiffer, **contact))
    monkeypatch.setattr(trial, "TIMED_S", 0.0)
    assert trial.trial("numba", 200, 1).error == pytest.approx(1e-3)


@pytest.mark.parametrize("bad", [{"engines": ["auto"]}, {"balls": 0}, {"threads": 0}])
def test_a_bad_request_is_refused(bad):
    with pytest.raises(InputError):
        doctor(**bad)
