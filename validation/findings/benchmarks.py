"""Problems with a known answer that take moments: single impacts, and ordered packings."""

from dataclasses import asdict

import numpy as np

from packing import measures
from packing.lattices import LATTICES
from packing.regions import Box
from validation import impacts
from validation.findings.evidence import Benchmark
from validation.published import ORDERED_PACKINGS


def run_benchmarks(engine: str) -> list[Benchmark]:
    groups = {
        "Hertz impact": impacts.hertz_impact,
        "Rebound": impacts.normal_restitution,
        "Oblique impact": impacts.oblique_impact,
    }
    rows = [Benchmark(**asdict(row), group=group) for group, run in groups.items() for row in run(engine)]
    return rows + [_ordered_packing(name) for name in LATTICES]


def _ordered_packing(name: str) -> Benchmark:
    """Measured in a box of whole periods, placed so that its faces cut balls."""
    lattice, reference = LATTICES[name], ORDERED_PACKINGS[name]
    low = np.array([2.3, 2.4, 2.6])
    box = Box(tuple(low), tuple(low + np.array([1, 2 * lattice.row[1], lattice.layer[2]])))
    found = measures.porosity(lattice.positions(1.0, (8, 8, 8)), 0.5, box)
    source = reference.source
    return Benchmark(
        f"porosity, {name}", found, reference.porosity, 5e-5, source.citation, source.kind, "Ordered packing"
    )
