import shutil
import signal

import numpy as np
import pytest

from experiments import InputError, Recording, View, export_run, run
from experiments.results.frames import frame_paths
from experiments.view.scene.legend import drum_load
from tests.experiments.batch.helpers import start, wait_until
from tests.experiments.recorded import CLUTCH, record


def test_frames_come_at_the_set_rate_and_end_on_the_exact_final_state(clutch):
    recording = Recording(clutch.folder)
    assert recording.times == pytest.approx(np.arange(7) * 60 / 1500)
    assert np.array_equal(recording[-1].position, clutch.state.position)
    assert len(recording[3].pairs.bodies) > len(recording.radius)


def test_recording_changes_no_result_and_a_run_without_frames_still_opens(clutch, tmp_path):
    bare = record(run, CLUTCH | {"output.frames_per_revolution": 0}, tmp_path)
    assert np.array_equal(bare.state.position, clutch.state.position)
    assert np.array_equal(bare.series["wall_torque"], clutch.series["wall_torque"])
    assert len(Recording(bare)) == 1
    with pytest.raises(InputError, match="frames_per_revolution"):
        View(bare).movie(tmp_path / "a.mp4")


def test_the_lab_frame_adds_the_rotors_motion(clutch):
    stored = Recording(clutch)[0]
    shafts = stored.shafts._replace(rotor_angle=np.pi / 2, rotor_speed=10.0)
    lab = type(stored)(**vars(stored) | {"shafts": shafts}).seen_from("lab")
    x, y, z = stored.position.T
    assert lab.position == pytest.approx(np.column_stack([-y, x, z]), abs=1e-8)
    assert lab.velocity == pytest.approx(10 * np.column_stack([-x, -y, 0 * z]), abs=1e-7)
    assert np.all(lab.spin == [0, 0, 10])


def test_one_chamber_keeps_its_own_balls_and_contacts(clutch):
    whole, second = Recording(clutch), Recording(clutch, chamber=2)
    assert np.array_equal(second[-1].ball_loads, whole[-1].ball_loads[clutch.system.chamber == 1])


def test_a_ring_shows_one_pour_and_its_walls_carry_that_pours_weight(ring):
    recording = Recording(ring)
    assert 2 * len(recording.radius) == len(ring.system.radius)
    assert drum_load(recording)[1][-1] == pytest.approx(9.81 * recording.mass.sum(), rel=0.02)


def test_a_killed_run_opens_with_every_frame_it_wrote(clutch, tmp_path):
    settings = [f"--set={key}={value}" for key, value in (CLUTCH | {"solver.revolutions": 9999}).items()]
    process = start("run", *settings, "--out", tmp_path, "--threads", 1)
    try:
        wait_until(lambda: len(frame_paths(tmp_path)) >= 7)
    finally:
        process.send_signal(signal.SIGKILL)
        process.communicate()
    for path in frame_paths(tmp_path)[7:]:
        path.unlink()
    view = View(tmp_path, walls="pressure")
    assert not view.recording.result.summary
    assert np.array_equal(view.recording[5].position, Recording(clutch)[5].position)
    time, torque = drum_load(view.recording)
    assert torque[time > 0.2].mean() == pytest.approx(clutch.summary["torque_nm"]["total"], rel=0.15)
    assert view.image((300, 240)).std() > 20
    assert all(path.stat().st_size for path in export_run(tmp_path, "csv"))

    shutil.rmtree(tmp_path / "frames")
    assert len(Recording(tmp_path)[-1].position) == len(clutch.system.radius)
