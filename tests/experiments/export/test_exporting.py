import json
import signal
import subprocess

import numpy as np
import pytest
import pyvista as pv
from vtkmodules.vtkIOHDF import vtkHDFReader

from experiments import InputError, Recording, export_run, run
from experiments.export import meshes
from tests.experiments.batch.helpers import clutch_dem
from tests.experiments.recorded import CLUTCH, program, record


def open_series(path):
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    return reader


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def test_vtk_reads_every_step_of_every_series(clutch, tmp_path):
    recording = Recording(clutch)
    readers = {path.stem: open_series(path) for path in export_run(clutch, out=tmp_path)}
    for frame, time in enumerate(recording.times):
        for reader in readers.values():
            reader.SetStep(frame)
            reader.Update()
            assert (reader.GetNumberOfSteps(), reader.GetTimeValue()) == (len(recording), time)
        balls, contacts, walls, rotor = (
            pv.wrap(reader.GetOutputDataObject(0)) for reader in readers.values()
        )
        lab = recording[frame].seen_from("lab")
        assert balls.n_verts == len(lab.position)
        assert balls.points == pytest.approx(lab.position, abs=1e-8)
        assert balls["velocity"] == pytest.approx(lab.velocity, abs=1e-5)
        assert np.array_equal(contacts.lines.reshape(-1, 3)[:, 1:], lab.pairs.bodies)
        if contacts.n_cells:
            assert contacts.cell_data["normal_force"] == pytest.approx(lab.pairs.normal_force)
        load = walls.integrate_data()["pressure"][0]
        assert load == pytest.approx(lab.walls.normal_force[lab.walls.bodies[:, 1] < 3].sum(), rel=0.002)
        assert rotor.volume > np.pi * 0.01**2 * 0.022
    worn = walls.integrate_data()["wear_depth"][0] * 1e9
    assert worn == pytest.approx(
        clutch.summary["wear_mm3"]["inner"] + clutch.summary["wear_mm3"]["sides"], rel=0.002
    )


def test_the_pvd_series_holds_what_the_vtkhdf_series_does(clutch, tmp_path):
    for listed, whole in zip(
        *(export_run(clutch, name, out=tmp_path) for name in ("pvd", "vtkhdf")), strict=True
    ):
        pieces, reader = pv.PVDReader(listed), open_series(whole)
        assert pieces.time_values == list(Recording(clutch).times)
        for frame in range(pieces.number_time_points):
            pieces.set_active_time_point(frame)
            reader.SetStep(frame)
            reader.Update()
            (found,), expected = pieces.read(), pv.wrap(reader.GetOutputDataObject(0))
            # PyVista gives vertices to what it reads with no cells.
            for name in ("points", "lines", "faces", *["verts"] * bool(expected.n_cells)):
                assert np.array_equal(getattr(found, name), getattr(expected, name))
            for name, values in [*expected.point_data.items(), *expected.cell_data.items()]:
                assert not len(values) or np.array_equal(found[name], values)


def test_the_drum_has_no_pressure_in_the_chambers_that_are_left_out(tmp_path):
    shape = {"rotor.vane_sweep_deg": 10, "solver.revolutions": 1, "output.frames_per_revolution": 0}
    result = record(run, CLUTCH | shape, tmp_path / "run")

    def pressure(chamber):
        export_run(result, out=tmp_path / f"chamber-{chamber}", chamber=chamber)
        return pv.read(tmp_path / f"chamber-{chamber}/walls.vtkhdf")["pressure"]

    whole, each = pressure(None), np.array([pressure(chamber) for chamber in (1, 2, 3)])
    assert np.isfinite(whole).all() and (np.isfinite(each).sum(axis=0) == 1).all()
    # The blur carries a little of a chamber's load past its vanes.
    assert 0.9 < np.nansum(each) / whole.sum() <= 1


