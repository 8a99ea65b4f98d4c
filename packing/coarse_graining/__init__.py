"""Continuum fields from balls and their contacts, on plain arrays."""

from packing.coarse_graining.fields import BED_SOLID_FRACTION, Fields
from packing.coarse_graining.grid import Grid
from packing.coarse_graining.sampling import Sample, coarse_grain

__all__ = ["BED_SOLID_FRACTION", "Fields", "Grid", "Sample", "coarse_grain"]
