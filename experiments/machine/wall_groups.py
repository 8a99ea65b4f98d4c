"""What a wall's name says of it. Results store the names, so all of this works without the case."""

import re
from collections.abc import Sequence

from dem.system import Floats

DRUM_KINDS = ("inner", "sides", "ribs", "drum_mesh")
ROTOR_KINDS = ("hub", "vanes", "rotor_mesh")
"""A chamber lists its walls in the order of these."""
_KIND_OF_STEM = {"side": "sides", "rib": "ribs", "vane": "vanes"}


def wall_kind(name: str) -> str:
    """One of DRUM_KINDS or ROTOR_KINDS."""
    stem = re.sub(r"_(low|high|pushing|ahead|\d+)$", "", name)
    return _KIND_OF_STEM.get(stem, stem)


def wall_groups(names: Sequence[str]) -> dict[str, slice]:
    """The walls that are reported together, as slices of a chamber's.

    Each kind of wall that the drum has comes first. Then `total` is the whole drum, and `vanes` the whole
    rotor, with its hub and its mesh. A rotor's mesh is also given alone.
    """
    kinds = [wall_kind(name) for name in names]
    on_drum = sum(kind in DRUM_KINDS for kind in kinds)

    def alone(*wanted: str) -> dict[str, slice]:
        return {k: slice(kinds.index(k), kinds.index(k) + kinds.count(k)) for k in wanted if k in kinds}

    whole = {"total": slice(0, on_drum), "vanes": slice(on_drum, len(kinds))}
    return alone(*DRUM_KINDS) | whole | alone("rotor_mesh")


def carried_torque(wall_torque: Floats, names: Sequence[str], group: str, input_member: str) -> Floats:
    """The balls' torques on (..., walls), summed over a group, and positive when the input must be driven."""
    torque = wall_torque[..., wall_groups(names)[group]].sum(axis=-1)
    member = "rotor" if group in ("vanes", "rotor_mesh") else "drum"
    return 0.0 - torque if member == input_member else torque
