"""The runs of the study in oil. These inputs were fixed before any of them was run, and none is fitted."""

from typing import Any, NamedTuple

from experiments.case import Case, load_case
from validation.published import MEASURED_TORQUE

VISCOSITIES = (0.02, 0.06, 0.2)
"""In Pa s: about an ISO VG 220 gear oil at 90, 65 and 40 C. The paper names no grade (assumed)."""
HANDBOOK_STATIC = 0.23
"""With the default sliding friction, 0.1: a handbook's hard steel under light mineral oil (second-hand)."""
MASSES = (1.137, 1.895, 3.032)
"""In kg: the lightest, the third and the heaviest of the paper's six fills."""
SLIPS = (0.01, 0.1, 1.0)
START = {"load.kind": "constant", "load.torque_nm": 8.0, "load.inertia_kg_m2": 0.15}
"""The default motor starts this load. Large balls and a small inertia keep the run short."""
_EVERY_RUN = {"output.frames_per_revolution": 0, "solver.max_revolutions": 12}
# Chambers of large balls scatter widely.
_MORE_FILLS = {8.0: {"solver.precision": 0.03, "solver.max_fills": 4}}


class OilPoint(NamedTuple):
    kind: str
    viscosity: float  # Pa s; 0 is the dry default, with its rolling friction
    static: bool
    diameter: float = 6.0  # mm
    mass: float = MEASURED_TORQUE.mass
    slip: float = SLIPS[0]


def oil_points() -> list[OilPoint]:
    thin, middle, thick = VISCOSITIES
    laws = [(0.0, False), *((viscosity, False) for viscosity in VISCOSITIES), (middle, True)]
    others = [(thin, SLIPS[0]), (thick, SLIPS[0]), (thick, SLIPS[-1])]
    return [
        *(OilPoint("start", middle, static, 8.0) for static in (False, True)),
        OilPoint("breakaway", middle, False),
        *(OilPoint("breakaway", viscosity, True) for viscosity in VISCOSITIES),
        *(OilPoint("run", *law, 6.0, mass, slip) for law in laws for mass in MASSES for slip in SLIPS),
        *(
            OilPoint("run", viscosity, False, diameter, mass, slip)
            for diameter in (8.0, 4.0)
            for viscosity, slip in others
            for mass in MASSES
        ),
    ]


def oil_case(point: OilPoint, base: Case | None = None) -> Case:
    """In oil the rolling friction is 0, and twisting friction is on."""
    settings: dict[str, Any] = {
        **_EVERY_RUN,
        **(START if point.kind == "start" else _MORE_FILLS.get(point.diameter, {})),
        "balls.diameter_mm": point.diameter,
        "balls.mass_kg": point.mass,
        "drive.slip": point.slip,
        "contact.static_friction": HANDBOOK_STATIC if point.static else None,
    }
    if point.viscosity:
        oiled = {"contact.rolling_friction": 0.0, "contact.twisting": True}
        settings |= {"oil.viscosity_pa_s": point.viscosity, **oiled}
    return load_case(base, settings)
