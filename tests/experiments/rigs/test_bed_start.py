"""Runs that start from an earlier result or from a data file."""

import shutil

import numpy as np
import pytest

from dem.contact_table import pair_contacts
from dem.errors import InputError
from experiments import export_run, load_case, load_result, run
from experiments.batch.naming import case_name
from experiments.running.job import check_job, fill_rig, save_request
from experiments.running.lifecycle import resume_run
from tests.experiments.cad import every_wall
from tests.experiments.recorded import CLUTCH, clutch, record, ring

__all__ = ["clutch", "every_wall", "ring"]

MACHINE = {key: value for key, value in CLUTCH.items() if not key.startswith("balls.")}
DATA = """LAMMPS data file via write_data

3 atoms
2 atom types

-0.05 0.05 xlo xhi
-0.05 0.05 ylo yhi
-0.02 0.02 zlo zhi

Atoms # sphere

2 1 0.006 7850 -0.03 0.0 0.0 0 0 0
1 2 0.004 7850 0.0 0.03 0.001 0 0 0
3 1 0.006 7850 0.0 -0.03 0.0 0 0 0

Velocities

3 3.0 0 0 0 0 100
2 0 -3.0 0 0 0 100
1 -3.0 0 0 0 0 100
"""


def from_bed(bed, settings=None):
    return load_case(None, MACHINE | {"balls.bed": bed} | (settings or {}))


def written(folder, text):
    (folder / "bed.data").write_bytes(text.encode())
    return folder / "bed.data"


def test_a_run_goes_on_from_a_spinning_bed_without_a_spin_up(clutch, tmp_path):
    case = from_bed(clutch.folder, {"solver.revolutions": 2})
    assert (case.balls.diameter_mm, case.balls.mass_kg) == (6, pytest.approx(clutch.summary["mass_kg"]))
    _, state = fill_rig("run", case)
    assert np.array_equal(state.position, clutch.state.position)
    assert state.velocity == pytest.approx(clutch.state.velocity)
    again = record(lambda settings, **more: run(case, **more), None, tmp_path)
    assert again.summary["revolutions"] == 2
    assert again.summary["torque_nm"]["total"] == pytest.approx(
        clutch.summary["torque_nm"]["total"], rel=0.05
    )


def test_a_transient_takes_the_bed_at_rest(clutch):
    _, state = fill_rig("breakaway", from_bed(clutch.folder, {"balls.diameter_mm": 6, "balls.mass_kg": 0.25}))
    assert np.array_equal(state.position, clutch.state.position)
    assert state.frame.rotor_speed == 0 and not state.velocity.any()


@pytest.mark.parametrize("axes", ["lab", "rotor"])
def test_our_own_data_file_gives_the_bed_of_its_result(every_wall, axes, tmp_path):
    (file,) = export_run(every_wall, "data", out=tmp_path, axes=axes)
    exported, stored = (every_wall.case.changed({"balls.bed": bed}) for bed in (file, every_wall.folder))
    check_job("run", exported)
    for name in ("radius", "position", "velocity", "spin"):
        values = stored.balls.bed.arrays[name]
        assert exported.balls.bed.arrays[name] == pytest.approx(values, abs=1e-5 * np.abs(values).max())
    assert fill_rig("run", exported)[1].frame[-4:] == pytest.approx(every_wall.state.frame[-4:], abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        DATA,
        "\ufeff" + DATA.replace("\n", "  \r\n").replace(" 7850", "\t7.85e+03"),
        DATA.replace(" # sphere", "").replace(" 0 0 0\n", " # no image flags\n"),
        DATA.replace("Atoms", "Masses\n\n1 1\n2 1\n\nAtoms"),
    ],
)
def test_another_solvers_file_is_read_in_the_order_of_its_ids(text, tmp_path):
    case = from_bed(written(tmp_path, text))
    rig, state = fill_rig("run", case)
    assert case.balls.diameter_mm == (4, 6) and case.balls.bed.rotor_speed == pytest.approx(100)
    assert rig.system.chamber.tolist() == [0, 1, 2] and rig.system.radius.tolist() == [0.002, 0.003, 0.003]
    assert state.position[0].tolist() == [0, 0.03, 0.001] and np.abs(state.velocity).max() < 1e-12


