"""What `startup`, `balance` and `size` need besides the clutch and its drive."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from experiments.case.sections import Section

Length = Annotated[float, Field(gt=0, le=10_000)]
Place = Annotated[float, Field(ge=-100_000, le=100_000)]
Fractions = Annotated[tuple[Annotated[float, Field(ge=0.001, le=1)], ...], Field(min_length=1, max_length=20)]
_MATCHED = "if left out, whatever gives the ball clutch's torque"


class TorqueMap(Section):
    """Where DEM measures the torque: at every speed with every slip."""

    speeds: Fractions = Field((0.5, 1.0), description="As fractions of drive.speed_rpm")
    slips: Fractions = Field((0.01, 0.3, 1.0), description="As drive.slip")


class DrivenShaft(Section):
    """Between drum and load. It is taken as rigid, except in judging whether a start judders."""

    stiffness_nm_rad: Annotated[float, Field(gt=0, le=1e12)] | None = Field(
        None, description="Torsional; if left out, the motor's rated torque twists it by one degree (assumed)"
    )
    damping_ratio: float = Field(0.03, ge=0, le=1, description="Of the drum's ringing on it (assumed)")


class Shoe(Section):
    """A spring shoe clutch to compare with. The default geometry is Kıraç's (1988)."""

    count: int = Field(6, ge=1, le=100, description="Of shoes")
    mass_kg: Annotated[float, Field(gt=0, le=1e4)] | None = Field(None, description=f"Of one; {_MATCHED}")
    radius_mm: Length = Field(55.0, description="Of a shoe's centre of mass")
    drum_diameter_mm: Length = Field(165.0, description="Of the friction face")
    friction: float = Field(0.25, gt=0, le=2, description="Of the lining")
    engagement_rpm: Annotated[float, Field(ge=0, le=100_000)] | None = Field(
        None, description="Where the springs let go; two thirds of drive.speed_rpm if left out"
    )


class Plate(Section):
    """A plate clutch to compare with, closed once the motor runs."""

    force_n: Annotated[float, Field(gt=0, le=1e8)] | None = Field(None, description=f"Axial; {_MATCHED}")
    inner_radius_mm: Length = Field(80.0, description="Of the lining")
    outer_radius_mm: Length = Field(120.0, description="Of the lining")
    faces: int = Field(2, ge=1, le=100, description="That rub")
    friction: float = Field(0.4, gt=0, le=2, description="Of the lining")
    worn_in: bool = Field(True, description="Uniform wear; false for the uniform pressure of a new lining")
    delay_s: float = Field(0.5, ge=0, le=1000, description="From switching on until it starts to close")
    closing_s: float = Field(0.5, ge=1e-3, le=1000, description="For the force to build up")

    @model_validator(mode="after")
    def _is_a_ring(self) -> Self:
        if self.inner_radius_mm >= self.outer_radius_mm:
            raise ValueError(
                f"plate.inner_radius_mm = {self.inner_radius_mm:g} must be less than "
                f"plate.outer_radius_mm = {self.outer_radius_mm:g}"
            )
        return self


class Fluid(Section):
    """A fluid coupling to compare with."""

    rated_slip: float = Field(0.03, ge=0.001, le=0.5, description="At the motor's rated torque (assumed)")
    stall_torque_nm: Annotated[float, Field(gt=0, le=1e7)] | None = Field(
        None, description="The most it carries at drive.speed_rpm; the ball clutch's if left out"
    )


class Balance(Section):
    """Places along the axis are measured from the middle of the drum."""

    grade: float = Field(6.3, gt=0, le=4000, description="Wanted: G of ISO 21940-11, in mm/s")
    weighing_error_g: float = Field(
        2.0, ge=0, le=1e6, description="Of each chamber; used if balls.chamber_masses_kg is left out"
    )
    chamber_offsets_mm: tuple[Place, ...] | None = Field(
        None, description="Where each chamber's fill has its centre along the axis; 0 if left out"
    )
    bearings_mm: tuple[Place, Place] | None = Field(
        None, description="Both on one side for an overhung clutch; one drum width each way if left out"
    )
    planes_mm: tuple[Place, Place] | None = Field(
        None, description="The two correction planes; the side walls if left out"
    )
    correction_radius_mm: Length | None = Field(None, description="drum.radius_mm if left out")
    weight_g: Annotated[float, Field(gt=0, le=1e6)] | None = Field(
        None, description="Gives the angles of two movable weights of this mass in each plane"
    )

    @model_validator(mode="after")
    def _pairs_are_apart(self) -> Self:
        for key in ("bearings_mm", "planes_mm"):
            if (pair := getattr(self, key)) and abs(pair[0] - pair[1]) < 0.1:
                raise ValueError(f"balance.{key} = {list(pair)}: give two different places")
        return self


class Sizing(Section):
    service_factor: float = Field(
        1.5, ge=1, le=5, description="Clutch torque over the motor's rated torque: 1.0 to 2.75 by duty"
    )
