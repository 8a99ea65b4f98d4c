"""Each test imports its names as the manual did."""

from pathlib import Path

import numpy as np
import pytest

NAMES = (
    "Case InputError Interrupted Recording Result SimulationError View balance calibrate export_run "
    "load_case load_result load_sweep model pack resume run run_cases size startup sweep sweep_cost "
    "transient validate"
)


def test_the_front_door_keeps_its_names():
    import experiments

    assert set(NAMES.split()) <= set(experiments.__all__)
    assert all(callable(getattr(experiments, name)) for name in NAMES.split())


def test_runs():
    from experiments import Case, Result, load_case, load_result, pack, resume, run, transient

    case, heard = load_case("case.toml", {"solver.seed": 3}), []
    assert isinstance(case.changed({"drive.slip": 1}), Case)
    how = {"out": "mine", "engine": "numba", "threads": 1, "overwrite": True}
    assert 0 < pack(case, settings={"packing.taps": 0}, **how).summary["porosity"] < 1
    assert transient("jam", "case.toml", **how).summary["peak_torque_nm"] > 0
    made = run(case, {"drive.slip": 1}, **how, progress=lambda activity, fraction: heard.append(fraction))
    result = load_result("mine", unfinished=True)
    assert isinstance(result, Result) and heard[-1] == 1
    assert made.summary["torque_nm"] == result.summary["torque_nm"] == resume("mine").summary["torque_nm"]
    assert result.case.balls.diameter_mm == 8
    assert result.series["wall_torque"].shape[1:] == (4, len(result.wall_names))
    assert result.state.position.shape == (result.summary["balls"], 3)
    pairs, walls = result.contacts()
    assert len(pairs.force) and len(walls.normal_force)


def test_errors():
    from experiments import InputError, Interrupted, SimulationError, run

    with pytest.raises(InputError):
        run(settings={"balls.diameter_mm": -1})
    with pytest.raises(SimulationError):
        run("case.toml", {"solver.time_step_scale": 4}, threads=1)
    stop = Interrupted(2, "resume it")
    assert (stop.signal_number, stop.advice, isinstance(stop, Exception)) == (2, "resume it", False)


def test_model():
    from experiments import model

    estimate = model(settings={"packing.gap_factor": 0.7})
    assert estimate.torque("free_surface").total == estimate.summary["free_surface"]["total"]
    assert estimate.fill.mass > 0 and not estimate.warnings
    assert estimate.plot("curves.png") == Path("curves.png")


def test_calibrate_and_validate(made_up_study):
    from experiments import calibrate, validate

    fit = calibrate("rig.csv", "case.toml", {"solver.seed": 2}, model="free-surface")
    assert fit.case.contact.friction == pytest.approx(fit.summary["friction"], rel=1e-3)
    assert "friction_interval95" in fit.summary
    study = validate(quick=True, data=["rig.csv"])
    assert study.summary["trends"] and study.report.exists()


def test_design():
    from experiments import balance, size, startup

    sized = size("case.toml", {"sizing.service_factor": 1.75})
    start = startup(sized.case)
    assert start.summary["couplings"]["ball"]["slip_time_s"] > 0
    assert start.series["ball"]["current_a"].max() > 0
    assert any(start.save("fan-start").iterdir())
    assert balance(sized.case).summary["filling_tolerance_g"] > 0


def test_sweeps():
    from experiments import load_case, load_sweep, run_cases, sweep, sweep_cost

    assert sweep_cost({"sweep": {"balls.diameter_mm": [4, 6, 8]}}, out="sizes").wall_time_s > 0
    sweep("study.toml", out="slips")
    found = load_sweep("slips")
    assert found.column("torque_nm.total").tolist() == [row["torque_nm.total"] for row in found.rows]
    assert found.plot("torque_nm.sides", "drive.slip", "sides.pdf") == Path("sides.pdf")
    kept = found.plot("porosity", "drive.slip")
    assert kept.exists() and Path(kept) == Path("slips/plots/porosity-vs-drive.slip.png")
    assert found.result(0).series["wall_torque"].ndim == 3
    assert run_cases([("run", load_case("case.toml"))], "mixed")[0].summary["balls"] > 0


def test_view():
    from experiments import View

    view = View("recorded", chains=True, clip="z=0")
    view.png("chains.png", size=(200, 200))
    view.change(chains=False, colour="layer")
    view.movie("layers.mp4", (200, 200))
    view.html("layers.html")
    assert all(Path(name).exists() for name in ("chains.png", "layers.mp4", "layers.html"))
    assert view.image((240, 200)).shape == (200, 240, 3)
    assert callable(view.show) and callable(view.serve)


