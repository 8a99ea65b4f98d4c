"""Every key of a case, with its default, unit and limits. The default is the clutch of Türkbay (2016)."""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from experiments.case.bed_balls import fill_keys
from experiments.case.conflicts import on_top
from experiments.case.design import Balance, DrivenShaft, Fluid, Plate, Shoe, Sizing, TorqueMap
from experiments.case.drive_train import Housing, Load, Motor, Thermal, Transient, Wear
from experiments.case.files import FILE_KEYS, BedKey, MeshKey
from experiments.case.printout import case_blocks
from experiments.case.sections import Section
from experiments.case.surfaces import Contact, Material, Oil, WallMaterial
from experiments.display import Block, Displayed
from experiments.inputs.contents import Contents
from experiments.inputs.mesh_file import MeshFile

MM = 1e-3
RPM = math.pi / 30

Auto = Literal["auto"]
Diameter = Annotated[float, Field(ge=0.05, le=500)]
Mass = Annotated[float, Field(gt=0, le=1e5)]
Amount = Annotated[float, Field(ge=0, le=1e6)]
Revolutions = Annotated[float, Field(gt=0, le=10_000)]


class Drum(Section):
    radius_mm: float = Field(90.0, gt=0, le=5000, description="Inner radius")
    width_mm: float = Field(80.0, gt=0, le=5000, description="Distance between the side walls")
    ribs: int = Field(0, ge=0, le=64, description="Axial bars on the inner wall, over the whole width")
    rib_height_mm: float = Field(5.0, gt=0, le=5000, description="From the inner wall (assumed)")
    rib_thickness_mm: float = Field(5.0, ge=0, le=5000, description="Along the inner wall (assumed)")
    mesh: MeshKey = Field(None, description="An STL, OBJ or PLY surface in mm, which turns with the drum")


class Rotor(Section):
    vanes: int = Field(6, ge=0, le=64, description="Vanes, and so chambers; 0 for none (assumed)")
    vane_thickness_mm: float = Field(4.0, ge=0, le=5000, description="(assumed)")
    hub_radius_mm: float = Field(25.0, ge=0, le=5000, description="0 for no hub (assumed)")
    vane_sweep_deg: float = Field(
        0.0, ge=-80, le=80, description="Angle to the radius at the drum; positive when the tip trails"
    )
    vane_bend_radius_mm: Annotated[float, Field(ge=-1e6, le=1e6)] | None = Field(
        None, description="Of a curved vane; positive when its convex face leads; flat if left out or 0"
    )
    vane_tip_gap_mm: float = Field(0.0, ge=0, le=5000, description="Between a vane and the inner wall")
    vane_side_gap_mm: float = Field(0.0, ge=0, le=5000, description="Between a vane and each side wall")
    mesh: MeshKey = Field(None, description="An STL, OBJ or PLY surface in mm, added to the hub and vanes")


