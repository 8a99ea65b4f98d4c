"""What is read off the poured rings once they rest."""

from dataclasses import replace
from typing import Any

import numpy as np

from dem.system import State, System, by_chamber
from experiments.case import Case
from experiments.machine.shape import under_lid
from experiments.rigs.statistics import ci95
from packing import measures

FULL_BRIM = 0.5
"""A ring is full if the layer above the lid has at least this share of the bed's solid fraction."""


def weigh_pours(case: Case, system: System, state: State) -> dict[str, Any]:
    """Means over the pours, with 95 % intervals; a single pour has none."""
    ring, pours, largest = under_lid(case), by_chamber(system, state), max(case.balls.diameters)
    found = {
        "porosity": np.array([measures.weighed_porosity(*balls, ring) for balls in pours]),
        "porosity_geometric": np.array([measures.porosity(*balls, ring) for balls in pours]),
    }
    summary: dict[str, Any] = {"pours": len(pours), "gap_factor": case.packing.gap_factor}
    for name, values in found.items():
        summary[name] = float(values.mean())
        summary[f"{name}_ci95"] = ci95(values) if len(pours) > 1 else None
        summary[f"{name}_by_pour"] = values.tolist()
    brim = replace(ring, bottom=ring.top, top=ring.top + largest)
    at_brim = 1 - np.array([measures.porosity(*balls, brim) for balls in pours])
    contacts = measures.contact_counts(state.position, system.radius, system.chamber)
    return {
        **summary,
        "weighed_mass_kg": (1 - summary["porosity"]) * ring.volume * case.material.density_kg_m3,
        "coordination": float(np.average(contacts, weights=state.position[:, 2] < ring.top)),
        "full": bool(np.all(at_brim >= FULL_BRIM * (1 - found["porosity_geometric"]))),
    }
