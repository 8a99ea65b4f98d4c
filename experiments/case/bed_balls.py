"""A bed to start from brings its own balls. The keys that describe a fill follow it, or must agree."""

from typing import Any

import numpy as np

from experiments.inputs.bed_file import BedFile

MOST_SIZES = 32
"""A bed with more diameters is described by this many classes. The solver still takes each ball's own."""
AGREEMENT = 0.01
MASS_AGREEMENT = 0.02


def fill_keys(bed: BedFile, given: dict[str, Any], density: float, chambers: int) -> dict[str, Any]:
    """`diameter_mm`, `mass_shares` and `mass_kg` of the bed. `given` holds the [balls] keys that were set."""
    diameters, shares, volume = bed.sieved(MOST_SIZES)
    sizes, mass, name = [float(f"{1e3 * each:.9g}") for each in diameters], density * volume, str(bed)
    if not (sizes[0] >= 0.05 and sizes[-1] <= 500):
        raise ValueError(
            f"balls.bed = {name!r} has balls of {_span(sizes)} mm, and the limits are 0.05 and 500 mm: "
            "a data file must be in `units si`"
        )
    if np.abs((held := bed.arrays["density"]) / density - 1).max() > AGREEMENT:
        raise ValueError(
            f"balls.bed = {name!r} has balls of {_span(held.tolist())} kg/m3, but material.density_kg_m3 = "
            f"{density:g}: all balls must have that density, and a data file must be in `units si`"
        )
    if "diameter_mm" in given:
        asked = np.atleast_1d(given["diameter_mm"])
        if np.abs(np.divide.outer(sizes, asked) - 1).min(axis=1).max() > AGREEMENT:
            raise ValueError(
                f"balls.bed = {name!r} has balls of {_span(sizes)} mm, but balls.diameter_mm = "
                f"{given['diameter_mm']}: leave that key out, or name another bed"
            )
    # A fill rounds each size in each chamber to whole balls.
    rounding = chambers * density * np.pi / 12 * float((diameters**3).sum())
    if "mass_kg" in given and abs(given["mass_kg"] - mass) > max(MASS_AGREEMENT * mass, rounding):
        raise ValueError(
            f"balls.bed = {name!r} weighs {mass:.4g} kg, but balls.mass_kg = {given['mass_kg']:g}: "
            "leave that key out, or name another bed"
        )
    return {
        "diameter_mm": sizes[0] if len(sizes) == 1 else tuple(sizes),
        "mass_shares": None if len(sizes) == 1 else tuple(shares.tolist()),
        "mass_kg": mass,
        "chamber_masses_kg": None,
    }


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (values[0], values[-1])))
