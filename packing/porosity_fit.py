"""Fitting the porosity law to weighed rings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dem.errors import InputError
from packing.porosity_law import PorosityLaw, wall_ratios

NARROWEST_GAP = 2.0
"""In diameters. A narrower ring's porosity swings with how well one or two layers happen to fit it."""


class WeighedRing(NamedTuple):
    drum_radius: float
    width: float
    diameter: float
    gap_factor: float
    porosity: float

    @property
    def ratios(self) -> tuple[float, float]:
        """d/(R - r) and d/b."""
        return wall_ratios(self.gap_factor, self.diameter, drum_radius=self.drum_radius, width=self.width)


def fit_law(rings: Sequence[WeighedRing], source: str) -> PorosityLaw:
    """Least squares over the rings that are at least `NARROWEST_GAP` across.

    The errors are those of each ring against the fit to all the others.
    """
    used = [ring for ring in rings if ring.ratios[0] * NARROWEST_GAP <= 1 + 1e-9]
    over_gap, over_width = np.reshape([ring.ratios for ring in used], (-1, 2)).T
    terms = np.column_stack([np.ones(len(used)), over_gap, over_gap**2, over_width])
    found = np.array([ring.porosity for ring in used])
    others = ~np.eye(len(used), dtype=bool)
    if len(used) <= terms.shape[1] or any(np.linalg.matrix_rank(terms[k]) < terms.shape[1] for k in others):
        raise InputError("the rings do not determine the law: add rings of other gaps and widths")
    bulk, radial, narrow, axial = np.linalg.lstsq(terms, found)[0].tolist()
    errors = (terms * [np.linalg.lstsq(terms[k], found[k])[0] for k in others]).sum(axis=1) - found
    return PorosityLaw(
        bulk=bulk,
        radial=radial,
        narrow=narrow,
        axial=axial,
        diameter_over_gap=(float(over_gap.min()), float(over_gap.max())),
        diameter_over_width=(float(over_width.min()), float(over_width.max())),
        rms_error=float(np.sqrt(np.mean(errors**2))),
        largest_error=float(np.abs(errors).max()),
        source=source,
    )
