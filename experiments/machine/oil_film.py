"""The film of oil under a ball. It acts on nothing: it says whether metal touches metal."""

import math

import numpy as np

from dem.system import Floats

ROUND_CONTACT = 1 - 0.61 * math.exp(-0.73 * 1.0339)
BOUNDARY, FULL_FILM = 1.0, 3.0
"""The film over the roughness: below the first the roughness carries the load, above the second the oil."""


def central_film(
    speed: Floats | float,
    load: Floats | float,
    *,
    radius: Floats | float,
    modulus: float,
    viscosity: float,
    pressure_coefficient: float,
) -> Floats:
    """h = 2.69 R U^0.67 G^0.53 W^-0.067 (1 - 0.61 exp(-0.73 k)), in m (Hamrock and Dowson 1977).

    For a flooded round contact, with U = eta u/(E' R), G = alpha E' and W = F/(E' R^2). SI units: `speed` u
    is the mean of the two surfaces' past the contact, `radius` is R*, and `modulus` is E' = 2 E*.
    """
    u, w = viscosity * np.asarray(speed) / (modulus * radius), load / (modulus * np.square(radius))
    return 2.69 * ROUND_CONTACT * radius * u**0.67 * (pressure_coefficient * modulus) ** 0.53 * w**-0.067


def regime(film_ratio: float) -> str:
    return "boundary" if film_ratio < BOUNDARY else "mixed" if film_ratio < FULL_FILM else "full film"
