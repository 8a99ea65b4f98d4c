import pytest

from experiments.batch.naming import changes_result
from experiments.case import Case
from experiments.case.sections import Section
from experiments.rigs import RIGS
from experiments.rigs.clutch import mean_contact_force
from experiments.running.job import Job, fill_rig
from experiments.running.runner import run_jobs
from tests.experiments.design.drives import tiny

BRIEF = {
    "solver.run_in_revolutions": 0.5,
    "solver.revolutions": 0.5,
    "transient.max_time_s": 0.02,
    "transient.loading_revolutions": 1,
    "load.torque_nm": 0.3,
    "oil.grade": "ISO VG 32",
}
EVERY_BRANCH = {
    "run": {"solver.revolutions": "auto", "solver.max_revolutions": 0.5},
    "pack": {"drum.radius_mm": 20, "packing.gap_factor": 0.0, "packing.pours": 1, "packing.taps": 1},
}


@pytest.mark.parametrize("kind", RIGS)
def test_a_key_counts_if_and_only_if_the_rig_reads_it(kind, tmp_path, monkeypatch):
    case, read = tiny(BRIEF | EVERY_BRANCH.get(kind, {})), set()
    sections = {type(section): name for name, section in case}
    walls, members = case.wall_material, {}

    def noting(section, name):
        found = object.__getattribute__(section, name)
        if isinstance(found, Section) and type(section) is type(walls):
            members[id(found)] = f"wall_material.{name}"
        read.add(f"{members.get(id(section)) or sections.get(type(section))}.{name}")
        return found

    case = case.changed({"solver.precision": 0.9, "solver.max_fills": 1})
    mean_contact_force.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(Section, "__getattribute__", noting)
        patch.setattr("experiments.results.result.write_inputs", lambda *_: None)  # Storing is not reading.
        (result,) = run_jobs([Job(*fill_rig(kind, case), tmp_path)], "numba", 1)
    assert result.summary
    keys = [key for key in Case.dotted_keys() if not key.startswith("output.")]
    assert {key for key in keys if changes_result(kind, key)} == read.intersection(keys)
