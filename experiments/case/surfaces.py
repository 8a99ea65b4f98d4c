"""What touches what: the materials, their friction, and the oil between them."""

from itertools import pairwise
from typing import Annotated, Any, Self
from zlib import crc32

from pydantic import Field, field_validator, model_validator

from dem import LOWEST_RESTITUTION
from dem.materials import MOST_TABLE_POINTS
from dem.physics.formula import Formula
from experiments.case.oil_grades import GRADES, grade_viscosity, spelled_grade
from experiments.case.sections import Section

Friction = Annotated[float, Field(ge=0, le=2)]
Restitution = Annotated[float, Field(ge=LOWEST_RESTITUTION, le=1)]
SpeedAndFriction = tuple[Annotated[float, Field(ge=0, le=1e4)], Friction]
FrictionPoints = Annotated[tuple[SpeedAndFriction, ...], Field(min_length=1, max_length=MOST_TABLE_POINTS)]
LEAST_SPEED_STEP = 1e-6
"""In m/s. A table's slopes are summed, and a steeper one would drown the others in rounding."""


class Material(Section):
    density_kg_m3: float = Field(7850.0, ge=100, le=25_000, description="Of the balls")
    youngs_modulus_gpa: float = Field(
        210.0, ge=1e-4, le=2000, description="Of the balls, and of walls that have none of their own"
    )
    poisson_ratio: float = Field(0.3, ge=0, le=0.5, description="Likewise")


class MemberMaterial(Section):
    """For this member alone. A key that is left out comes from [wall_material]."""

    youngs_modulus_gpa: float | None = Field(
        None, ge=1e-4, le=2000, description="material.youngs_modulus_gpa if left out"
    )
    poisson_ratio: float | None = Field(None, ge=0, le=0.5, description="material.poisson_ratio if left out")
    restitution: Restitution | None = Field(
        None, description="Of a ball on it; contact.wall_restitution if left out"
    )
    density_kg_m3: float | None = Field(
        None, ge=100, le=25_000, description="housing.density_kg_m3 if left out"
    )
    specific_heat_j_kg_k: float | None = Field(
        None, ge=50, le=5000, description="thermal.specific_heat_j_kg_k if left out"
    )


class WallMaterial(MemberMaterial):
    """Of drum and rotor. [wall_material.drum] and [wall_material.rotor] take the same keys, for one alone."""

    drum: MemberMaterial = MemberMaterial()
    rotor: MemberMaterial = MemberMaterial()


class Contact(Section):
    friction: Friction = Field(0.1, description="Coulomb coefficient between balls (assumed)")
    wall_friction: Friction | None = Field(None, description="Between ball and wall; friction if left out")
    side_wall_friction: Friction | None = Field(
        None, description="On the drum's side walls; wall_friction if left out"
    )
    vane_friction: Friction | None = Field(
        None, description="On the rotor's vanes and hub; wall_friction if left out"
    )
    rib_friction: Friction | None = Field(None, description="On the drum's ribs; wall_friction if left out")
    friction_table: FrictionPoints | None = Field(
        None,
        description="In place of friction: [m/s, coefficient] pairs in order of sliding speed, "
        "joined by straight lines and level beyond the ends",
    )
    static_friction: Friction | None = Field(
        None,
        description="Holds until a contact slips. A rougher wall keeps its own friction, "
        "and a frictionless one stays so",
    )
    rolling_friction: float = Field(0.01, ge=0, le=1, description="Torque limit over R* Fn (assumed)")
    twisting: bool = Field(False, description="Whether friction also resists spin about a contact's normal")
    restitution: Restitution = Field(0.5, description="Head-on rebound ratio (assumed)")
    wall_restitution: Restitution | None = Field(None, description="On a wall; restitution if left out")
    law: str | None = Field(
        None, description="From Python: a function of your own, in place of the Hertz-Mindlin law"
    )

    @field_validator("law", mode="before")
    @classmethod
    def _record_the_law(cls, law: Any) -> str | None:
        if law is None:
            return None
        return (Formula.of(law) if callable(law) else Formula.from_text(law)).text

    @field_validator("friction_table")
    @classmethod
    def _speeds_rise(cls, table: FrictionPoints | None) -> FrictionPoints | None:
        if any(later[0] - earlier[0] < 0.999 * LEAST_SPEED_STEP for earlier, later in pairwise(table or ())):
            raise ValueError(
                f"should list [m/s, coefficient] pairs whose speeds rise, by {LEAST_SPEED_STEP:g} m/s or more"
            )
        return table

    @model_validator(mode="after")
    def _static_is_the_higher(self) -> Self:
        kinetic, key = (self.friction, "friction")
        if self.friction_table:
            kinetic, key = self.friction_table[0][1], "friction_table's first coefficient"
        if self.static_friction is not None and self.static_friction < kinetic:
            raise ValueError(
                f"contact.static_friction = {self.static_friction:g} is below contact.{key} = {kinetic:g}: "
                "raise it, or leave it out"
            )
        return self

    @property
    def friction_on_walls(self) -> float:
        """Of sliding on the inner wall. For a table it is the highest, which serves as a scale."""
        return self._friction_of_balls if self.wall_friction is None else self.wall_friction

    @property
    def law_name(self) -> str | None:
        """The function's name, and a checksum that tells two of one name apart."""
        return self.law and f"{Formula.from_text(self.law).name} {crc32(self.law.encode()):08x}"

    @property
    def highest_friction(self) -> float:
        """Of any contact, at any speed."""
        own = (self.side_wall_friction, self.vane_friction, self.rib_friction, self.static_friction)
        return max(self._friction_of_balls, self.friction_on_walls, *(value or 0.0 for value in own))

    @property
    def _friction_of_balls(self) -> float:
        return max(value for _, value in self.friction_table) if self.friction_table else self.friction


class Oil(Section):
    """Oil drags on a rolling ball. It does not set the sliding friction, which [contact] gives."""

    viscosity_pa_s: float | None = Field(
        None, ge=0, le=100, description="At the working temperature; dry if 0, or if left out with grade"
    )
    grade: str | None = Field(
        None, description='In place of viscosity_pa_s: "ISO VG 10" to "ISO VG 1000", or such as "SAE 80W-90"'
    )
    temperature_c: float = Field(40.0, ge=-10, le=150, description="Of an oil given by its grade (assumed)")
    pressure_coefficient_per_gpa: float = Field(
        20.0, ge=1, le=100, description="Of the viscosity, for the film's thickness alone (assumed)"
    )
    roughness_um: float = Field(
        0.4, gt=0, le=100, description="Combined RMS of ball and wall, to judge the film by (assumed)"
    )

    @field_validator("grade", mode="before")
    @classmethod
    def _known_grade(cls, grade: Any) -> str | None:
        if grade is None:
            return None
        if isinstance(grade, str | int) and (name := spelled_grade(str(grade))):
            return name
        raise ValueError(f"should be one of {', '.join(GRADES)}; or give oil.viscosity_pa_s")

    @model_validator(mode="after")
    def _one_viscosity(self) -> Self:
        if self.grade and self.viscosity_pa_s is not None:
            raise ValueError("oil.grade and oil.viscosity_pa_s are both given: leave one out")
        return self

    @property
    def viscosity(self) -> float | None:
        """In Pa s; None when dry."""
        return self.viscosity_pa_s or (
            grade_viscosity(self.grade, self.temperature_c) if self.grade else None
        )
