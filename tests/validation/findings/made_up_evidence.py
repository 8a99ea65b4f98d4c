"""Evidence from formulas, in which a test decides what is true."""

from validation.continuum import Fill, torque
from validation.findings import evidence as keys
from validation.findings.evidence import (
    Benchmark,
    Breakaway,
    Evidence,
    PourRun,
    Shell,
    Starts,
    TorqueRun,
    Value,
)
from validation.published import POURED_RINGS, SOLVER_TORQUES

DEFAULTS = {
    keys.DIAMETER: 6.0,
    keys.MASS: 3.032,
    keys.SPEED: 832.0,
    keys.SLIP: 0.01,
    keys.WIDTH: 80.0,
    keys.FRICTION: 0.1,
    keys.ROLLING: 0.01,
    keys.RESTITUTION: 0.5,
    keys.VANES: 6,
    keys.THICKNESS: 4.0,
    keys.HUB: 25.0,
    keys.TIME_STEP: 1.0,
    keys.STIFFNESS: 0.002,
}


def made_up_evidence(factor=lambda settings: 1.0, noise=0.002, overlays=()):
    """Torques are the free-surface model's, less a share for large balls, times `factor`."""

    def value(mean):
        return Value(mean, noise * mean)

    def run(changes):
        settings = {**DEFAULTS, **changes}
        diameter, mass = settings[keys.DIAMETER], settings[keys.MASS]
        fill = Fill.from_mass(mass, drum_radius=0.09, width=0.08, porosity=0.44, density=7850)
        parts = torque(
            "free_surface", fill, speed=settings[keys.SPEED] * 0.10472, friction=settings[keys.FRICTION]
        )
        scale = factor(settings) * (1 - 0.05 * diameter / mass)
        return TorqueRun(
            settings,
            *(value(scale * part) for part in (*parts, parts.total)),
            steady=True,
            mean_layers=6 * mass / diameter,
            deepest_layers=4,
            mass_centre_radius_mm=value(88 - diameter),
            side_pressure=[Shell(78, 84, value(9e3)), Shell(84, 90, value(3e4))],
            fill=fill,
            folders=(str(settings),),
        )

    def pour(diameter, gap_factor):
        porosity = value(0.35 + 0.015 * diameter)
        return PourRun(
            diameter,
            gap_factor,
            porosity,
            porosity * 0.95,
            0.44,
            gap_factor < 0.8,
            2,
            True,
            f"{diameter} {gap_factor}",
        )

    return Evidence(
        scope="made up",
        versions={"clutch-dem": "0"},
        stepping_s=60.0,
        measured_case=run({}),
        breakaway=Breakaway(value(21.0), True),
        matrix=[run({keys.DIAMETER: d, keys.MASS: m}) for d in (4.0, 6.0, 8.0) for m in (1.137, 2.0, 3.032)],
        series={key: [run({key: usual * n}) for n in (0.5, 1, 2)] for key, usual in DEFAULTS.items()},
        thin_rolling=[run({keys.MASS: 1.137, keys.ROLLING: rolling}) for rolling in (0.0, 0.01)],
        starts=[Starts(8, 0, value(0.4), value(3.0)), Starts(8, 8, value(0.8), value(3.0))],
        pours=[pour(diameter, gap) for diameter in (4.0, 6.0, 8.0) for gap in (0.7, 0.85)],
        peer_torques=[
            (row, run({keys.DIAMETER: 1e3 * row.diameter, keys.MASS: row.mass})) for row in SOLVER_TORQUES
        ],
        peer_pours=[(row, pour(1e3 * row.diameter, row.gap_factor)) for row in POURED_RINGS],
        benchmarks=[Benchmark("a rebound", 0.52, 0.5, 0.005, "asked for", "closed-form", "Rebound")],
        overlays=list(overlays),
    )
