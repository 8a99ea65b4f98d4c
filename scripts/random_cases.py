"""Run seeded random clutches at ordinary values. Every one must finish, or name a true jam.

    python scripts/random_cases.py [--count 300] [--first 0] [--shapes] [--laws]

Case N depends on N alone, so `--first N --count 1` runs it again. Exits with 1 if any case fails.
`--shapes` gives each clutch swept, curved or open vanes, ribs, no rotor or a driven drum; it draws no pours.
`--laws` adds oil, static, tabled and twisting friction, and walls of other materials.

Each case is kept cheap without being made calmer. The drum, the speed, the contacts and the share of the
chamber that is filled are drawn freely. The balls are then made large enough that there are 100 to 500 of
them, fines included, and a pour has one ring. A test lasts a few revolutions at a fixed count, so it shows
that a case runs, not that it becomes steady. The numerics are left automatic, but for the few cases that
ask for the real modulus or a precision.
"""

import argparse
import math
import sys
import tempfile
import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from dem.errors import InputError, JamError, SimulationError
from experiments.case import Case, load_case
from experiments.case.schema import MM, RPM
from experiments.machine.fit import ball_mass, chamber_area
from experiments.machine.like_chambers import why_unlike
from experiments.rigs import rig_class
from experiments.rigs.clutch import rim_torque, sliding_torque
from experiments.rigs.transients.free_shafts import harmless_inertia
from experiments.running.lifecycle import run_rig

KINDS = {"run": 0.76, "pack": 0.06, "start": 0.06, "jam": 0.06, "breakaway": 0.06}
# Density in kg/m3, modulus in GPa and Poisson's ratio: round handbook values.
MATERIALS = {
    "steel": (7850, 210, 0.3),
    "cast iron": (7200, 120, 0.26),
    "bronze": (8800, 110, 0.34),
    "lead": (11340, 16, 0.44),
    "glass": (2500, 70, 0.22),
    "alumina": (3900, 370, 0.22),
    "acetal": (1410, 3, 0.35),
}
BALLS = (100, 500)
MOST_BALL_STEPS = 1e8
"""A case that would take more at the real modulus is left to the automatic one."""
LEAST_JAMMING_FRICTION = 0.3
"""A jam that is named below this friction is taken for a false one."""

Settings = dict[str, Any]


class Verdict(NamedTuple):
    outcome: str  # "finished", "corrected", "jammed" or "FAILED"
    detail: str


def random_case(number: int, *, shaped: bool = False, laws: bool = False) -> tuple[str, Case]:
    """A kind of test and its case. Only a fill that does not fit is drawn again."""
    rng = np.random.default_rng(number)
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))
    kind = "run" if shaped and kind == "pack" else kind
    fixed = {**_machine(rng), **_contacts(rng), **_solver(rng), "solver.seed": number}
    mix = _mix(rng)
    if laws:
        fixed |= _laws(np.random.default_rng([number, 1]), fixed["contact.friction"])
    while True:
        case = load_case(None, fixed)
        case = case.changed(_fill(rng, case, mix, poured=kind == "pack"))
        if shaped:
            case = case.changed(_shape(rng, case, needs_rotor=kind != "run"))
        case = case.changed(_test(rng, kind, case))
        try:
            rig_class(kind).check(case)
            rig_class(kind).build(case)  # Near its capacity, a narrow chamber may still be found overfull.
        except InputError:
            fixed |= _widths(rng, case.drum.radius_mm)
            continue
        if kind == "run" and not why_unlike(case) and np.random.default_rng([number, 2]).random() < 0.15:
            case = case.changed({"solver.chambers": 1 + number % case.rotor.vanes})
        balls, steps, _ = rig_class(kind).size(case)
        affordable = balls * steps <= MOST_BALL_STEPS
        return kind, case if affordable else case.changed({"solver.stiffness_scale": "auto"})