def test_recordings_wall_maps_and_export():
    from experiments import Recording, export_run
    from experiments.wall_maps.pressure import pressure_map
    from experiments.wall_maps.wear import WearHistory

    recording = Recording("recorded")
    last = recording[-1]
    assert len(recording.times) > 2 and len(last.position) and last.pairs and last.walls
    side = pressure_map(recording, "side_low", frames=range(-2, 0))
    assert side.centres.shape == side.profile.shape == side.values.shape[1:] and side.total > 0
    wear = WearHistory(recording, "inner").between(start=0.05)
    assert wear.depth.profile.max() > 0 and wear.rate.profile.max() > 0
    assert all(path.exists() for path in export_run("recorded", "csv"))


def test_the_solver_on_its_own():
    from dem import PHYSICS_VERSION, budget, guards
    from dem.engines import start_engine
    from dem.engines.interface import Stretch
    from dem.materials import Material, contact_law
    from dem.physics.algebra import Vec3
    from dem.physics.shafts import Controls
    from dem.physics.walls import plane
    from dem.simulation import Simulation
    from dem.system import State, System
    from dem.time_step import safe_time_step, stability_limit

    rubber = Material(youngs_modulus=1e7, poisson_ratio=0.45)
    law = contact_law(rubber, rubber, restitution=0.8, friction=0.5)
    floor = plane((0, 0, 1), 0)
    ball = System(np.array([0.01]), np.array([0.004]), np.array([0], np.int32), ((floor,),), law, law)
    start, controls = State.at_rest([[0, 0, 0.03]]), Controls(dt=1e-5, gravity=Vec3(0, 0, -9.81))
    simulation = Simulation(ball, start, engine="numba")
    tally = simulation.advance(10_000, controls)
    assert simulation.state().position[0, 2] < 0.03 and tally.walls.heat.sum() > 0
    assert sum(budget.energy(ball, simulation.state(), controls)) < sum(budget.energy(ball, start, controls))
    assert budget.angular_momentum(ball, start, 1e-5) == 0

    stretch = Stretch(10_000, controls)
    guards.check_start(ball, start)
    (batched,) = start_engine([ball], [start], "numba", 1).advance([stretch])
    guards.check_stretch(ball, stretch, batched)
    assert safe_time_step(ball, batched.peak_rate) < stability_limit(ball, batched.peak_rate)
    assert PHYSICS_VERSION >= 1


def test_the_names_for_extending_it():
    from dem.physics.algebra import Vec3
    from dem.physics.contact_law import ContactLaw, hertz_mindlin
    from dem.physics.walls import SHAPES, Clearance, Wall, clearance, plane_clearance
    from experiments.cli import COMMANDS
    from experiments.rigs import RIGS
    from experiments.rigs.rig import Rig

    floor = Wall(Vec3(0.0, 0.0, 1.0), 0.0, SHAPES.index(plane_clearance), False)
    found = clearance(floor, Vec3(0.0, 0.0, 2.0))
    assert isinstance(found, Clearance) and found[0] == 2
    assert all(map(callable, (ContactLaw, hertz_mindlin, Rig))) and "run" in RIGS and "run" in COMMANDS


def test_packing():
    from experiments import load_result
    from packing import measures
    from packing.bed import measure_bed
    from packing.lattices import LATTICES
    from packing.porosity_law import shipped_law
    from packing.regions import Box, Ring

    position = LATTICES["cubic"].positions(diameter=1.0, counts=(8, 8, 8))
    assert round(measures.porosity(position, 0.5, Box((1.3, 1.3, 1.3), (5.3, 5.3, 5.3))), 4) == 0.4764
    assert measures.contact_counts(position, 0.5).max() == 6

    result, ring = load_result("recorded"), Ring(0.03, 0.05, -0.013, 0.013)
    balls = result.state.position, result.system.radius
    assert 0 < measures.weighed_porosity(*balls, ring) < 1
    for profile in (measures.radial_profile, measures.axial_profile):
        assert len(profile(*balls, ring, 5).porosity) == 5
    assert measures.layer_numbers(*balls, 0.05).min() == 1
    assert 0.03 < measures.mass_centre_radius(*balls) < 0.05
    clutch = {"drum_radius": 0.05, "width": 0.026, "vanes": 4, "vane_thickness": 0.004}
    assert 0 < measure_bed(*balls, result.system.chamber, **clutch).porosity < 1

    law, drum = shipped_law(), {"drum_radius": 0.09, "width": 0.08}
    assert law.covers(0.8, 0.006, **drum) and 0.4 < law.porosity(0.8, 0.006, **drum) < 0.5


def test_references():
    from validation import continuum, published
    from validation.impacts import hertz_impact, normal_restitution, oblique_impact

    fill = continuum.Fill.from_mass(3.032, drum_radius=0.09, width=0.08, porosity=0.42, density=7850)
    assert continuum.torque("paper", fill, speed=87.13, friction=0.1).total == pytest.approx(33.14, abs=0.01)
    assert published.MEASURED_TORQUE.total == 21.5
    for row in (*hertz_impact("numba"), *normal_restitution("numba"), *oblique_impact("numba")):
        assert row.agrees, (row.quantity, row.simulated, row.reference)
