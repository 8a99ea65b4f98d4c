"""Continuum fields from balls and their contacts, on plain arrays."""

from packing.coarse_graining.fields import Fields
from packing.coarse_graining.grid import Grid
from packing.coarse_graining.sampling import Sample, coarse_grain

__all__ = ["Fields", "Grid", "Sample", "coarse_grain"]
