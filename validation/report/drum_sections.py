"""The sections on a measured tumbling drum and on shaped walls. They show recorded runs, and start none."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from validation.figures import COLOURS, new_figure
from validation.findings.evidence import Value
from validation.peer_shapes import LAMMPS_SHAPES, PEER_SHAPES
from validation.recorded_drums import RecordedDrums, excess, mean_of
from validation.report.document import Picture, Section, Table
from validation.tumbling import experiment
from validation.tumbling.experiment import ALIZADEH, SURFACE_ANGLE_DEG
from validation.tumbling.prediction import MEASURED, Flow, Prediction, rms_error

_RECORDED = "This study did not repeat the runs of this section: they were recorded with the release."


def drum_sections(recorded: RecordedDrums) -> list[Section]:
    sections = [measured_drum(recorded.prediction)] if recorded.prediction else []
    return sections + ([shaped_walls(recorded.torques)] if recorded.torques else [])


def measured_drum(prediction: Prediction) -> Section:
    return Section(
        "A measured flow",
        [
            f"Glass beads tumble in a plain drum ({ALIZADEH.citation}). The inputs come from other sources "
            "and were fixed before the one run; nothing is fitted to these data. A drum "
            f"{1e3 * experiment.SHORT_LENGTH:g} mm long with frictionless ends and {prediction.beads:,} "
            f"softened beads stands in for theirs, which is {1e3 * experiment.LENGTH:g} mm long and holds "
            f"{experiment.BEADS:,}. {_RECORDED}",
            Picture(
                "measured-drum",
                "The velocity along the slope, on the line through the drum's axis that is square to the "
                f"measured surface. The band spans the {len(prediction.blocks)} parts of the averaged time.",
                _profiles(prediction),
            ),
            _errors(prediction),
            "The intervals are over those parts of one run. The ends of so short a drum order the beads into "
            "layers along it, and what that adds to the error has not been measured.",
        ],
    )


def shaped_walls(torques: dict[str, list[float]]) -> Section:
    rows = []
    for name, ours in torques.items():
        theirs, over = PEER_SHAPES[name].torques, excess(name, ours)
        means = (f"{mean_of(seeds):.3f}" for seeds in (ours, theirs))
        verdict = "missed" if over.sign else "met"
        rows.append([name.capitalize(), f"{len(ours)} and {len(theirs)}", *means, f"{over:+.1%}", verdict])
    return Section(
        "Shaped walls in another solver",
        [
            f"Small beds, at the same settings in both solvers. {LAMMPS_SHAPES.citation}. The intervals are "
            f"over seeds, and the target is a difference whose interval holds zero. {_RECORDED}",
            Table("peer-shapes", ["Case", "Seeds", "Ours, N m", "LAMMPS, N m", "Difference", ""], rows),
        ],
    )


def _errors(prediction: Prediction) -> Table:
    def row(name: str, measured: float, read: Callable[[Flow], float], digits: int) -> list[str]:
        ours = Value(read(prediction.whole), mean_of([read(block) for block in prediction.blocks]).ci95)
        return [name, f"{measured:.{digits}f}", f"{ours:.{digits}f}", f"{ours.mean - measured:+.{digits}f}"]

    def rms(name: str, error: float) -> list[str]:
        return [name, "", "", f"{error:.3f}, or {error / -min(MEASURED.velocity):.0%} of the fastest"]

    whole, points = prediction.whole, len(MEASURED.y)
    rows = [
        row("Surface angle, degrees", SURFACE_ANGLE_DEG, lambda flow: flow.surface.angle_deg, 1),
        row(
            "Where the flow turns, mm below the axis",
            -1e3 * MEASURED.turning_point,
            lambda flow: -1e3 * flow.profile.turning_point,
            1,
        ),
        row("Fastest downhill, m/s", -min(MEASURED.velocity), lambda flow: -min(flow.profile.velocity), 3),
        rms(f"Root mean square over the {points} points, m/s", rms_error(whole.profile)),
        rms("The same, in axes tilted with our own surface", rms_error(whole.own_profile)),
    ]
    return Table("measured-drum-errors", ["Quantity", "Measured", "Predicted", "Error"], rows)


def _profiles(prediction: Prediction) -> Figure:
    figure, axes = new_figure(size=(6.5, 4.4))
    ours = prediction.whole.profile
    y, speed = np.array(ours.y), experiment.SPEED_RPM * np.pi / 30
    parts = [block.profile.at(y) for block in prediction.blocks]
    axes.fill_betweenx(1e3 * y, np.min(parts, 0), np.max(parts, 0), color=COLOURS[1], alpha=0.25, linewidth=0)
    axes.plot(MEASURED.velocity, 1e3 * np.array(MEASURED.y), "o", markersize=4, label="Measured")
    axes.plot(ours.velocity, 1e3 * y, color=COLOURS[1], label="Predicted")
    deep = y[y < ours.turning_point]
    axes.plot(-speed * deep, 1e3 * deep, ":", color="grey", label="Turning with the drum")
    axes.set(xlabel="Velocity up the slope, m/s", ylabel="Height above the drum's axis, mm")
    axes.legend(frameon=False, loc="lower left")
    return figure
