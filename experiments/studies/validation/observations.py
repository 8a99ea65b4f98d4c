"""Finished runs, and users' tables, as the plain records that the report is made from."""

import math
from statistics import fmean
from typing import Any

import numpy as np

from dem.errors import SimulationError
from dem.system import Floats
from experiments.analysis.bed.force_balance import ForceBalance
from experiments.analysis.bed.samples import bed_fields
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.wall_groups import wall_groups
from experiments.models import continuum
from experiments.models.poured import law_covers, poured_porosity
from experiments.results.recording import Recording
from experiments.results.result import Result
from experiments.rigs.statistics import ci95, pooled_ci95
from experiments.studies.table_rows import blaming, row_case
from packing import measures
from validation.equilibrium import TORQUE_MODELS
from validation.findings.evidence import (
    STIFFNESS,
    BedStress,
    Breakaway,
    Overlay,
    PourRun,
    Shell,
    Starts,
    TorqueRun,
    Value,
)
from validation.measured.tables import Measurements


def torque_run(seeds: list[Result]) -> TorqueRun:
    """One case, pooled over its seeds. The side pressure is the first seed's."""
    first, summaries = seeds[0], [result.summary for result in seeds]
    inner, sides, total = (
        pooled_torque(summaries, wall, first.case.rotor.vanes) for wall in ("inner", "sides", "total")
    )
    return TorqueRun(
        settings={**first.case.flat(), STIFFNESS: first.summary["stiffness_scale"]},
        inner=inner,
        sides=sides,
        total=total,
        steady=all(summary["steady"] for summary in summaries),
        mean_layers=fmean(summary["mean_layers"] for summary in summaries),
        deepest_layers=max(summary["deepest_layers"] for summary in summaries),
        mass_centre_radius_mm=_mean(np.concatenate([_mass_centre_radii(result) for result in seeds]) / MM),
        side_pressure=side_pressure(first),
        fill=continuum.model(first.case, fill_from="mass").fill,
        folders=tuple(result.folder.name for result in seeds),
    )


def bed_stress(run: TorqueRun, result: Result) -> BedStress:
    recording = Recording(result)
    fields, balance = bed_fields(recording, [-1]), ForceBalance.of(recording, [-1])
    radial, hoop, axial = np.diag(balance.virial).tolist()
    inner, sides = (
        shear / (normal or math.inf) for shear, normal in map(balance.wall_moments, ("inner", "sides"))
    )
    return BedStress(
        run=run,
        radii_mm=(fields.grid.centres(0) / MM).tolist(),
        solid_fraction=fields.solid_fraction.mean(axis=(1, 2)).tolist(),
        axial_stress=fields.stress[..., 2, 2].mean(axis=(1, 2)).tolist(),
        shells_mm=(balance.radii / MM).tolist(),
        radial_force=balance.radial_force.tolist(),
        centrifugal_force=balance.loads["body"].tolist(),
        porosity=result.summary["porosity"],
        hoop_ratio=hoop / radial,
        axial_ratio=axial / radial,
        inner_friction=inner,
        side_friction=sides,
        residual=balance.residual or 0.0,
    )


def pooled_torque(seeds: list[dict[str, Any]], wall: str, chambers: int) -> Value:
    """From the seeds' summaries, over all their chambers.

    A sweep must allow for any clutch. Here the chambers are sealed and filled apart, and so independent.
    """
    means, intervals = (
        np.array([seed[key][wall] for seed in seeds]) for key in ("torque_nm", "torque_ci95_nm")
    )
    return Value(fmean(means), pooled_ci95(means, intervals, chambers, independent=True))


def pour_run(result: Result) -> PourRun:
    summary, case = result.summary, result.case
    return PourRun(
        diameter_mm=case.balls.mean_diameter / MM,
        gap_factor=case.packing.gap_factor,
        weighed=Value(summary["porosity"], summary["porosity_ci95"]),
        geometric=Value(summary["porosity_geometric"], summary["porosity_geometric_ci95"]),
        law=poured_porosity(case),
        law_covers=law_covers(case),
        pours=summary["pours"],
        steady=summary["steady"] and summary["full"],
        folder=result.folder.name,
    )


def breakaway(result: Result) -> Breakaway:
    summary = result.summary
    return Breakaway(
        Value(summary["breakaway_torque_nm"], summary["breakaway_torque_ci95_nm"]), summary["slipped"]
    )


def starts(seeds: list[Result]) -> Starts:
    for result in seeds:
        if not result.summary["locked"]:
            raise SimulationError(f"the start in {result.folder} never locked, so it has no slip time")
    case, rises = seeds[0].case, [result.summary["temperature_rise_k"] for result in seeds]
    return Starts(
        diameter_mm=case.balls.mean_diameter / MM,
        load=case.load.torque_nm or 0.0,
        slip_time_s=_mean(np.array([result.summary["slip_time_s"] for result in seeds])),
        fill_over_drum_heating=_mean(np.array([rise["fill"] / rise["drum"] for rise in rises])),
    )


def side_pressure(result: Result) -> list[Shell]:
    """The final load on the side walls over their whole area, in shells that each hold one layer of balls."""
    case, (_, contacts) = result.case, result.contacts()
    ball, wall = contacts.bodies.T
    on_side = np.isin(wall, np.arange(len(result.wall_names))[wall_groups(result.wall_names)["sides"]])
    drum, diameter, chambers = case.drum.radius_mm * MM, case.balls.mean_diameter, case.rotor.vanes
    distance, pitch = measures.axis_distance(result.state.position), measures.LAYER_PITCH * diameter
    layers = math.ceil((drum - diameter - distance.min()) / pitch) + 1
    edges = np.append(np.maximum(drum - diameter - pitch * np.arange(layers)[::-1], 0.0), drum)
    load = np.histogram2d(
        distance[ball[on_side]],
        result.system.chamber[ball[on_side]],
        (edges, np.arange(chambers + 1)),
        weights=contacts.normal_force[on_side],
    )[0]
    area = 2 * np.pi * np.diff(edges**2) / chambers
    return [
        Shell(float(edges[shell] / MM), float(edges[shell + 1] / MM), _mean(load[shell] / area[shell]))
        for shell in range(layers)
    ]


def overlay(table: Measurements, case: Case) -> Overlay:
    """The table's rows are taken as measured in `case`'s drum."""
    modelled = []
    for index in range(len(table.rows)):
        with blaming(table, index):
            own = row_case(case, table.given(index))
            if table.kind == "porosity":
                modelled.append({"law": poured_porosity(own)})
            else:
                models = continuum.model(own, fill_from="mass")
                modelled.append({name: models.torque(name).total for name in TORQUE_MODELS})
    return Overlay(table, modelled)


def _mass_centre_radii(result: Result) -> Floats:
    """Of each chamber, in m."""
    chamber, mass = result.system.chamber, result.system.mass
    return np.bincount(chamber, mass * measures.axis_distance(result.state.position)) / np.bincount(
        chamber, mass
    )


def _mean(values: Floats) -> Value:
    return Value(float(values.mean()), ci95(values))
