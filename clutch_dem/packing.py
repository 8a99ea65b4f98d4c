"""Measures of any packing of balls, from positions and radii in any one unit."""

from packing.bed import measure_bed
from packing.coarse_graining import Fields, Grid, Sample, coarse_grain
from packing.lattices import LATTICES
from packing.measures import (
    axial_profile,
    contact_counts,
    layer_numbers,
    mass_centre_radius,
    neighbour_pairs,
    porosity,
    radial_profile,
    weighed_porosity,
)
from packing.porosity_law import shipped_law, smooth_law
from packing.regions import Box, Ring
from packing.structure import bond_order, fabric, force_distribution, segregation
from packing.voronoi import voronoi_cells

__all__ = [
    "LATTICES",
    "Box",
    "Fields",
    "Grid",
    "Ring",
    "Sample",
    "axial_profile",
    "bond_order",
    "coarse_grain",
    "contact_counts",
    "fabric",
    "force_distribution",
    "layer_numbers",
    "mass_centre_radius",
    "measure_bed",
    "neighbour_pairs",
    "porosity",
    "radial_profile",
    "segregation",
    "shipped_law",
    "smooth_law",
    "voronoi_cells",
    "weighed_porosity",
]
