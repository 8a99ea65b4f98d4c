"""Every kind of wall in the pictures, the wall maps and the exports."""

import numpy as np
import pytest
import pyvista as pv

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows
from dem.physics.walls import clearance
from experiments import Recording, View, export_run, load_case
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_parts import part_walls, wall_numbers
from experiments.analysis.wear import WearHistory
from experiments.machine.geometry import turned
from experiments.machine.shape import shape_of
from experiments.machine.solids import Apparatus
from tests.experiments.cad import box, every_wall, saved
from tests.experiments.recorded import CLUTCH

__all__ = ["every_wall"]
PARTS = ("ribs", "drum_mesh", "hub", "vanes", "rotor_mesh")


def test_the_drawn_vanes_and_ribs_are_the_solvers():
    rng = np.random.default_rng(3)
    for _ in range(20):
        rotor = {
            "vanes": int(rng.integers(1, 9)),
            "vane_sweep_deg": rng.uniform(-30, 30),
            "vane_bend_radius_mm": rng.choice([0, -200, 120]),
            "vane_tip_gap_mm": rng.uniform(6, 20),
            "vane_side_gap_mm": rng.uniform(0, 10),
        }
        case = load_case(settings={"rotor": rotor, "drum.ribs": 3})
        shape, apparatus = shape_of(case), Apparatus.of(case, is_ring=False)
        solids = apparatus.rotor(0.7)[2:] + apparatus.drum_parts(0.7)
        for bar, solid in zip(shape.vanes + shape.ribs, solids, strict=True):
            points = turned(solid.points, -0.7)
            assert np.abs(clearance(bar.wall(), from_rows(Vec3, points)).distance).max() < 1e-9
            area = bar.section(shape.hub_radius, shape.radius)[0]
            assert solid.is_manifold and solid.volume == pytest.approx(area * bar.width, rel=0.08)


@pytest.mark.parametrize("wall", PARTS)
def test_a_parts_map_holds_its_load_where_the_balls_touch_it(every_wall, wall):
    recording = Recording(every_wall.folder)
    assert part_walls(recording) == PARTS
    for frame in range(len(recording)):
        snapshot, blurred = recording[frame], pressure_map(recording, wall, [frame])
        own = np.isin(snapshot.walls.bodies[:, 1], wall_numbers(recording, wall))
        load, sharp = snapshot.walls.normal_force[own], pressure_map(recording, wall, [frame], smoothing=0)
        assert (blurred.total, sharp.total) == pytest.approx([load.sum()] * 2, rel=1e-5)
        if load.any():
            centre = np.average(sharp.centres, axis=0, weights=sharp.values * sharp.areas)
            centre = turned(centre, snapshot.lead * (sharp.member == "drum"))
            assert centre == pytest.approx(load @ recording.wall_points(snapshot)[own] / load.sum(), abs=3e-3)


def test_every_part_but_the_hub_is_touched_and_wears_by_its_own_sliding(every_wall):
    recording, heat = Recording(every_wall), every_wall.series["wall_sliding_heat"].sum(axis=(0, 1))
    wear = every_wall.case.wear
    for wall in set(PARTS) - {"hub"}:
        volume = (
            wear.coefficient / (wear.hardness_gpa * 1e9 * 0.1) * heat[wall_numbers(recording, wall)].sum()
        )
        assert WearHistory(recording, wall).between().depth.total / volume == pytest.approx(1)
        assert pressure_map(recording, wall, range(len(recording))).total > 0


def test_the_vanes_map_has_their_area_and_gives_their_torque(clutch):
    recording = Recording(clutch)
    vanes, snapshot = pressure_map(recording, "vanes"), recording[-1]
    assert vanes.areas.sum() == pytest.approx(3 * 2 * 0.030 * 0.022, rel=0.06)
    own = np.isin(snapshot.walls.bodies[:, 1], wall_numbers(recording, "vanes"))
    torque = np.cross(recording.wall_points(snapshot), snapshot.walls.force)[own, 2].sum()
    mapped = np.cross(vanes.centres, vanes.normals)[:, 2] @ (vanes.values * vanes.areas)
    assert mapped == pytest.approx(torque, rel=0.08)
    alone = [pressure_map(Recording(clutch, chamber), "vanes") for chamber in (1, 2, 3)]
    assert sum(each.total for each in alone) == pytest.approx(vanes.total)
    assert "Vanes" in str(vanes) and len(vanes.plot().axes) == 3
    with pytest.raises(InputError, match="choose from inner, side_low, side_high, hub, vanes"):
        pressure_map(recording, "ribs")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"clip": "x=5", "drum": "glass"},
        {"walls": "pressure", "mapped": "both", "clip": "z"},
        {"walls": "wear"},
    ],
)
def test_a_run_is_drawn_without_its_files(every_wall, options):
    view = View(every_wall.folder, **options)
    scene = view.composer.scene(view.frame, view.options)
    assert view.options.axes == "lab" and all(np.isfinite(each.points).all() for each in scene.surfaces)
    assert sum(each.is_map for each in scene.surfaces) >= 3 * ("walls" in options) and scene.tubes
    assert len(view.plot().axes) >= 9


def test_a_case_with_no_rotor_or_with_a_sheet_is_shown_and_described(tmp_path):
    mill = CLUTCH | {"rotor.vanes": 0, "rotor.hub_radius_mm": 0, "drive.input": "drum", "drum.ribs": 1}
    sheet = CLUTCH | {
        "rotor.vanes": 1,
        "rotor.mesh": saved(tmp_path / "a.stl", box((0, 0, 0), (25, 25, 1))[10:]),
    }
    for settings, words in (
        (mill, "1 rib 5 mm high"),
        (sheet, "1 vane 4 mm thick, hub radius 10 mm, mesh of 2"),
    ):
        view = View(None, settings, clip="x=9")
        assert words in str(view) and view.composer.scene(0, view.options).surfaces


def test_an_export_has_each_members_parts_where_they_stand(every_wall, tmp_path):
    export_run(every_wall.folder, "pvd", out=tmp_path, frame=-1)
    drum, rotor = (pv.read(next((tmp_path / f"{name}_parts").iterdir())) for name in ("drum", "rotor"))
    assert (set(drum["wall"]), set(rotor["wall"])) == ({0, 1}, {0, 1, 2})
    x, y, _ = drum.cell_centers().points[drum["wall"] == 1].mean(axis=0)
    assert np.cos(np.arctan2(y, x) - every_wall.state.frame.drum_angle) == pytest.approx(1, abs=1e-3)
    load = rotor["pressure"] @ rotor.compute_cell_sizes()["Area"]
    recording = Recording(every_wall)
    assert load == pytest.approx(sum(pressure_map(recording, wall).total for wall in PARTS[2:]), rel=1e-3)
    assert rotor["wear_depth"].max() > 0


def test_plain_vanes_export_their_maps_when_asked(clutch, tmp_path):
    *usual, maps = export_run(clutch, out=tmp_path, frame=-1, rotor_maps=True)
    assert len(usual) == 4 and pv.read(maps)["pressure"].max() > 0
