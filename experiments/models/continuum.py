"""The continuum models of a case: torque at once, with no simulation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dem.errors import InputError
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import spelled_choice
from experiments.case.schema import MM
from experiments.display import Block, Displayed, Table
from experiments.machine.fit import chamber_capacity, innermost_radius
from experiments.machine.gravity import gravity_warnings
from experiments.machine.shape import shape_of
from experiments.machine.shape_checks import beyond_the_models, check_shape
from experiments.models import equilibrium
from experiments.models.friction import inner_friction, law_warnings, with_side_friction
from experiments.results.plotting import Plotted
from packing.porosity_law import smooth_law
from validation.continuum import MODELS, Fill, Torque, torque
from validation.equilibrium import TORQUE_MODELS, Bed, TorqueModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WALLS = {"inner": "inner wall, M1", "sides": "side walls, M2", "total": "total"}
FILL_SOURCES = ("auto", "mass", "gap-factor")
THIN_FILL = 2.0
"""In diameters. A shallower fill is no fluid: its balls roll, and hardly press on the side walls."""


@dataclass(frozen=True)
class Estimate(Displayed, Plotted):
    """What the continuum models say of a case."""

    case: Case
    fill: Fill
    fill_from: str  # "mass" or "gap-factor"
    warnings: tuple[str, ...]  # of the fill, and of `paper` and `free_surface`; see `warnings_of`

    @property
    def bed(self) -> Bed:
        """The same balls as `equilibrium` sees them, with each step of its formula."""
        return equilibrium.case_bed(self.case, self._mass)

    def warnings_of(self, model: TorqueModel) -> tuple[str, ...]:
        """Why this one model may be wrong here."""
        if model != "equilibrium":
            return self.warnings
        return (
            *beyond_the_models(self.case),
            *_gravity_warnings(self.case),
            *equilibrium.range_warnings(self.case, self._mass),
            *law_warnings(self.case),
        )

    def torque(self, model: TorqueModel) -> Torque:
        """In N m, by `equilibrium`, `free_surface` or `paper`."""
        if model == "equilibrium":
            return equilibrium.case_torque(self.case, self._mass)
        if model not in MODELS:
            raise InputError(
                f"there is no continuum model {model!r}: choose equilibrium, paper or free_surface"
            )
        found = torque(model, self.fill, speed=self.case.drive.speed, friction=inner_friction(self.case))
        return with_side_friction(self.case, found)

    @property
    def _mass(self) -> float | None:
        return None if self.fill_from == "mass" else self.fill.mass

    @property
    def depth(self) -> float:
        """Of the fill, in ball diameters."""
        return _depth(self.case, self.fill)

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints; torques are in N m."""
        torques, bed = {name: self.torque(name) for name in TORQUE_MODELS}, self.bed
        return {
            "gap_factor": self.fill.gap_factor,
            "porosity": self.fill.porosity,
            "porosity_from": "law" if self.case.packing.porosity is None else "case",
            "mass_kg": self.fill.mass,
            "fill_from": self.fill_from,
            "mass_centre_radius_mm": self.fill.mass_centre_radius / MM,
            **{name: {**parts._asdict(), "total": parts.total} for name, parts in torques.items()},
            "bed": {
                "porosity": bed.porosity,
                "gap_factor": bed.gap_factor,
                "depth_diameters": bed.depth / bed.diameter,
                "open_share": bed.open_share,
                "stress_ratio": {"hoop": bed.hoop_ratio, "axial": bed.axial_ratio},
                "grip": bed.grip,
            },
            "warnings": list(dict.fromkeys([*self.warnings, *self.warnings_of("equilibrium")])),
        }

    def blocks(self) -> list[Block]:
        summary, case, bed = self.summary, self.case, self.bed
        origin = "the fitted law" if summary["porosity_from"] == "law" else "the case"
        rows = [
            (label, *(f"{summary[name][wall]:.3f}" for name in TORQUE_MODELS))
            for wall, label in _WALLS.items()
        ]
        return [
            f"{summary['mass_kg']:.4g} kg at {case.drive.speed_rpm:g} rpm, "
            f"wall friction {inner_friction(case):g}"
            f"\nGap factor {summary['gap_factor']:.4f}, porosity {summary['porosity']:.3f} from {origin}",
            Table(rows, header=("Torque, N m", *(name.replace("_", " ") for name in TORQUE_MODELS))),
            f"Use equilibrium. Its bed is {bed.depth / bed.diameter:.2g} balls deep, with a porosity of "
            f"{bed.porosity:.3f}, K = {bed.hoop_ratio:.2f}, "
            f"Kz = {bed.axial_ratio:.2f} and e = {bed.grip:.2f}."
            "\nThe other two leave the hoop stress out of M1, and the paper's M2 is far too large.",
        ]

    def figure(self) -> "Figure":
        """The papers' curves for this drum and these balls."""
        from validation.continuum_plot import continuum_curves

        return continuum_curves(
            self.fill,
            lambda gap_factor: fill_porosity(self.case, gap_factor),
            speed=self.case.drive.speed,
            friction=inner_friction(self.case),
        )


