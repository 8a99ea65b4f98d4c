"""Writes the stored files of the current format: `python -m tests.experiments.results.make_stored`.

Run it once for each new format version. The files of a released version are never made again.
"""

import json
import shutil
import signal
import tempfile
from contextlib import suppress
from pathlib import Path

from experiments import sweep
from experiments.results.frames import frame_paths
from experiments.results.storage import FORMAT_VERSION
from experiments.running.job import Job, fill_rig, save_request
from experiments.running.runner import run_jobs
from experiments.running.signals import Interrupted
from tests.experiments.batch.helpers import TINY, UNSTABLE, tiny_case

STORED = Path(__file__).with_name("stored")


def stop_during_the_run_in(activity, fraction):
    if activity == "run-in":
        signal.raise_signal(signal.SIGTERM)


def main():
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        cases = [{"solver.seed": 1}, UNSTABLE]
        study = {"sweep": {"cases": cases}}
        found = sweep(study, TINY, out=home / "sweep", engine="numba", jobs=1)
        result = found.result(0)
        expected = {
            "summary": result.summary,
            "first_position": result.state.position[0].tolist(),
            "last_wall_torque": result.series["wall_torque"][-1].tolist(),
            "wall_contacts": len(result.contacts()[1].bodies),
        }
        (home / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")

        (stopped := home / "stopped").mkdir()
        case = tiny_case(**{"output.frames_per_revolution": 1})
        save_request(stopped, "run", case, "numba")
        with suppress(Interrupted):
            run_jobs([Job(*fill_rig("run", case), stopped)], "numba", 1, stop_during_the_run_in)
        frame_paths(stopped)[0].unlink()

        target = STORED / f"v{FORMAT_VERSION}"
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(home, target, ignore=shutil.ignore_patterns(".lock", "plots", "summary.csv"))
        for checkpoint in target.glob("sweep/cases/*/checkpoint.h5"):
            checkpoint.unlink()


if __name__ == "__main__":
    main()
