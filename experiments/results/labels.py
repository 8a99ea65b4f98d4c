"""Any key of a case or of a summary, in words and units, for an axis or a legend.

A key's name ends in its unit, so a new key needs nothing here unless its own words read badly.
"""

UNITS = {
    **{"mm": "mm", "um": "µm", "m": "m", "mm2": "mm²", "m2": "m²", "mm3": "mm³", "m3": "m³", "ml": "mL"},
    **{"g": "g", "kg": "kg", "kg_m3": "kg/m³", "kg_m2": "kg m²", "g_mm": "g mm", "g_mm2": "g mm²"},
    **{"s": "s", "hz": "Hz", "rpm": "rpm", "deg": "°", "rad": "rad", "rad_s": "rad/s", "per_s": "1/s"},
    **{"m_s": "m/s", "mm_s": "mm/s", "m_s2": "m/s²", "mm3_per_h": "mm³/h", "percent": "%"},
    **{"n": "N", "nm": "N m", "pa": "Pa", "kpa": "kPa", "mpa": "MPa", "gpa": "GPa"},
    **{"pa_s": "Pa s", "mpa_s": "mPa s", "mm2_s": "mm²/s", "cst": "cSt", "n_m": "N/m", "mn_m": "mN/m"},
    **{"j": "J", "w": "W", "kw": "kW", "v": "V", "a": "A", "k": "K", "c": "°C", "k_per_s": "K/s"},
    **{"j_kg_k": "J/(kg K)", "w_m2_k": "W/(m² K)", "w_m_k": "W/(m K)", "j_m2": "J/m²"},
    **{"per_gpa": "1/GPa", "nm_rad": "N m/rad"},
}
# What stands before the keys of a table. Any other table gives its own name.
_OWNERS = {
    **dict.fromkeys(("contact", "drive", "solver", "packing", "output", "thermal", "transient"), ""),
    **{"balls": "ball", "material": "", "sizing": "", "result": "resulting", "fluid": "fluid coupling"},
}
# By the key without its unit.
_WORDS = {
    "balance.grade": "balance grade G in mm/s",
    "balls": "number of balls",
    "balls.mass": "mass of the fill",
    "balls.mass_shares": "shares of the mix by mass",
    "balls.chamber_masses": "masses in the chambers",
    "contact.friction": "friction coefficient",
    "contact.wall_friction": "wall friction coefficient",
    "contact.rolling_friction": "rolling friction coefficient",
    "contact.static_friction": "static friction coefficient",
    "contact.restitution": "coefficient of restitution",
    "coordination": "contacts per ball",
    "deepest_layers": "most layers",
    "drive.speed": "rotor speed",
    "drive.input": "driven member",
    "drum.ribs": "number of ribs",
    "drum.rib_height": "rib height",
    "drum.rib_thickness": "rib thickness",
    "largest_overlap": "largest overlap over diameter",
    "mass": "mass of the fill",
    "material.density": "ball density",
    "material.poisson_ratio": "Poisson's ratio",
    "material.youngs_modulus": "Young's modulus",
    "mean_layers": "mean number of layers",
    "oil.pressure_coefficient": "oil's pressure-viscosity coefficient",
    "oil.roughness": "roughness of the surfaces",
    "part_power": "heat",
    "porosity_geometric": "geometric porosity",
    "rotor.vanes": "number of vanes",
    "rotor.vane_thickness": "vane thickness",
    "rotor.vane_sweep": "vane sweep",
    "rotor.vane_bend_radius": "vane bend radius",
    "rotor.vane_tip_gap": "tip gap",
    "rotor.vane_side_gap": "side gap",
    "rotor.hub_radius": "hub radius",
    "shoe.engagement": "shoe engagement speed",
    "solver.chambers": "chambers simulated",
    "solver.run_in_revolutions": "revolutions of running in",
    "solver.seed": "random seed",
    "thermal.ambient": "ambient temperature",
    "thermal.allowed_rise": "allowed temperature rise",
    "thermal.ball_share": "balls' share of a wall's heat",
    "thermal.contact": "heat transfer from fill to walls",
    "thermal.cooling": "heat transfer from drum to air",
    "transient.jam_stop": "time in which a jam stops the drum",
    "wear.hardness": "wall hardness",
}
_PARTS = {"inner": "inner wall", "sides": "side walls", "balls": "between balls"}


def label(key: str) -> str:
    """As "Total torque (N m)" for `torque_nm.total`, and "Ball diameter (mm)" for `balls.diameter_mm`."""
    words, unit = words_and_unit(key)
    return words[:1].upper() + words[1:] + (f" ({unit})" if unit else "")


def words_and_unit(key: str) -> tuple[str, str]:
    if "_ci95" in key:
        words, unit = words_and_unit(key.replace("_ci95", ""))
        return f"95 % interval of {words}", unit
    names = key.split(".")
    place = next((index for index, name in enumerate(names) if _split(name)[1]), len(names) - 1)
    owners, (stem, unit), parts = names[:place], _split(names[place]), names[place + 1 :]
    plain = " ".join(filter(None, (*(_OWNERS.get(owner, owner) for owner in owners), stem)))
    words = _WORDS.get(".".join((*owners, stem)), plain)
    for part in parts:
        words = f"total {words}" if part == "total" else f"{words}, {_PARTS.get(part, part)}"
    return words.replace("_", " "), unit


def _split(name: str) -> tuple[str, str]:
    """A name's stem, and the longest unit that it ends in."""
    suffix = max((suffix for suffix in UNITS if name.endswith(f"_{suffix}")), key=len, default="")
    return (name.removesuffix(f"_{suffix}"), UNITS[suffix]) if suffix else (name, "")