def model(
    case: CaseSource = None, settings: Mapping[str, Any] | None = None, *, fill_from: str = "auto"
) -> Estimate:
    """The torque by each of the three models, as `clutch-dem model` gives them.

    The fill follows from `balls.mass_kg` ("mass") or from `packing.gap_factor` ("gap-factor"). "auto" takes
    the gap factor if the case gives it and gives no mass.

    >>> round(model(settings={"packing.porosity": 0.42}).summary["free_surface"]["total"], 2)
    20.26
    """
    case, warnings = load_case(case, settings), []
    fill_from = spelled_choice(fill_from, FILL_SOURCES) or fill_from
    if fill_from not in FILL_SOURCES:
        raise InputError(
            f"the fill cannot be taken from {fill_from!r}: choose one of {', '.join(FILL_SOURCES)}"
        )
    _check_drum(case)
    if fill_from == "auto":
        has_gap = "gap_factor" in case.packing.model_fields_set
        has_mass = "mass_kg" in case.balls.model_fields_set or case.balls.chamber_masses_kg is not None
        fill_from = "gap-factor" if has_gap and not has_mass else "mass"
        if has_gap and has_mass:
            warnings.append("the fill follows the mass; to use packing.gap_factor, add --from gap-factor")
    fill = _fill_of_mass(case) if fill_from == "mass" else _fill_to(case, case.packing.gap_factor)
    return Estimate(case, fill, fill_from, (*warnings, *_range_warnings(case, fill), *law_warnings(case)))


def fill_porosity(case: Case, gap_factor: float) -> float:
    """`packing.porosity`, or else the fitted law's value for the case's balls at this gap factor."""
    return case.packing.porosity or smooth_law().porosity(gap_factor, case.balls.mean_diameter, **_drum(case))


def _drum(case: Case) -> dict[str, float]:
    return {"drum_radius": case.drum.radius_mm * MM, "width": case.drum.width_mm * MM}


def _check_drum(case: Case) -> None:
    if case.rotor.vanes < 2:
        raise InputError(*beyond_the_models(case))
    if not shape_of(case).is_plain:
        check_shape(case)
    largest, room = max(case.balls.diameters) / MM, min(case.drum.radius_mm, case.drum.width_mm)
    if largest >= room:
        raise InputError(
            f"balls.diameter_mm = {largest:g} does not fit the drum: use balls under {room:g} mm"
        )


def _fill_to(case: Case, gap_factor: float) -> Fill:
    porosity, density = fill_porosity(case, gap_factor), case.material.density_kg_m3
    return Fill(gap_factor=gap_factor, porosity=porosity, density=density, **_drum(case))


def _fill_of_mass(case: Case) -> Fill:
    mass, hub = case.balls.mass_kg, case.rotor.hub_radius_mm
    if mass > (most := _fill_to(case, min(hub / case.drum.radius_mm, 1.0)).mass):
        raise InputError(
            f"balls.mass_kg = {mass:g} overfills the drum: {most:.4g} kg fit between rotor.hub_radius_mm = "
            f"{hub:g} and drum.radius_mm = {case.drum.radius_mm:g}; use less mass or a smaller hub"
        )
    return Fill.from_mass(
        mass,
        porosity=lambda gap_factor: fill_porosity(case, gap_factor),
        density=case.material.density_kg_m3,
        **_drum(case),
    )


def _depth(case: Case, fill: Fill) -> float:
    return fill.drum_radius * (1 - fill.gap_factor) / case.balls.mean_diameter


def _gravity_warnings(case: Case) -> list[str]:
    return gravity_warnings(
        case, "the models, which leave gravity out, can be far too low: use `clutch-dem run`"
    )


def _range_warnings(case: Case, fill: Fill) -> list[str]:
    diameter, warnings = case.balls.mean_diameter, [*beyond_the_models(case), *_gravity_warnings(case)]
    if (depth := _depth(case, fill)) < THIN_FILL:
        warnings.append(
            f"the fill is only {depth:.2g} balls deep, where the paper and free-surface models can be far "
            "too high: check with `clutch-dem run`"
        )
    if innermost_radius(case) >= fill.drum_radius or fill.mass > case.rotor.vanes * chamber_capacity(case):
        warnings.append("this fill overfills the chambers: the models leave out the rotor's own volume")
    fitted = len(set(case.balls.diameters)) == 1 and smooth_law().covers(
        fill.gap_factor, diameter, **_drum(case)
    )
    if case.packing.porosity is None and not fitted:
        warnings.append(
            "this fill is outside the range of the porosity law: set packing.porosity if you know it"
        )
    return warnings
