from pathlib import Path

import numpy as np
import pytest

from dem.errors import InputError
from experiments.case import load_case
from experiments.simulate import run
from experiments.studies.validation.drums import predicted_flow, shape_torques
from validation.peer_shapes import PEER_SHAPES
from validation.recorded_drums import RecordedDrums, excess
from validation.tumbling import experiment

EXAMPLE = Path(__file__).parents[3] / "examples" / "measured-drum.toml"
FEW_BEADS = {"drum.radius_mm": 15, "balls.mass_kg": 0.003, "drive.speed_rpm": 120}


def test_the_example_holds_the_inputs_that_were_fixed():
    assert load_case(EXAMPLE).flat() == load_case(settings=experiment.SETTINGS).flat()


def test_a_run_with_other_inputs_is_not_taken_for_the_prediction(tmp_path):
    case = load_case(EXAMPLE).changed(FEW_BEADS | {"output.frames_per_revolution": 0})
    with pytest.raises(InputError, match=r"not the prediction: drum\.radius_mm = 15"):
        predicted_flow(run(case, out=tmp_path, engine="numba", threads=1))


@pytest.mark.slow
@pytest.mark.parametrize("name", PEER_SHAPES)
def test_a_shape_s_torque_is_lammps_s_within_the_seeds_intervals(name, tmp_path):
    difference = excess(name, shape_torques(name, tmp_path))
    assert abs(difference.mean) < difference.ci95 < 0.15


@pytest.mark.slow
def test_the_measured_drum_still_flows_as_recorded(tmp_path):
    """This holds the solver to its own record, whatever that record's error."""
    now = predicted_flow(run(load_case(EXAMPLE), out=tmp_path, engine="numba")).whole
    recorded = RecordedDrums.load().prediction.whole
    assert now.surface.angle_deg == pytest.approx(recorded.surface.angle_deg, abs=1)
    assert now.profile.at(np.array(recorded.profile.y)) == pytest.approx(recorded.profile.velocity, abs=0.03)