class Balls(Section):
    diameter_mm: Diameter | Annotated[tuple[Diameter, ...], Field(min_length=1, max_length=256)] = Field(
        6.0, description="One diameter, or a list for a mix"
    )
    mass_shares: tuple[Amount, ...] | None = Field(
        None, description="A mix's proportions by mass, 0 for an empty sieve; equal if left out"
    )
    mass_kg: Mass = Field(3.032, description="The whole fill, shared equally among the chambers")
    chamber_masses_kg: tuple[Annotated[float, Field(ge=0, le=1e5)], ...] | None = Field(
        None, description="One mass for each chamber, in place of mass_kg; 0 leaves one empty"
    )
    bed: BedKey = Field(
        None, description="An earlier result or a LAMMPS data file, whose balls replace the random fill"
    )

    @model_validator(mode="after")
    def _lists_agree(self) -> Self:
        if self.mass_shares is not None and len(self.mass_shares) != len(self._listed):
            raise ValueError(
                f"balls.mass_shares has {len(self.mass_shares)} values for {len(self._listed)} diameters: "
                "give one for each"
            )
        for key in ("mass_shares", "chamber_masses_kg"):
            if (amounts := getattr(self, key)) and not any(amounts):
                raise ValueError(f"balls.{key} holds only zeros, so there is no ball: raise one of them")
        if self.chamber_masses_kg:
            total = math.fsum(self.chamber_masses_kg)
            if "mass_kg" in self.model_fields_set and not math.isclose(total, self.mass_kg, rel_tol=1e-6):
                raise ValueError(
                    f"balls.chamber_masses_kg adds up to {total:g} but balls.mass_kg = {self.mass_kg:g}: "
                    "leave mass_kg out"
                )
            self.__dict__["mass_kg"] = total
        return self

    @property
    def diameters(self) -> tuple[float, ...]:
        """In m, without those of empty sieves."""
        return tuple(diameter * MM for diameter, _ in self.classes)

    @property
    def shares(self) -> tuple[float, ...]:
        """Each diameter's fraction of the mass."""
        weights = [weight for _, weight in self.classes]
        return tuple(weight / sum(weights) for weight in weights)

    @property
    def classes(self) -> list[tuple[float, float]]:
        """The diameter in mm and the share as given, for each sieve that is not empty."""
        weights = self.mass_shares or (1.0,) * len(self._listed)
        return [(diameter, weight) for diameter, weight in zip(self._listed, weights, strict=True) if weight]

    @property
    def _listed(self) -> tuple[float, ...]:
        return self.diameter_mm if isinstance(self.diameter_mm, tuple) else (self.diameter_mm,)

    @property
    def mean_diameter(self) -> float:
        """The Sauter mean, in m: the diameter with the mix's ratio of volume to surface."""
        return 1 / sum(share / diameter for share, diameter in zip(self.shares, self.diameters, strict=True))


class Drive(Section):
    speed_rpm: float = Field(832.0, ge=1, le=100_000, description="Of the input")
    slip: float = Field(
        0.01, ge=0, le=1, description="1 - output speed / input speed; 1 holds the output still"
    )
    gravity_m_s2: float = Field(9.81, ge=0, le=1000, description="Across the axis")
    input: Literal["rotor", "drum"] = Field("rotor", description="Which is driven; the other is the output")

    @property
    def speed(self) -> float:
        """In rad/s."""
        return self.speed_rpm * RPM


class Solver(Section):
    stiffness_scale: Auto | Annotated[float, Field(ge=1e-8, le=1)] = Field(
        "auto", description="Factor on the modulus; auto aims at a mean overlap of 0.2 % of a diameter"
    )
    revolutions: Auto | Revolutions = Field(
        "auto", description="At drive.slip: until steady, or a fixed count whose second half is averaged"
    )
    run_in_revolutions: Auto | Annotated[float, Field(ge=0, le=10_000)] = Field(
        "auto", description="At full slip: until steady, or a fixed count"
    )
    max_revolutions: Revolutions = Field(40.0, description="How long each wait for a steady state may last")
    samples_per_revolution: int = Field(12, ge=4, le=720, description="Rows of the torque series")
    time_step_scale: float = Field(1.0, ge=0.01, le=4, description="Factor on the automatic time step")
    seed: int = Field(1, ge=0, lt=2**63, description="Of the random fill")
    precision: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        None,
        description="Wanted half-width of the torque's 95 % interval, as a fraction; "
        "run and breakaway add independent fills until it is met",
    )
    max_fills: int = Field(50, ge=1, le=1000, description="The most fills that precision may take")
    chambers: Annotated[int, Field(ge=1, le=64)] | None = Field(
        None,
        description="Simulate only this many of the equal, sealed chambers and scale up; all if left out",
    )


class Packing(Section):
    gap_factor: float = Field(0.8, ge=0, lt=1, description="Core radius over drum radius, for pack")
    pours: int = Field(4, ge=1, le=1000, description="Independent pours, each from its own seed")
    cloud_solid_fraction: float = Field(
        0.2, ge=0.02, le=0.4, description="Of the cloud that falls; a thinner one falls farther (assumed)"
    )
    taps: int = Field(0, ge=0, le=10_000, description="Taps after the pour")
    tap_lift_mm: float = Field(3.0, ge=0.001, le=100, description="How high a tap throws the bed (assumed)")
    porosity: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        None, description="For model; from the fitted law if left out"
    )


class Output(Section):
    """What is written while a run goes on. Nothing here changes a result."""

    frames_per_revolution: float = Field(
        2.0, ge=0, le=720, description="Frames recorded for viewing, at most one a sample; 0 for none"
    )
    checkpoint_interval_s: float = Field(
        120.0, ge=0, le=1e7, description="Wall-clock time between checkpoints"
    )


