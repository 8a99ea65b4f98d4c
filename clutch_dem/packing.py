"""Measures of any packing of balls, from positions and radii in any one unit."""

from packing.bed import measure_bed
from packing.lattices import LATTICES
from packing.measures import (
    axial_profile,
    contact_counts,
    layer_numbers,
    mass_centre_radius,
    porosity,
    radial_profile,
    weighed_porosity,
)
from packing.porosity_law import shipped_law
from packing.regions import Box, Ring

__all__ = [
    "LATTICES",
    "Box",
    "Ring",
    "axial_profile",
    "contact_counts",
    "layer_numbers",
    "mass_centre_radius",
    "measure_bed",
    "porosity",
    "radial_profile",
    "shipped_law",
    "weighed_porosity",
]
