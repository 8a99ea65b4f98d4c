"""The viscosity of usual mineral oils, from their grade and temperature."""

import math
import re

GRADES = {
    **{"ISO VG 10": (10, 2.6), "ISO VG 15": (15, 3.4), "ISO VG 22": (22, 4.3), "ISO VG 32": (32, 5.3)},
    **{"ISO VG 46": (46, 6.7), "ISO VG 68": (68, 8.6), "ISO VG 100": (100, 11.1), "ISO VG 150": (150, 14.6)},
    **{"ISO VG 220": (220, 18.8), "ISO VG 320": (320, 24.0), "ISO VG 460": (460, 30.3)},
    **{"ISO VG 680": (680, 38.8), "ISO VG 1000": (1000, 49.0)},
    **{"SAE 80W": (78, 9.5), "SAE 75W-90": (100, 15.0), "SAE 80W-90": (140, 14.5), "SAE 90": (180, 17.0)},
    **{"SAE 85W-140": (340, 25.5), "SAE 140": (400, 28.0)},
}
"""In mm2/s at 40 and 100 C. ISO 3448 fixes an ISO grade's first value, within 10 %. The others are assumed:
for a viscosity index of about 95, and for the SAE gear oils as is usual within their bands."""
DENSITY = 880.0
"""In kg/m3 at 15 C (assumed)."""
EXPANSION = 7e-4
"""Of the volume, in 1/K (assumed)."""
KELVIN = 273.15


def spelled_grade(text: str) -> str | None:
    """The name in GRADES for "vg220", "220" or "sae 80w90"."""

    def bare(name: str) -> str:
        return re.sub(r"[\W_]|iso", "", name.lower())

    typed = bare(text)
    return next((name for name in GRADES if bare(name) in (typed, f"vg{typed}", f"sae{typed}")), None)


def grade_viscosity(grade: str, temperature: float) -> float:
    """In Pa s, at `temperature` in C."""
    density = DENSITY / (1 + EXPANSION * (temperature - 15))
    return 1e-6 * density * kinematic_viscosity(*GRADES[grade], temperature)


def kinematic_viscosity(at_40: float, at_100: float, temperature: float) -> float:
    """In mm2/s. Walther's equation, as in ASTM D341: log log(viscosity + 0.7) is straight in log T."""
    low, high = (math.log(math.log(viscosity + 0.7)) for viscosity in (at_40, at_100))
    way = math.log((temperature + KELVIN) / (40 + KELVIN)) / math.log((100 + KELVIN) / (40 + KELVIN))
    return math.exp(math.exp(low + way * (high - low))) - 0.7
