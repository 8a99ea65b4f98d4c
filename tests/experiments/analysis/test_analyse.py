"""`analyse` on small runs, against what the solver itself tallied."""

import json
import math
import shutil

import numpy as np
import pytest
import xarray
from typer.testing import CliRunner

from dem.physics.shafts import Frame
from experiments import InputError, Recording, analyse, load_analysis, load_case, run
from experiments.analysis.bed.structure import sliding_shares, wall_planes
from experiments.cli import app
from experiments.machine.geometry import turned
from experiments.machine.shape import shape_of
from experiments.rigs import rig_class
from packing.fill import Sector, separate
from packing.regions import Ring
from packing.voronoi import voronoi_cells
from tests.experiments.recorded import CLUTCH, record


def test_density_integrates_to_the_fill(clutch):
    fields = analyse(clutch).fields
    assert float((fields.density * fields.volume).sum()) == pytest.approx(clutch.system.mass.sum())
    assert fields.stress.dims == ("r", "theta", "z", "component", "face")
    assert float(fields.theta.max()) < 2 * math.pi / 3


def test_a_settled_bed_is_in_radial_balance_and_its_stress_gives_the_torques(tmp_path):
    longer = {"solver.revolutions": 10, "output.frames_per_revolution": 4}
    clutch = record(run, CLUTCH | longer, tmp_path)
    found = analyse(clutch)
    summary, window = found.summary, round(4 * clutch.summary["averaged_revolutions"])
    assert len(summary["frames"]) == window
    assert summary["radial_balance"]["residual"] < 0.05
    for wall in ("inner", "sides"):
        assert summary["torque_nm"][wall] == pytest.approx(clutch.summary["torque_nm"][wall], rel=0.05)
    pressed = clutch.series["wall_normal_force"][-window:, :, 0].sum(axis=1).mean()
    assert float(found.balance.radial_force[-1]) == pytest.approx(pressed, rel=0.02)
    # The balls' centrifugal force alone falls short of it: that is the published model's error in M1.
    flung = clutch.case.drive.speed**2 * clutch.system.mass @ np.hypot(*clutch.state.position.T[:2])
    assert float(found.balance.body[-1]) == pytest.approx(flung, rel=0.01)
    assert flung < 0.95 * pressed


def test_the_stress_ratios_are_those_of_the_contacts_virial(clutch):
    recording = Recording(clutch)
    snapshot = recording[-1]
    first, second = snapshot.position[snapshot.pairs.bodies.T]
    branches = [
        (snapshot.pairs.force, first, second),
        (
            snapshot.walls.force,
            snapshot.position[snapshot.walls.bodies[:, 0]],
            recording.wall_points(snapshot),
        ),
    ]
    force, head, tail = (np.concatenate(part) for part in zip(*branches, strict=True))
    outward = (head + tail) * (1, 1, 0)
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    radial, hoop, axial = (
        np.sum((force * unit).sum(axis=1) * ((head - tail) * unit).sum(axis=1))
        for unit in (outward, np.cross((0, 0, 1), outward), np.array([0, 0, 1]))
    )
    ratios = analyse(clutch, frames=-1).summary["stress_ratio"]
    assert ratios == pytest.approx({"hoop": hoop / radial, "axial": axial / radial}, rel=0.01)


def test_the_chambers_average_to_the_whole(clutch):
    each = (analyse(clutch, frames=-1, chamber=number).fields for number in (None, 1, 2, 3))
    whole, *parts = (fields.stress - fields.kinetic_stress for fields in each)
    assert float(abs(sum(parts) / 3 - whole).max()) < 1e-6 * float(whole.max())


def test_a_slipping_drum_slides_where_the_bed_mostly_sticks(clutch):
    shares = sliding_shares(Recording(clutch), [-1])
    assert shares["balls"] < shares["drum"]
    assert 0.5 < shares["drum"] <= 1


def test_a_pour_has_fields_and_no_torque(ring):
    summary = analyse(ring).summary
    assert "torque_nm" not in summary and list(summary["sliding_share"]) == ["balls", "walls"]
    assert summary["stress_ratio"]["axial"] > 1
    assert 0.3 < summary["local_porosity"] < 0.6


@pytest.mark.parametrize(
    "settings",
    [
        {"balls.diameter_mm": [4, 7], "rotor.vanes": 2, "rotor.hub_radius_mm": 0},
        {"balls.mass_kg": 0.003, "contact.friction": 0},
        {"balls.mass_kg": 0.05, "balls.chamber_masses_kg": [0.05, 0, 0]},
    ],
    ids=["a mix and no hub", "lone balls", "empty chambers"],
)
def test_odd_beds_are_analysed_and_shown(settings, tmp_path):
    short = {"solver.revolutions": 2, "output.frames_per_revolution": 0}
    found = analyse(record(run, CLUTCH | short | settings, tmp_path))
    json.dumps(found.summary, allow_nan=False)
    assert ("Segregation" in str(found)) == ("balls.diameter_mm" in settings)
    assert found.figure().axes