def try_case(kind: str, case: Case) -> Verdict:
    try:
        with tempfile.TemporaryDirectory() as folder:
            summary = run_rig(kind, case, out=folder, engine="numba", threads=1).summary
    except JamError as error:
        rough = case.contact.highest_friction >= LEAST_JAMMING_FRICTION
        return Verdict("jammed" if rough else "FAILED", str(error))
    except (InputError, SimulationError) as error:
        return Verdict("FAILED", str(error))
    tries = len(summary["corrections"]) + 1
    detail = f"{summary['balls']} balls, {tries} tries, overlap {summary['largest_overlap']:.1%}"
    if energy := summary.get("energy_j"):
        detail += f", energy residual {energy['residual'] / max(abs(energy['work']), energy['heat']):.1%}"
    return Verdict("corrected" if tries > 1 else "finished", detail)


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Even on a logarithmic scale, to three figures."""
    return float(f"{low * (high / low) ** rng.random():.3g}")


def _even(rng: np.random.Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 3)


def _widths(rng: np.random.Generator, radius: float) -> Settings:
    return {
        "drum.width_mm": round(radius * _even(rng, 0.25, 1.0), 1),
        "rotor.hub_radius_mm": round(radius * _even(rng, 0.1, 0.45), 1),
        "rotor.vane_thickness_mm": round(radius * _even(rng, 0.01, 0.08), 1),
    }


def _machine(rng: np.random.Generator) -> Settings:
    radius = _spread(rng, 40, 200)
    return {
        "drum.radius_mm": radius,
        **_widths(rng, radius),
        "rotor.vanes": int(rng.integers(2, 9)),
        "drive.speed_rpm": _spread(rng, 40, 3600),
        "drive.slip": float(rng.choice([0, 1, _spread(rng, 0.002, 1)], p=[0.05, 0.35, 0.6])),
        "drive.gravity_m_s2": 0 if rng.random() < 0.08 else 9.81,
    }


def _shape(rng: np.random.Generator, case: Case, *, needs_rotor: bool) -> Settings:
    """Gaps are drawn either far too narrow for the smallest ball, or wide enough for the largest."""
    radius, (smallest, *_, largest) = case.drum.radius_mm, sorted(2 * [d / MM for d in case.balls.diameters])

    def gap() -> float:
        return float(rng.choice([0, _even(rng, 0.01, 0.5) * smallest, _even(rng, 1, 3) * largest]))

    vanes = int(rng.choice([0, 1, case.rotor.vanes], p=[0.25, 0.1, 0.65]))
    bend = rng.choice([-1, 1]) * radius * _spread(rng, 0.4, 4)
    ribs = int(rng.integers(1, 13)) if rng.random() < (0.2 if vanes else 0.6) else 0
    height, no_rotor = radius * _even(rng, 0.03, 0.2), not (vanes or needs_rotor or rng.random() < 0.2)
    settings = {
        "rotor.vanes": vanes,
        "rotor.hub_radius_mm": 0 if no_rotor else case.rotor.hub_radius_mm,
        "rotor.vane_sweep_deg": _even(rng, -50, 50) if rng.random() < 0.6 else 0,
        "rotor.vane_bend_radius_mm": float(bend) if rng.random() < 0.3 else None,
        "rotor.vane_tip_gap_mm": height + _even(rng, 1, 3) * largest if ribs else gap(),
        "rotor.vane_side_gap_mm": gap() if rng.random() < 0.3 else 0,
        "drum.ribs": ribs,
        "drum.rib_height_mm": height,
        "drum.rib_thickness_mm": radius * _even(rng, 0.01, 0.12),
        "drive.input": "drum" if no_rotor or rng.random() < 0.3 else "rotor",
    }
    if no_rotor:
        critical = math.sqrt(9.81 / (radius * MM)) / RPM
        settings["drive.speed_rpm"] = round(critical * _spread(rng, 0.1, 1.5), 1)
    return settings if vanes == case.rotor.vanes else settings | {"balls.mass_kg": case.balls.mass_kg}


def _contacts(rng: np.random.Generator) -> Settings:
    name = "steel" if rng.random() < 0.5 else str(rng.choice(list(MATERIALS)))
    keys = ("material.density_kg_m3", "material.youngs_modulus_gpa", "material.poisson_ratio")
    friction = rng.choice([0, _even(rng, 0.02, 0.6), _even(rng, 0.6, 1)], p=[0.03, 0.89, 0.08])
    return {
        **dict(zip(keys, MATERIALS[name], strict=True)),
        "contact.friction": float(friction),
        "contact.wall_friction": _even(rng, 0.02, 0.6) if rng.random() < 0.3 else None,
        "contact.rolling_friction": 0 if rng.random() < 0.15 else _spread(rng, 0.001, 0.1),
        "contact.restitution": _even(rng, 0.1, 0.95),
    }


def _laws(rng: np.random.Generator, friction: float) -> Settings:
    """Each of the contact law's parts, and each member's material, in about half of the cases."""
    speeds = np.cumsum([0, *(_spread(rng, 0.01, 5) for _ in range(3))]).tolist()
    table = [[speed, friction * (_even(rng, 0.4, 1.3) if speed else 1)] for speed in speeds]
    drawn: Settings = {
        "contact.static_friction": min(friction * _even(rng, 1, 2.5), 1.0),
        "contact.friction_table": table,
        "contact.twisting": True,
        "contact.side_wall_friction": float(rng.choice([0, _even(rng, 0.02, 0.6)])),
        "contact.vane_friction": _even(rng, 0, 0.6),
        "contact.rib_friction": _even(rng, 0, 0.6),
        "oil.viscosity_pa_s": _spread(rng, 0.003, 3),
    }
    for member in ("drum", "rotor"):
        keys = ("density_kg_m3", "youngs_modulus_gpa", "poisson_ratio", "restitution")
        values = (*MATERIALS[str(rng.choice(list(MATERIALS)))], _even(rng, 0.1, 0.95))
        drawn[f"wall_material.{member}"] = dict(zip(keys, values, strict=True))
    return {key: value for key, value in drawn.items() if rng.random() < 0.5}


def _solver(rng: np.random.Generator) -> Settings:
    return {
        "solver.run_in_revolutions": float(rng.choice([0, 1, 2])),
        "solver.revolutions": float(rng.choice([1, 2, 3])),
        "solver.samples_per_revolution": int(rng.choice([4, 12, 48], p=[0.1, 0.8, 0.1])),
        "solver.stiffness_scale": 1 if rng.random() < 0.05 else "auto",
        "solver.precision": 0.1 if rng.random() < 0.05 else None,
        "solver.max_fills": 2,
        "output.frames_per_revolution": 0,
    }


def _mix(rng: np.random.Generator) -> list[tuple[float, float]]:
    """Diameters over the largest, with their shares: one size, a few per cent of fines, or a sieve table."""
    form = rng.choice(["one", "fines", "sieves"], p=[0.52, 0.33, 0.15])
    if form == "fines":
        ratio = _spread(rng, 2, 10)
        # At most fifteen fines to a large ball, or a cheap case would hold no large ones.
        share = min(_even(rng, 0.01, 0.08), 15 / ratio**3)
        return [(1 / ratio, share), (1.0, 1 - share)]
    if form == "sieves":
        shares = [0, *(_even(rng, 1, 40) for _ in range(rng.integers(2, 6))), 0]
        return [(2 ** (-(step - 1) / 4), share) for step, share in enumerate(shares)]
    return [(1.0, 1.0)]


def _fill(rng: np.random.Generator, case: Case, mix: list[tuple[float, float]], *, poured: bool) -> Settings:
    gap_factor, drum = _even(rng, 0, 0.8), case.drum
    if poured:
        solid = math.pi * (1 - gap_factor**2) * (drum.radius_mm * MM) ** 2
    else:
        solid = 0.5 * _spread(rng, 0.08, 0.9) * case.rotor.vanes * chamber_area(case)
    mass = solid * drum.width_mm * MM * case.material.density_kg_m3
    per_kg = sum(share / ball_mass(case, size) for size, share in mix) / sum(share for _, share in mix)
    largest = (mass * per_kg / _spread(rng, *BALLS)) ** (1 / 3) / MM
    settings = {
        "balls.diameter_mm": [largest * size for size, _ in mix],
        "balls.mass_shares": [share for _, share in mix],
        "packing.gap_factor": gap_factor,
    }
    if rng.random() < 0.9:
        return {**settings, "balls.mass_kg": mass}
    masses = mass / case.rotor.vanes * rng.uniform(0.7, 1.0, case.rotor.vanes)
    masses[rng.integers(case.rotor.vanes)] *= rng.integers(2)
    return {**settings, "balls.chamber_masses_kg": masses.tolist()}


def _test(rng: np.random.Generator, kind: str, case: Case) -> Settings:
    """A motor and a load in proportion to the clutch, so that a start takes a few revolutions."""
    if kind == "run":
        return {}
    if kind == "pack":
        return {"packing.pours": 1, "packing.taps": int(rng.integers(2))}
    torque, speed = max(sliding_torque(case), 0.02 * rim_torque(case)), case.drive.speed
    return {
        "contact.wall_friction": case.contact.friction_on_walls or 0.1,
        "motor.power_kw": max(torque * speed / 1e3 * _even(rng, 0.6, 1.2), 1e-3),
        "motor.inertia_kg_m2": harmless_inertia(case) * _even(rng, 1, 4),
        "load.torque_nm": torque * _even(rng, 0, 0.5),
        "load.inertia_kg_m2": harmless_inertia(case) * _even(rng, 1, 4),
        "transient.max_time_s": 4 * 2 * math.pi / speed,
        "transient.jam_stop_s": math.pi / speed,
        "transient.loading_revolutions": 1,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--shapes", action="store_true")
    parser.add_argument("--laws", action="store_true")
    options = parser.parse_args()
    outcomes: Counter[str] = Counter()
    for number in range(options.first, options.first + options.count):
        kind, case = random_case(number, shaped=options.shapes, laws=options.laws)
        start = time.process_time()
        outcome, detail = try_case(kind, case)
        outcomes[outcome] += 1
        sizes, contact = case.balls.diameters, case.contact
        print(
            f"{number:3} {kind:9} {case.drive.speed_rpm:4g} rpm, friction {contact.friction:.2f}, "
            f"restitution {contact.restitution:.2f}, size ratio {max(sizes) / min(sizes):4.1f}, "
            f"{time.process_time() - start:5.1f} s: {outcome} ({detail})",
            flush=True,
        )
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    sys.exit("FAILED" in outcomes)


if __name__ == "__main__":
    main()