@pytest.mark.parametrize(
    ("change", "settings", "cause"),
    [
        (("3 atoms", "4 atoms"), {}, "declares 4 atoms, but its Atoms section has 3 lines"),
        (("# sphere", "# atomic"), {}, "style atomic"),
        (("0.001 0 0 0", "0.001"), {}, "Atoms section is damaged"),
        (("3 3.0", "7 3.0"), {}, "same ids"),
        (("0.001 0", "nan 0"), {}, "not finite"),
        (("0.004", "0"), {}, "not positive"),
        (("LAMMPS data file", "ITEM: TIMESTEP"), {}, "a dump"),
        (("Atoms", "Bonds"), {}, "neither a result nor"),
        (("0.006", "6"), {}, "units si"),
        (("7850", "7.85"), {}, "7.85 kg/m3, but material.density_kg_m3 = 7850"),
        (("-0.03 0.0 0.0", "-0.002 0.03 0.0"), {}, "1 pairs of its balls overlap"),
        (("0.0 -0.03 0.0", "0.03 0.0 0.0"), {}, "1 of its 3 balls lie in or beyond a vane"),
        (("", ""), {"drum.radius_mm": 31}, "3 of its 3 balls lie in or beyond the inner wall"),
        (("0.001", "0.04"), {}, "beyond a side wall"),
        (("", ""), {"balls.diameter_mm": 6}, "4 to 6 mm, but balls.diameter_mm = 6"),
        (("", ""), {"balls.mass_kg": 0.25}, "weighs 0.002039 kg"),
        (("", ""), {"solver.precision": 0.01}, "independent fills"),
    ],
)
def test_a_bed_that_is_damaged_or_does_not_fit_is_refused(change, settings, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        check_job("run", from_bed(written(tmp_path, DATA.replace(*change)), settings))


def test_a_pour_a_cut_result_and_a_bed_in_a_mesh_are_refused(clutch, ring, every_wall, tmp_path):
    (tmp_path / "cut.h5").write_bytes((clutch.folder / "result.h5").read_bytes()[:5000])
    for bed, cause in (ring.folder, "a pour"), (tmp_path / "cut.h5", "truncated"), (tmp_path, "no result.h5"):
        with pytest.raises(InputError, match=cause):
            from_bed(bed)
    with pytest.raises(InputError, match=r"in or beyond drum\.mesh"):
        shape = {"rotor.vanes": 0, "drum.radius_mm": 42, "drum.mesh": every_wall.case.drum.mesh}
        check_job("run", from_bed(clutch.folder, shape))


def test_overlaps_that_stiffer_contacts_would_throw_apart_are_eased(clutch):
    rig, state = fill_rig("run", from_bed(clutch.folder, {"solver.stiffness_scale": 1}))
    assert not len(pair_contacts(rig.system, state, 1e-9).bodies)
    assert np.linalg.norm(state.position - clutch.state.position, axis=1).mean() < 0.25 * 0.006


def test_any_number_of_sizes_keeps_each_balls_own(tmp_path):
    sizes = np.linspace(2e-3, 3e-3, 300)
    places = [(0.015 + 0.004 * (k % 5), 0.25 * (k // 5 % 20), 0.005 * (k // 100)) for k in range(300)]
    rows = (
        f"{k + 1} 1 {d} 7850 {r * np.cos(a)} {r * np.sin(a)} {z}"
        for k, (d, (r, a, z)) in enumerate(zip(sizes, places, strict=True))
    )
    case = from_bed(
        written(tmp_path, "\n300 atoms\n\nAtoms\n\n" + "\n".join(rows)),
        {"rotor.vanes": 0, "drum.width_mm": 30},
    )
    rig, state = fill_rig("run", case)
    assert len(case.balls.diameters) == 32 and state.frame.rotor_speed == 0
    assert 2 * rig.system.radius == pytest.approx(sizes) and rig.system.mass.sum() == pytest.approx(
        case.balls.mass_kg
    )


def test_the_hash_follows_the_bed_and_a_run_resumes_without_it(clutch, tmp_path):
    copy = shutil.copytree(clutch.folder, tmp_path / "copy")
    case, folder = from_bed(copy, {"solver.revolutions": 0.5}), tmp_path / "run"
    same = case.changed({"balls.bed": clutch.folder / "result.h5", "solver.seed": 7})
    moved = from_bed(written(tmp_path, DATA)), from_bed(written(tmp_path, DATA.replace("0.001", "0.002")))
    assert case_name("run", case) == case_name("run", same)
    assert len({case_name("run", each) for each in (case, *moved)}) == 3
    folder.mkdir()
    save_request(folder, "run", case, "numba")
    shutil.rmtree(copy)
    assert resume_run(folder, threads=1).summary["balls"] == clutch.summary["balls"]
    assert load_result(folder).case.balls == case.balls