def test_fine_shot_is_analysed(tmp_path):
    fine = {"balls.diameter_mm": 1, "balls.mass_kg": 2e-4, "solver.revolutions": 0.5}
    result = record(run, CLUTCH | fine | {"output.frames_per_revolution": 0}, tmp_path)
    fields = analyse(result).fields
    assert float((fields.density * fields.volume).sum()) == pytest.approx(result.system.mass.sum())


def test_an_open_bed_driven_by_its_drum_is_counted_once_and_keeps_the_solvers_sign(tmp_path):
    shape = {"rotor.vane_tip_gap_mm": 7, "drive.input": "drum", "solver.revolutions": 2, "drive.slip": 0.5}
    result = record(run, CLUTCH | shape, tmp_path)
    found = analyse(result)
    assert float((found.fields.density * found.fields.volume).sum()) == pytest.approx(
        result.system.mass.sum()
    )
    assert float(found.fields.theta.max()) > 6
    assert found.summary["torque_nm"]["total"] * result.summary["torque_nm"]["total"] > 0
    assert "finite vanes" in found.summary["warnings"][0]


@pytest.mark.parametrize(
    "bars",
    [
        {"rotor.vane_tip_gap_mm": 8, "rotor.vane_thickness_mm": 4},
        {"rotor.vanes": 0, "drum.ribs": 8, "drum.rib_height_mm": 6, "drum.rib_thickness_mm": 4},
    ],
    ids=["finite vanes", "ribs"],
)
def test_the_cells_of_a_full_drum_add_up_to_the_space_between_its_bars(bars):
    case = load_case(None, CLUTCH | bars)
    shape, (system, _) = shape_of(case), rig_class("run").build(case)
    ring = Ring(shape.hub_radius, shape.radius, -shape.width / 2, shape.width / 2)
    free = ring.volume - shape.width * sum(shape.solid_area(b, ring.inner) for b in (shape.vanes, shape.ribs))
    radius = np.full(700, 0.0025)
    cloud = Sector(0.0125, 0.0375, -0.0085, 0.0085).scatter(len(radius), np.random.default_rng(0))
    lead = 0.3 * bool(shape.ribs)
    position = turned(separate(cloud, radius, system.walls[0]), lead)
    shafts = Frame(lead_cos=math.cos(lead), lead_sin=math.sin(lead))
    planes = wall_planes(system, np.zeros(len(radius), int), position, shafts)
    cells = voronoi_cells(position, radius, ring, planes=planes, reach=2)
    assert cells.volume.sum() == pytest.approx(free, rel=0.006)


def test_the_command_saves_what_python_and_paraview_read_back(clutch, tmp_path):
    import pyvista

    out = tmp_path / "analysis"
    printed = CliRunner().invoke(app, ["analyse", str(clutch.folder), "--out", str(out), "--json"])
    stored, fresh = load_analysis(out), analyse(clutch)
    assert json.loads(printed.stdout) == {**stored.summary, "folder": str(out)}
    assert stored.summary == fresh.summary
    xarray.testing.assert_allclose(stored.fields, fresh.fields)
    assert stored.fields.attrs["format_version"] == 1

    mesh = pyvista.read(out / "fields.vts")
    densest = stored.fields.isel(stored.fields.pressure.argmax(...))
    x, y, z = mesh.cell_centers().points[mesh["pressure"].argmax()]
    assert [math.hypot(x, y), math.atan2(y, x), z] == pytest.approx(
        [float(densest[axis]) for axis in ("r", "theta", "z")], abs=1e-4
    )
    assert mesh.compute_cell_sizes()["Volume"] @ mesh["density"] == pytest.approx(0.25 / 3, rel=0.02)
    assert pyvista.read(out / "balls.vtp")["bond_order"].shape == clutch.system.radius.shape

    with pytest.raises(InputError, match="add --overwrite"):
        fresh.save(out)
    shutil.copyfile(out / "analysis.png", out / "balls.nc")
    with pytest.raises(InputError, match=r"balls\.nc is missing or damaged"):
        load_analysis(out)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frames": [99]}, "frame 99 does not exist"),
        ({"frames": []}, "no frame is chosen"),
        ({"chamber": 4}, "chamber 4 does not exist"),
        ({"width": math.nan}, "width = nan"),
    ],
)
def test_bad_options_are_named(clutch, options, message):
    with pytest.raises(InputError, match=message):
        analyse(clutch, **options)
