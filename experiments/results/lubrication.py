"""How thick the oil's film is in a run, and so how far its oiled contact law can be believed."""

from typing import Any

import numpy as np

from dem.contact_table import wall_contacts
from dem.system import State, System
from experiments.case import Case
from experiments.machine.contacts import surface_law
from experiments.machine.oil_film import central_film, regime

UM = 1e-6


def summarise_oil(case: Case, system: System, state: State, inner_wall: int, dt: float) -> dict[str, Any]:
    """Medians over the balls on the inner wall at the end of the run; nothing for a dry case."""
    if (viscosity := case.oil.viscosity) is None:
        return {}
    contacts = wall_contacts(system, state, dt)
    kept = (contacts.bodies[:, 1] == inner_wall) & (contacts.normal_force > 0)
    found = dict.fromkeys(("film_um", "film_over_roughness", "regime", "load_n", "entrainment_m_s"))
    if kept.any():
        ball, normal, load = contacts.bodies[kept, 0], contacts.normal[kept], contacts.normal_force[kept]
        arm = -system.radius[ball, None] * normal
        drum_spin = [0.0, 0.0, state.frame.drum_speed - state.frame.rotor_speed]
        wall = np.cross(drum_spin, state.position[ball] + arm) - state.velocity[ball]
        passing = (wall + np.cross(state.spin[ball], arm)) / 2
        speed = np.linalg.norm(np.cross(passing, normal), axis=1)
        film = central_film(
            speed,
            load,
            radius=system.radius[ball],
            modulus=surface_law(case, "inner").root_normal_modulus ** 2,
            viscosity=viscosity,
            pressure_coefficient=case.oil.pressure_coefficient_per_gpa * 1e-9,
        )
        film_um = float(np.median(film)) / UM
        ratio = film_um / case.oil.roughness_um
        values = (film_um, ratio, regime(ratio), float(np.median(load)), float(np.median(speed)))
        found = dict(zip(found, values, strict=True))
    return {"oil": {"viscosity_pa_s": viscosity, **found}}


def oil_warnings(case: Case, summary: dict[str, Any]) -> list[str]:
    if summary.get("oil", {}).get("regime") != "full film" or case.contact.friction_table:
        return []
    ratio = summary["oil"]["film_over_roughness"]
    return [
        f"the oil's film is {ratio:.2g} times oil.roughness_um, so it parts the surfaces, and their friction "
        "is probably below its value at rest: give contact.friction_table"
    ]
