import numpy as np
import pytest

from dem.physics.shafts import Controls
from dem.simulation import Simulation
from experiments import InputError, Recording, run
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import blank_map, per_area
from tests.experiments.recorded import record

WALLS = ("inner", "side_low", "side_high")


@pytest.mark.parametrize("wall", WALLS)
def test_a_map_integrates_to_the_load_that_the_engine_summed(clutch, wall):
    controls = Controls(float(clutch.series["time_step"][-1]))
    tally = Simulation(clutch.system, clutch.state, threads=1).advance(1, controls)
    summed = tally.walls.normal_force[:, clutch.wall_names.index(wall)].sum()
    pressure = pressure_map(Recording(clutch), wall)
    corners = pressure.corners(pressure.angle_edges)
    diagonals = corners[1:, 1:] - corners[:-1, :-1], corners[1:, :-1] - corners[:-1, 1:]
    areas = np.linalg.norm(np.cross(*diagonals), axis=-1) / 2
    assert (pressure.values * areas).sum() == pytest.approx(summed, rel=0.02)
    assert pressure.total == pytest.approx(summed, rel=0.02)


@pytest.mark.slow
def test_on_the_settled_default_bed_a_few_frames_give_the_mean_over_every_step(tmp_path):
    result = record(run, {}, tmp_path)
    for index, wall in enumerate(WALLS):
        mean = result.series["wall_normal_force"][-48:, :, index].sum(axis=1).mean()
        assert pressure_map(Recording(result), wall, range(-8, 0)).total == pytest.approx(mean, rel=0.02)


def test_one_chambers_map_pushes_the_way_that_its_balls_do(clutch):
    pressure = pressure_map(Recording(clutch, chamber=2), "inner")
    angles = (pressure.angle_edges[1:] + pressure.angle_edges[:-1]) / 2
    push = (pressure.values @ pressure.band_areas / len(angles)) @ np.exp(1j * angles)
    _, walls = clutch.contacts()
    rows = (walls.bodies[:, 1] == 0) & (clutch.system.chamber[walls.bodies[:, 0]] == 1)
    x, y, _ = -walls.normal_force[rows] @ walls.normal[rows]
    assert push == pytest.approx(x + 1j * y, rel=0.02)


def test_a_side_is_loaded_only_under_the_bed(clutch):
    side = pressure_map(Recording(clutch), "side_low", cells=(1, 30), smoothing=0)
    innermost = np.hypot(*clutch.state.position[:, :2].T).min()
    assert not side.profile[side.edges[1:] < innermost].any()
    assert side.profile[side.centres > 0.035].any()


@pytest.mark.parametrize("wall", ["inner", "side_low"])
def test_smoothing_leaves_an_even_pressure_even(clutch, wall):
    recording = Recording(clutch)
    grid = blank_map(recording, wall)
    loads = np.ones_like(grid.values) * grid.band_areas / len(grid.values)
    assert per_area(grid, recording, loads, 0.3).values == pytest.approx(
        1, rel=0.08 if "side" in wall else 1e-6
    )


def test_a_rings_floor_has_a_map_and_its_core_has_none(ring):
    recording = Recording(ring)
    assert pressure_map(recording, "floor").total == pytest.approx(
        ring.series["wall_normal_force"][-1, 0, 1], rel=0.02
    )
    with pytest.raises(InputError, match="choose from inner, floor"):
        pressure_map(recording, "core")
