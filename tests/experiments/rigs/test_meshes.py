"""Clutches with meshes: what is refused, the fill, the masses, the stored run, and agreement with keys."""

import numpy as np
import pytest

from dem.contact_table import pair_contacts, wall_contacts
from dem.errors import InputError
from experiments import load_case, load_result, run, sweep
from experiments.batch.naming import case_name
from experiments.batch.study import load_study
from experiments.machine.bodies import rotor_body
from experiments.machine.meshed import meshed_parts
from experiments.results.folder import CHECKPOINT, RESULT
from experiments.running.job import Job, check_job, fill_rig
from experiments.running.lifecycle import resume_run, run_rig
from tests.experiments.cad import OPEN, box, mixed, paddles, saved, tube
from tests.experiments.recorded import CLUTCH, clutch, record

__all__ = ["clutch"]

BLOCK = box((12, -9, -8), (38, 9, 8))
RING = tube(33, 4, 24)


def meshed(folder, settings=None, **meshes):
    files = {f"{member}.mesh": saved(folder / f"{member}.stl", corners) for member, corners in meshes.items()}
    return load_case(None, OPEN | files | (settings or {}))


@pytest.mark.parametrize(
    ("meshes", "settings", "cause"),
    [
        ({"rotor": paddles() / 1000}, {}, "far too small.*unit is m,"),
        ({"rotor": paddles() / 25.4}, {}, "far too small.*unit is inches"),
        ({"drum": RING / 10}, {}, "far too small.*unit is cm"),
        ({"rotor": paddles() * 25.4}, {}, "far too large"),
        ({"rotor": paddles(tip=41)}, {}, "outside the drum: it reaches radius 41.05"),
        ({"rotor": paddles() + np.array([0, 0, 11])}, {}, "outside the drum.*z = 0 to 22"),
        ({"rotor": paddles()[..., [0, 2, 1]]}, {}, "outside the drum.*z along the axis"),
        ({"drum": tube(45, 11, 48)}, {}, "outside the drum"),
        ({"rotor": tube(8, 11)}, {}, "wholly inside the hub"),
        ({"rotor": paddles()}, {"drum.ribs": 3}, "runs into the ribs"),
        ({"drum": RING}, {"rotor.vanes": 3}, "runs into the vanes"),
        ({"drum": paddles()}, {}, "runs into the hub"),
        ({"rotor": paddles(), "drum": RING}, {}, "runs into drum.mesh"),
        ({"rotor": paddles(1), "drum": box((30, -2, -5), (40, 2, 5), 180)}, {}, "runs into drum.mesh"),
    ],
)
def test_a_mesh_that_does_not_fit_is_refused_before_any_work(meshes, settings, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run(meshed(tmp_path, settings, **meshes), out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("meshes", "settings"),
    [
        ({"rotor": np.concatenate([paddles(tip=40), tube(6, 40)])}, {}),
        ({"rotor": paddles(tip=34.8)}, {"drum.ribs": 3}),
        ({"rotor": paddles(tip=32.5), "drum": RING}, {}),
        ({"rotor": box((8, -2, -11), (39, 2, 0)), "drum": box((15, -2, 0.2), (44, 2, 14))}, {}),
    ],
)
def test_a_shaft_a_close_clearance_and_a_part_set_into_the_wall_are_accepted(meshes, settings, tmp_path):
    check_job("run", meshed(tmp_path, settings, **meshes))


def cracked(corners):
    """One triangle is cut in two, so its neighbour's edge matches none."""
    a, b, c = corners[0]
    return np.concatenate([[[a, (a + b) / 2, c], [(a + b) / 2, b, c]], corners[1:]])


@pytest.mark.parametrize(
    "corners",
    [
        mixed(BLOCK),
        cracked(BLOCK),
        np.concatenate([BLOCK, BLOCK[:, ::-1]]),
        np.concatenate([BLOCK, box((14, -7, -7), (37, 8, 6))]),
        np.concatenate([box((12, -9, -8), (25, 9, 8)), box((25, -9, -8), (38, 9, 8))]),
        box((12, -9, -11), (38, 9, 11))[:8],
    ],
    ids=["mixed winding", "cracked", "two-sided", "nested", "touching", "closed by the side walls"],
)
def test_the_fill_stays_out_of_a_solid(corners, tmp_path):
    case = meshed(tmp_path, {"balls.diameter_mm": [3, 5], "balls.mass_kg": 0.3}, rotor=corners)
    rig, state = fill_rig("run", case)
    x, y, z = 1000 * state.position.T
    assert not ((x > 12) & (x < 38) & (np.abs(y) < 9) & (np.abs(z) < 8)).any()
    assert rig.system.mass.sum() == pytest.approx(0.3, rel=0.01)
    assert not any(len(table(rig.system, state, 1e-9).bodies) for table in (pair_contacts, wall_contacts))


def test_the_fill_lies_inside_a_lining_and_on_both_sides_of_a_sheet(tmp_path):
    lining = meshed(
        tmp_path, {"balls.diameter_mm": 3, "balls.mass_kg": 0.1}, drum=box((-27, -27, -11), (27, 27, 11))
    )
    assert np.abs(fill_rig("run", lining)[1].position[:, :2]).max() < 0.0255
    rig, state = fill_rig("run", meshed(tmp_path, rotor=box((-28, -28, -1), (28, 28, 0))[10:]))
    assert not len(wall_contacts(rig.system, state, 1e-9).bodies)
    assert 0.4 < np.mean(state.position[:, 2] > 0) < 0.6


def test_a_mesh_that_leaves_too_little_room_is_refused(tmp_path):
    with pytest.raises(InputError, match="overfills the drum"):
        fill_rig("run", meshed(tmp_path, rotor=tube(32, 11, 24)))
    with pytest.raises(InputError, match="leaves no room for balls of 6 mm"):
        fill_rig("run", meshed(tmp_path, rotor=tube(39, 11, 48)))


def test_a_meshs_solid_weighs_what_the_same_vanes_do(tmp_path):
    from_mesh, from_keys = (
        rotor_body(meshed(tmp_path, rotor=mixed(paddles()))),
        rotor_body(load_case(None, CLUTCH)),
    )
    assert from_mesh == pytest.approx(from_keys, rel=0.015)
    assert meshed_parts(meshed(tmp_path, rotor=RING))["rotor"].section() == (0, 0)


def test_a_hash_follows_the_contents_and_not_the_name(tmp_path):
    for name, corners in ("a", paddles()), ("b", paddles()), ("c", paddles(4)):
        saved(tmp_path / f"{name}.stl", corners)
    (tmp_path / "study.toml").write_text(
        '[sweep]\n"rotor.mesh" = ["a.stl", "b.stl", "c.stl", ""]\nseeds = 2\n'
    )

    def names():
        study = load_study(tmp_path / "study.toml")
        cases = [study.case(point) for point in study.points]
        assert cases[0].rotor.mesh is cases[1].rotor.mesh
        return [case_name("run", case) for case in cases[::2]]

    a, b, c, none = names()
    assert a == b != c and none == case_name("run", load_case())
    saved(tmp_path / "a.stl", paddles(4))
    assert names() == [c, b, c, none]


def test_a_sweeps_workers_get_the_mesh(tmp_path):
    study = OPEN | {"sweep": {"rotor.mesh": [str(saved(tmp_path / "a.stl", paddles()))]}}
    (row,) = sweep(study, out=tmp_path / "sweep", engine="numba", jobs=1, threads=1).rows
    assert row["rotor.mesh"].endswith("a.stl") and row["torque_nm.rotor_mesh"] > 0


class Killed(Exception):
    pass


@pytest.mark.parametrize("saves", [0, 3])
def test_a_run_resumes_to_the_same_bits_without_its_file(saves, tmp_path, monkeypatch):
    """Killed before its first checkpoint or after it, with a second fill still to make."""
    more = {"solver.precision": 1e-6, "solver.max_fills": 2, "output.checkpoint_interval_s": 0}
    case = meshed(tmp_path, more | {"solver.revolutions": 0.5}, rotor=paddles())
    whole = run_rig("run", case, out=tmp_path / "whole", engine="numba", threads=1)
    save, left = Job.save_checkpoint, iter(range(saves))

    def dying(job, *state):
        if next(left, None) is None:
            raise Killed
        save(job, *state)

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Job, "save_checkpoint", dying)
        run_rig("run", case, out=tmp_path / "cut", engine="numba", threads=1)
    (tmp_path / "rotor.stl").unlink()
    assert (tmp_path / "cut" / CHECKPOINT).exists() == bool(saves)
    resumed = resume_run(tmp_path / "cut", threads=1)
    assert resumed.summary["precision"]["fills"] == 2
    assert np.array_equal(resumed.state.position, whole.state.position)
    assert load_result((tmp_path / "cut" / RESULT).rename(tmp_path / "alone.h5")).case == case


