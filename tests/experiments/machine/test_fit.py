import shlex
import subprocess
import sys

import numpy as np
import pytest

from dem.errors import InputError
from experiments.case import load_case
from experiments.machine.fit import chamber_area, chamber_capacity, check_clutch
from experiments.running import job
from tests.experiments.batch.helpers import command


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"balls.mass_kg": 12}, r"balls.mass_kg = 12 overfills the drum: at most 7\.\d+ kg"),
        ({"balls.chamber_masses_kg": [0.5] * 5 + [2]}, "balls.chamber_masses_kg = 2 overfills"),
        ({"balls.mass_kg": 0.001}, "less than one ball"),
        ({"balls.diameter_mm": 60}, "does not fit between two vanes"),
        ({"drum.width_mm": 6}, "does not fit between the side walls"),
        ({"rotor.hub_radius_mm": 86}, "does not fit between hub and drum"),
        ({"rotor.hub_radius_mm": 90}, "leaves no room"),
        ({"rotor.vane_thickness_mm": 100}, "fill the drum"),
        ({"balls.diameter_mm": [1, 11]}, "at most 10 times"),
    ],
)
def test_a_clutch_that_cannot_be_filled_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        check_clutch(load_case(settings=settings))


@pytest.mark.parametrize(
    "rotor", [{}, {"vanes": 2}, {"vanes": 12, "vane_thickness_mm": 20, "hub_radius_mm": 0}]
)
def test_chamber_area_agrees_with_counting_points(rotor):
    case = load_case(settings={"rotor": rotor})
    x, y = np.meshgrid(*[np.linspace(-90, 90, 1500)] * 2)
    angle, half = 2 * np.pi / case.rotor.vanes, case.rotor.vane_thickness_mm / 2
    inside = (y > half) & (x * np.sin(angle) - y * np.cos(angle) > half)
    inside &= (np.hypot(x, y) < 90) & (np.hypot(x, y) > case.rotor.hub_radius_mm)
    assert chamber_area(case) == pytest.approx(inside.mean() * 0.18**2, rel=0.005)


@pytest.mark.parametrize("settings", [{"balls.diameter_mm": 8}, {"balls.diameter_mm": 12, "rotor.vanes": 3}])
def test_the_stated_capacity_can_really_be_filled(settings):
    case = load_case(settings=settings)
    full = case.changed({"balls.mass_kg": 0.9999 * case.rotor.vanes * chamber_capacity(case)})
    check_clutch(full)
    rig, _ = job.fill_rig("run", full)
    assert rig.system.mass.sum() == pytest.approx(full.balls.mass_kg, rel=0.005)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("limit", ["-v", "-d"])
def test_a_case_past_a_ulimit_is_refused_before_any_work(limit, tmp_path):
    words = shlex.join(command("run", "--set", "balls.diameter_mm=0.7", "--out", tmp_path / "run"))
    shell = f"ulimit {limit} 2000000; OPENBLAS_NUM_THREADS=1 {words}"
    done = subprocess.run(["sh", "-c", shell], capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "`ulimit -v` or `ulimit -d`" in done.stderr
    assert not (tmp_path / "run").exists()
