import numpy as np
import pytest

from dem.errors import InputError
from experiments import load_case, load_result, pack
from experiments.machine.shape import under_lid
from experiments.rigs.pour import Pour
from experiments.rigs.ring import GRAVITY
from experiments.rigs.weighing import weigh_pours
from experiments.running.job import Job, fill_rig
from experiments.running.runner import run_jobs
from validation.published import POURED_RINGS

SMALL = {
    "balls.diameter_mm": 8,
    "drum.radius_mm": 36,
    "drum.width_mm": 32,
    "packing.gap_factor": 0.3,
    "packing.pours": 3,
    "output.frames_per_revolution": 0,
}


def poured(folder, settings):
    folder.mkdir(exist_ok=True)
    (result,) = run_jobs([Job(*fill_rig("pack", load_case(settings=settings)), folder)], threads=1)
    return result


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return pack(settings=SMALL, out=tmp_path_factory.mktemp("pour"), threads=1)


def test_the_bed_rests_in_the_ring_and_stands_above_the_lid(small):
    assert small.summary["steady"] and small.summary["full"]
    carried = -small.series["wall_force"][-4:, :, :, 2].sum(axis=(1, 2)).mean()
    assert carried == pytest.approx(GRAVITY * small.system.mass.sum(), rel=0.02)
    ring, distance = under_lid(small.case), np.hypot(*small.state.position[:, :2].T)
    assert (distance.min(), distance.max()) == pytest.approx(
        (ring.inner + 0.004, ring.outer - 0.004), abs=1e-4
    )


def test_the_weighed_porosity_counts_whole_balls_and_exceeds_the_cut_one(small):
    summary, under = small.summary, small.state.position[:, 2] + 0.004 <= 0.016
    assert summary["weighed_mass_kg"] == pytest.approx(small.system.mass[under].sum() / 3)
    # The lid cuts, on average, half a diameter's worth of solid.
    lost = (1 - summary["porosity_geometric"]) * 0.004 / 0.032
    assert summary["porosity"] - summary["porosity_geometric"] == pytest.approx(lost, rel=0.5)


def test_pours_differ_and_give_students_interval(small):
    values = small.summary["porosity_geometric_by_pour"]
    assert len(set(values)) == 3
    expected = 4.303 * np.std(values, ddof=1) / 3**0.5
    assert small.summary["porosity_geometric_ci95"] == pytest.approx(expected, rel=1e-3)


def test_the_folder_holds_the_result_and_its_plot(small):
    assert load_result(small.folder).summary == small.summary
    assert (small.folder / "porosity.png").read_bytes().startswith(b"\x89PNG")


def test_the_size_estimate_is_near_the_work_done(small):
    balls, steps, _ = Pour.size(small.case)
    assert balls == small.summary["balls"]
    assert 0.4 < steps / small.summary["steps"] < 2.5


def test_a_bed_below_the_lid_is_not_full(small):
    assert not weigh_pours(small.case.changed({"drum.width_mm": 90}), small.system, small.state)["full"]


def test_tapping_compacts_a_rough_bed(tmp_path):
    rough = SMALL | {"contact.friction": 0.5, "packing.cloud_solid_fraction": 0.4, "drum.width_mm": 48}
    loose, tapped = (poured(tmp_path / str(taps), rough | {"packing.taps": taps}) for taps in (0, 6))
    assert np.count_nonzero(tapped.series["phase"] == Pour.phases.index("tap")) == 6
    assert tapped.summary["steady"]
    assert tapped.summary["porosity_geometric"] < loose.summary["porosity_geometric"] - 0.005


def test_a_mix_keeps_its_shares_and_packs_tighter(small, tmp_path):
    mix = {"balls.diameter_mm": [4, 8], "balls.mass_shares": [1, 3], "packing.pours": 1}
    result = poured(tmp_path, SMALL | mix)
    assert np.average(result.system.radius < 0.003, weights=result.system.mass) == pytest.approx(
        0.25, abs=0.01
    )
    assert result.summary["full"] and result.summary["porosity_ci95"] is None
    assert result.summary["porosity"] < small.summary["porosity"] - 0.03


@pytest.mark.parametrize("gap_factor", [0.0, 1 - 1.05 * 8 / 36])
def test_no_core_and_the_narrowest_gap(tmp_path, gap_factor):
    result = poured(tmp_path, SMALL | {"packing.gap_factor": gap_factor, "packing.pours": 1})
    assert result.summary["steady"] and result.summary["full"]
    assert ("core" in result.wall_names) == (gap_factor > 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"packing.gap_factor": 0.95}, "leaves a gap of 4.5 mm"),
        ({"contact.restitution": 1}, "do not come to rest"),
        ({"drum.width_mm": 5}, "does not fit under the lid"),
        ({"balls.diameter_mm": 0.2}, "past the 100,000,000"),
        ({"balls.diameter_mm": [1, 11]}, "at most 10 times"),
    ],
)
def test_impossible_rings_are_refused_before_any_work(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        pack(settings=settings, out=tmp_path / "ring")
    assert not (tmp_path / "ring").exists()


@pytest.mark.slow
@pytest.mark.parametrize("peer", POURED_RINGS, ids=lambda peer: f"{peer.diameter}-{peer.gap_factor}")
@pytest.mark.parametrize(
    "contacts",
    [{"solver.stiffness_scale": 1e-4, "contact.rolling_friction": 0}, {}],
    ids=["matched", "default"],
)
def test_poured_rings_agree_with_lammps(tmp_path, peer, contacts):
    ring = {"balls.diameter_mm": peer.diameter * 1e3, "packing.gap_factor": peer.gap_factor}
    summary = poured(
        tmp_path, ring | contacts | {"packing.pours": 1, "output.frames_per_revolution": 0}
    ).summary
    print(f"porosity {summary['porosity']:.4f}, cut at the lid {summary['porosity_geometric']:.4f}")
    assert summary["porosity"] == pytest.approx(peer.porosity, abs=0.015)
    assert summary["porosity_geometric"] == pytest.approx(peer.porosity_geometric, abs=0.015)
