"""Reference values from outside this solver, each with its kind and source. SI units, but speeds in rpm.

Türkbay's porosity and torque curves are printed only as figures, which we do not have. `MEASURED_TORQUE` is
the one measured torque that his text states.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["measured", "stated", "closed-form", "another solver", "fitted"]


@dataclass(frozen=True)
class Source:
    kind: Kind
    citation: str


_TURKBAY = "Türkbay 2016, doi 10.17341/gazimmfd.278442"
TURKBAY_MEASURED = Source("measured", _TURKBAY)
TURKBAY_STATED = Source("stated", _TURKBAY)
LAMMPS_CLUTCH = Source(
    "another solver",
    "LAMMPS 22Jul2025: Hertz-Mindlin, modulus 2.1 GPa, restitution 0.5, friction 0.1, six 4 mm vanes, "
    "no gravity; mean of the second half of 12 to 20 revolutions",
)
LAMMPS_SHAPES = Source(
    "another solver",
    "LAMMPS 22Jul2025, lab frame: Hertz-Mindlin, restitution 0.5, no rolling resistance; mean of the run's "
    "second half",
)
LAMMPS_POUR = Source(
    "another solver",
    "LAMMPS 22Jul2025: modulus 21 MPa, friction 0.1, overfilled from a loose cloud, not tapped; "
    "seeds differ by about 0.004",
)
GRATON_FRASER = Source("closed-form", "Graton and Fraser 1935")
AGNOLIN_ROUX = Source("another solver", "Agnolin and Roux 2007, arXiv:0705.3194")
BENYAHIA_ONEILL = Source("fitted", "Benyahia and O'Neill 2005, as implemented in the fluids package")


@dataclass(frozen=True)
class Experiment:
    """The drum, and the fills tested in it: every diameter with every mass."""

    drum_radius: float
    width: float
    diameters: tuple[float, ...]
    masses: tuple[float, ...]
    source: Source


@dataclass(frozen=True)
class MeasuredTorque:
    diameter: float
    mass: float
    speed_rpm: float
    total: float
    source: Source


@dataclass(frozen=True)
class SolverTorque:
    diameter: float
    mass: float
    slip: float
    inner: float
    sides: float
    total: float
    rolling_friction: float = 0.0
    note: str = ""
    speed_rpm: float = 832.0
    friction: float = 0.1
    stiffness_scale: float = 0.01
    source: Source = LAMMPS_CLUTCH


@dataclass(frozen=True)
class ShapeTorque:
    """In the experiment's drum, with 3.032 kg. With no vanes there is no rotor, and the drum is driven."""

    name: str
    total: float
    ci95: float | None  # over the chambers; None for one seed of an open bed
    vanes: int = 6
    sweep_deg: float = 0.0
    diameter: float = 0.008
    friction: float = 0.1
    modulus: float = 0.21e9
    speed_rpm: float = 832.0  # at full slip
    gravity: float = 0.0
    revolutions: int = 12
    source: Source = LAMMPS_SHAPES


@dataclass(frozen=True)
class PouredRing:
    """A pour in the experiment's drum."""

    diameter: float
    gap_factor: float
    porosity: float  # whole balls under the lid
    porosity_geometric: float  # balls cut at the lid
    source: Source = LAMMPS_POUR


@dataclass(frozen=True)
class Porosity:
    porosity: float
    source: Source


EXPERIMENT = Experiment(
    drum_radius=0.090,
    width=0.080,
    diameters=(0.004, 0.006, 0.008),
    masses=(1.137, 1.516, 1.895, 2.274, 2.653, 3.032),
    source=TURKBAY_STATED,
)

MEASURED_TORQUE = MeasuredTorque(
    diameter=0.006, mass=3.032, speed_rpm=832.0, total=21.5, source=TURKBAY_MEASURED
)
"""Read at the onset of slip, as the load was raised."""

ROWS_AT_LIGHTEST_FILL = {0.004: 3, 0.006: 2, 0.008: 1}
"""By diameter: about how many rows 1.137 kg makes. The author's calculation (`TURKBAY_STATED`)."""

SOLVER_TORQUES = (
    SolverTorque(0.006, 3.032, 1.0, 17.85, 3.09, 20.9, note="LIGGGHTS, briefly, from this bed: 21.1"),
    SolverTorque(0.006, 3.032, 0.01, 16.96, 2.75, 19.7),
    SolverTorque(0.008, 3.032, 1.0, 16.6, 2.6, 19.2, note="three seeds: 18.7, 18.8 and 20.0"),
    SolverTorque(0.008, 3.032, 0.01, 15.49, 2.45, 17.9),
    SolverTorque(0.004, 1.137, 1.0, 5.45, 0.44, 5.9),
    SolverTorque(0.006, 1.137, 1.0, 2.45, 0.14, 2.6, note="still drifting down"),
    SolverTorque(0.008, 1.137, 1.0, 0.03, 0.00, 0.03, note="one layer, rolling like a ball bearing"),
    SolverTorque(0.008, 1.137, 1.0, 2.29, 0.06, 2.35, rolling_friction=0.01),
)

SHAPE_TORQUES = (
    ShapeTorque("radial vanes", 19.6, 0.8),
    ShapeTorque("vanes swept by 25 degrees", 22.6, 0.8, sweep_deg=25.0),
    ShapeTorque(
        "tumbling drum",
        0.87,
        None,
        vanes=0,
        diameter=0.010,
        friction=0.4,
        modulus=21e6,
        speed_rpm=50.0,
        gravity=9.81,
        revolutions=8,
    ),
)

POURED_RINGS = (
    PouredRing(0.004, 0.8, 0.417, 0.402),
    PouredRing(0.006, 0.8, 0.451, 0.430),
    PouredRing(0.008, 0.8, 0.494, 0.468),
    PouredRing(0.006, 0.5, 0.414, 0.392),
    PouredRing(0.008, 0.5, 0.431, 0.400),
)

ORDERED_PACKINGS = {
    "cubic": Porosity(0.4764, GRATON_FRASER),
    "orthorhombic": Porosity(0.3954, GRATON_FRASER),
    "tetragonal-sphenoidal": Porosity(0.3019, GRATON_FRASER),
    "rhombohedral": Porosity(0.2595, GRATON_FRASER),
}
"""By the names of `packing.lattices.LATTICES`."""

RANDOM_CLOSE_PACKING = Porosity(0.361, AGNOLIN_ROUX)
"""Of equal frictionless spheres."""


def cylinder_porosity(diameters_across: float) -> Porosity | None:
    """Po = 0.390 + 1.740/(N + 1.140)^2 in a tube N balls across; None outside its range, 1.5 < N < 50."""
    if not 1.5 < diameters_across < 50:
        return None
    return Porosity(0.390 + 1.740 / (diameters_across + 1.140) ** 2, BENYAHIA_ONEILL)