def test_one_bed_moves_alike_between_vanes_from_keys_and_from_a_mesh(clutch, tmp_path):
    start = CLUTCH | {"balls.bed": clutch.folder, "solver.revolutions": 0.25}
    mesh = {"rotor.vanes": 0, "rotor.mesh": saved(tmp_path / "vanes.stl", mixed(paddles(tip=40)))}
    start["solver.stiffness_scale"] = clutch.summary["stiffness_scale"]
    keys, mesh = (record(run, start | more, tmp_path / str(len(more)), engine="numba") for more in ({}, mesh))
    assert np.abs(mesh.state.position - keys.state.position).max() < 1e-5
    for name in ("inner", "sides", "vanes"):
        assert mesh.summary["torque_nm"][name] == pytest.approx(keys.summary["torque_nm"][name], rel=0.005)


@pytest.mark.slow
def test_vanes_from_a_mesh_carry_the_torque_of_vanes_from_keys(tmp_path):
    pooled = {"solver.precision": 1e-6, "solver.max_fills": 10, "output.frames_per_revolution": 0}
    # A mix, because equal balls wedge in rows between the side walls, and their torque scatters by 6 %.
    case = pooled | {"balls.diameter_mm": [7, 10], "balls.mass_kg": 2, "drive.slip": 1}
    mesh = {"rotor.vanes": 0, "rotor.mesh": saved(tmp_path / "vanes.stl", mixed(paddles(6, 90, 40)))}
    keys, mesh = (record(run, case | more, tmp_path / str(len(more))).summary for more in ({}, mesh))
    interval = np.hypot(keys["torque_ci95_nm"]["total"], mesh["torque_ci95_nm"]["total"])
    assert abs(mesh["torque_nm"]["total"] - keys["torque_nm"]["total"]) < interval
    assert interval < 0.05 * keys["torque_nm"]["total"]
