"""The machine round the clutch. The defaults are the example drive: a belted 1.1 kW motor and a fan."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from experiments.case.sections import Section
from experiments.case.usual_motor import usual_nameplate

Inertia = Annotated[float, Field(ge=0, le=1e7)]
Torque = Annotated[float, Field(ge=0, le=1e7)]
SpeedAndTorque = tuple[Annotated[float, Field(ge=0, le=1e6)], Torque]


class Motor(Section):
    """A nameplate. If `speed_rpm` is not drive.speed_rpm, a lossless belt makes up the ratio.

    The defaults are assumed, for 1.1 kW. Speed, efficiency, power factor and the ratios follow `power_kw`.
    """

    kind: Literal["induction", "constant_speed"] = Field(
        "induction", description="constant_speed holds drive.speed_rpm against any torque"
    )
    power_kw: float = Field(1.1, ge=1e-3, le=1e4, description="Rated, at the shaft")
    speed_rpm: float = Field(1420.0, ge=50, le=100_000, description="Rated")
    frequency_hz: float = Field(50.0, ge=1, le=2000, description="Of the supply")
    voltage_v: float = Field(400.0, ge=1, le=20_000, description="Between lines, three-phase")
    power_factor: float = Field(0.8, ge=0.3, le=0.99, description="Rated")
    efficiency: float = Field(0.8, ge=0.2, lt=1, description="Rated, as a fraction")
    starting_torque_ratio: float = Field(2.3, ge=0.3, le=6, description="At rest, over rated")
    breakdown_torque_ratio: float = Field(2.6, ge=1.1, le=6, description="The largest, over rated")
    starting_current_ratio: float = Field(5.5, ge=1.5, le=15, description="At rest, over rated")
    inertia_kg_m2: Inertia | None = Field(
        None, description="Of all that turns with the motor; estimated from the rated torque if left out"
    )

    @model_validator(mode="after")
    def _defaults_suit_the_power(self) -> Self:
        given = self.model_fields_set
        speed = self.speed_rpm if "speed_rpm" in given else None
        usual = usual_nameplate(self.power_kw, self.frequency_hz, speed)
        # Stored with a run, but not counted as given: they follow the power if that is changed.
        self.__dict__.update({key: value for key, value in usual.items() if key not in given})
        return self


class Load(Section):
    """The driven machine, as the drum's shaft feels it."""

    kind: Literal["constant", "pump", "fan", "table"] = Field("fan", description="How torque follows speed")
    torque_nm: Torque | None = Field(
        None, description="At drive.speed_rpm; 80 % of the motor's rated torque if left out"
    )
    table: Annotated[tuple[SpeedAndTorque, ...], Field(min_length=2, max_length=1000)] | None = Field(
        None, description='For kind = "table": [rpm, N m] pairs, in order of speed'
    )
    inertia_kg_m2: Inertia = Field(3.0, description="Without the drum's own")

    @model_validator(mode="after")
    def _table_suits_kind(self) -> Self:
        if self.kind == "table" and self.table is None:
            raise ValueError('load.kind = "table" needs load.table, as in [[0, 2.0], [900, 12.0]]')
        if self.table is None:
            return self
        if self.kind != "table":
            raise ValueError(f'load.table is given but load.kind = "{self.kind}": set load.kind = "table"')
        if self.torque_nm is not None:
            raise ValueError("load.table and load.torque_nm are both given: leave one out")
        if any(later[0] <= earlier[0] for earlier, later in pairwise(self.table)):
            raise ValueError("load.table must list [rpm, N m] pairs in order of rising speed")
        return self


class Housing(Section):
    """What gives drum and rotor their mass, inertia and heat capacity."""

    wall_thickness_mm: float = Field(8.0, ge=0.1, le=1000, description="Of all the drum's walls (assumed)")
    density_kg_m3: float = Field(7850.0, ge=100, le=25_000, description="Of drum and rotor")


class Thermal(Section):
    ambient_c: float = Field(20.0, ge=-100, le=500, description="Of the air, and of the cold clutch")
    allowed_rise_k: float = Field(120.0, gt=0, le=1000, description="Of any part, over ambient")
    specific_heat_j_kg_k: float = Field(460.0, ge=50, le=5000, description="Of balls, drum and rotor")
    ball_share: float = Field(
        0.5, ge=0, le=1, description="Of the heat made at a wall, what enters the ball (assumed)"
    )
    cooling_w_m2_k: float = Field(30.0, ge=0.01, le=1e5, description="From the drum to the air (assumed)")
    contact_w_m2_k: float = Field(200.0, ge=0.01, le=1e5, description="From the fill to its walls (assumed)")


class Wear(Section):
    """Archard's law. Wear is proportional to coefficient/hardness, and real pairs differ by decades."""

    coefficient: float = Field(1e-5, gt=0, le=1, description="K, for lightly oiled steel (assumed)")
    hardness_gpa: float = Field(2.0, ge=0.001, le=200, description="Of the walls; 200 HV (assumed)")


class Transient(Section):
    """For starts, jams and the breakaway test."""

    max_time_s: float = Field(300.0, gt=0, le=1e5, description="When an unfinished start is given up")
    jam_stop_s: float = Field(0.05, ge=1e-4, le=100, description="How long a jam takes to stop the drum")
    loading_revolutions: float = Field(
        10.0, ge=1, le=1000, description="In which the breakaway test's load grows by the full-slip torque"
    )
