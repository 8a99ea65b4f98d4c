"""The runs behind the report's measured flow and shaped walls. They are made apart from the main study."""

from pathlib import Path

import numpy as np

from dem.errors import InputError
from experiments.batch.cases import run_cases
from experiments.case import load_case
from experiments.results.result import Result
from experiments.results.snapshots import Snapshots
from validation.peer_shapes import PEER_SHAPES
from validation.tumbling.experiment import AVERAGED_REVOLUTIONS, SETTINGS
from validation.tumbling.prediction import Prediction

SEEDS = 8


def predicted_flow(result: Result) -> Prediction:
    """From the last frames of a run of the measured drum."""
    ran = result.case.flat()
    if changed := [key for key, value in SETTINGS.items() if ran[key] != value]:
        raise InputError(
            f"{result.folder} is not the prediction: {changed[0]} = {ran[changed[0]]}, "
            f"where examples/measured-drum.toml has {SETTINGS[changed[0]]}"
        )
    run, count = Snapshots(result), AVERAGED_REVOLUTIONS * SETTINGS["output.frames_per_revolution"]
    frames = [run[frame].seen_from("lab") for frame in range(-count, 0)]
    return Prediction.of(
        *(np.array([getattr(each, name) for each in frames], float) for name in ("position", "velocity"))
    )


def shape_torques(name: str, folder: Path, jobs: int | None = None) -> list[float]:
    """The total torque in N m, for each seed, of one of `PEER_SHAPES`."""
    case = load_case(settings=PEER_SHAPES[name].settings | {"output.frames_per_revolution": 0})
    runs = [("run", case.changed({"solver.seed": seed})) for seed in range(1, SEEDS + 1)]
    outcomes = run_cases(runs, folder, engine="numba", jobs=jobs, retry_failed=True)
    return [outcome.checked()["torque_nm"]["total"] for outcome in outcomes]