def test_exporting_fewer_frames_leaves_none_of_the_others(clutch, tmp_path):
    export_run(clutch, "pvd", out=tmp_path)
    (tmp_path / "balls/mine.vtp").touch()
    export_run(clutch, "pvd", out=tmp_path, frame=2, overwrite=True)
    assert {file.name for file in (tmp_path / "balls").iterdir()} == {"balls_000002.vtp", "mine.vtp"}


def test_the_tables_give_back_the_torque(clutch, tmp_path):
    balls, contacts, walls, series = map(read_csv, export_run(clutch, "csv", out=tmp_path, frame=-1))
    assert balls["mass_kg"].sum() == pytest.approx(clutch.summary["mass_kg"])
    first, second = (balls[contacts[name] - 1] for name in ("ball", "other_ball"))
    assert (
        np.sqrt(sum((first[axis] - second[axis]) ** 2 for axis in ("x_m", "y_m", "z_m"))).max() < 0.006 + 1e-9
    )
    inner = walls[walls["wall"] == "inner"]
    torque = inner["y_m"] @ inner["force_x_n"] - inner["x_m"] @ inner["force_y_n"]
    assert torque == pytest.approx(series["inner_torque_nm"][-1], rel=0.03)


def test_liggghts_reads_the_data_file_and_the_dump(clutch, tmp_path):
    for format in ("data", "dump"):
        export_run(clutch, format, out=tmp_path)
    script = """
        units si
        atom_style sphere
        atom_modify map array sort 0 0
        boundary f f f
        communicate single vel yes
        read_data balls.data
        write_dump all custom data.txt id x y z vx vy vz omegax omegay omegaz radius mass modify sort id
        read_dump balls.dump 3 x y z vx vy vz radius
        write_dump all custom dump.txt id x y z vx vy vz modify sort id
    """
    (tmp_path / "in.txt").write_text(script)
    done = subprocess.run([program("liggghts"), "-in", "in.txt"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout
    recording = Recording(clutch)
    last, third = (recording[frame].seen_from("lab") for frame in (-1, 3))
    data, dump = (np.loadtxt(tmp_path / name, skiprows=9)[:, 1:] for name in ("data.txt", "dump.txt"))
    expected = np.column_stack([last.position, last.velocity, last.spin, recording.radius, recording.mass])
    assert data == pytest.approx(expected, rel=1e-5)
    assert dump == pytest.approx(np.column_stack([third.position, third.velocity]), rel=1e-5)


def test_the_command_exports_one_pour_and_overwrites_only_when_told(ring, tmp_path):
    done = clutch_dem("export", ring.folder, "--format", "data", "--chamber", 2, "--out", tmp_path, "--json")
    assert json.loads(done.stdout) == {"files": [str(tmp_path / "balls.data")]}
    assert f"\n{len(ring.system.radius) // 2} atoms\n" in (tmp_path / "balls.data").read_text()
    with pytest.raises(InputError, match="--overwrite"):
        export_run(ring, "data", out=tmp_path)
    assert export_run(ring, "data", out=tmp_path, overwrite=True)
    assert len(export_run(ring, out=tmp_path, frame=-1)) == 3


@pytest.mark.parametrize("bad", [{"format": "stl"}, {"axes": "drum"}, {"frame": 99}, {"chamber": 0}])
def test_bad_requests_write_nothing(clutch, tmp_path, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        export_run(clutch, out=tmp_path / "new", **bad)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("format", ["vtkhdf", "pvd"])
def test_an_interrupted_export_stops_by_the_next_frame_and_leaves_no_file(
    clutch, tmp_path, monkeypatch, format
):
    maps, pressure_map = [], meshes.pressure_map

    def interrupted(*arguments):
        maps.append(pressure_map(*arguments))
        signal.raise_signal(signal.SIGINT)
        return maps[-1]

    monkeypatch.setattr(meshes, "pressure_map", interrupted)
    with pytest.raises(KeyboardInterrupt):
        export_run(clutch, format, out=tmp_path)
    assert len(maps) <= 3 and not any(tmp_path.iterdir())