class Case(Displayed, Section):
    """A clutch, its fill and how it is driven. Make one with `load_case`; vary it with `changed`."""

    drum: Drum = Drum()
    rotor: Rotor = Rotor()
    balls: Balls = Balls()
    material: Material = Material()
    wall_material: WallMaterial = WallMaterial()
    contact: Contact = Contact()
    oil: Oil = Oil()
    drive: Drive = Drive()
    solver: Solver = Solver()
    packing: Packing = Packing()
    output: Output = Output()
    motor: Motor = Motor()
    load: Load = Load()
    housing: Housing = Housing()
    thermal: Thermal = Thermal()
    wear: Wear = Wear()
    transient: Transient = Transient()
    torque_map: TorqueMap = TorqueMap()
    shaft: DrivenShaft = DrivenShaft()
    shoe: Shoe = Shoe()
    plate: Plate = Plate()
    fluid: Fluid = Fluid()
    balance: Balance = Balance()
    sizing: Sizing = Sizing()

    @model_validator(mode="after")
    def _a_mass_for_each_chamber(self) -> Self:
        masses = self.balls.chamber_masses_kg
        if masses is not None and not self.rotor.vanes:
            raise ValueError(
                "balls.chamber_masses_kg needs chambers, but rotor.vanes = 0: give balls.mass_kg instead"
            )
        if masses is not None and len(masses) != self.rotor.vanes:
            raise ValueError(
                f"balls.chamber_masses_kg has {len(masses)} values but rotor.vanes = {self.rotor.vanes}: "
                "give one for each chamber"
            )
        return self

    @model_validator(mode="after")
    def _one_wall_restitution(self) -> Self:
        if len({self.contact.wall_restitution, self.wall_material.restitution} - {None}) > 1:
            raise ValueError("contact.wall_restitution and wall_material.restitution differ: leave one out")
        return self

    @model_validator(mode="after")
    def _balls_of_the_bed(self) -> Self:
        if (bed := self.balls.bed) is None:
            return self
        if self.solver.precision is not None:
            raise ValueError("solver.precision needs independent fills, and balls.bed is one: leave one out")
        balls = self.balls.model_copy()
        given = {key: getattr(balls, key) for key in balls.model_fields_set}
        given |= {"mass_kg": balls.mass_kg} if balls.chamber_masses_kg else {}
        balls.__dict__.update(fill_keys(bed, given, self.material.density_kg_m3, len(self.chamber_masses)))
        self.__dict__["balls"] = balls
        return self

    @property
    def files(self) -> dict[str, Contents]:
        """What the files that it names held, by dotted key."""
        return {key: contents for key in FILE_KEYS if (contents := attrgetter(key)(self))}

    @property
    def meshes(self) -> dict[str, MeshFile]:
        """By member, for those that have one."""
        return {member: mesh for member in ("drum", "rotor") if (mesh := getattr(self, member).mesh)}

    def changed(self, settings: Mapping[str, Any]) -> Self:
        """A copy with dotted keys replaced, as in `{"balls.diameter_mm": 4}`, and checked again."""
        return self.checked(on_top(self.model_dump(exclude_unset=True), settings))

    def readable(self) -> dict[str, Any]:
        """`flat`, for a table: a user's contact law stands by its name."""
        return self.flat() | {"contact.law": self.contact.law_name}

    def blocks(self) -> list[Block]:
        return case_blocks(self.readable(), Case().flat())

    @property
    def chamber_masses(self) -> tuple[float, ...]:
        """In kg, as filled between each vane and the next. With no vanes, the drum is the one chamber."""
        chambers = max(self.rotor.vanes, 1)
        return self.balls.chamber_masses_kg or (self.balls.mass_kg / chambers,) * chambers

    @property
    def simulated_masses(self) -> tuple[float, ...]:
        """Those of the first `solver.chambers`. The solver leaves the other chambers empty."""
        return self.chamber_masses[: self.solver.chambers]

    @property
    def scale_up(self) -> float:
        """How many of the clutch's chambers each simulated one stands for."""
        return len(self.chamber_masses) / len(self.simulated_masses)
