"""The torque test's plot."""

import numpy as np
from matplotlib.figure import Figure

from experiments.case import Case
from experiments.machine.shape import shape_of
from experiments.machine.wall_groups import carried_torque
from experiments.results.stored_run import StoredRun
from validation.figures import COLOURS, new_figure


def torque_label(case: Case) -> str:
    return f"Torque {'on' if case.drive.input == 'rotor' else 'to drive'} the drum (N m)"


def torque_figure(result: StoredRun) -> Figure:
    """Torque on each wall against time, with the phases and the averaged window marked."""
    series, summary, case = result.series, result.summary, result.case
    time, torque = series["time"], series.scale_up * series["wall_torque"].sum(axis=1)
    figure, axes = new_figure()
    window = round(summary["averaged_revolutions"] * case.solver.samples_per_revolution)
    edges = np.concatenate([[0.0], time])
    axes.axvspan(edges[-window - 1], edges[-1], color="0.92", label="averaged")
    labels = {
        "total": "total",
        "inner": "inner wall",
        "sides": "side walls",
        "ribs": "ribs",
        "drum_mesh": "mesh",
    }
    labels = {name: label for name, label in labels.items() if name in summary["torque_nm"]}
    last_phase = f"slip {case.drive.slip:g}" if shape_of(case).has_rotor else "turning"
    for (name, label), colour in zip(labels.items(), COLOURS, strict=False):
        mean, interval = summary["torque_nm"][name], summary["torque_ci95_nm"][name]
        axes.plot(
            time,
            carried_torque(torque, result.wall_names, name, case.drive.input),
            color=colour,
            label=f"{label}: {mean:.3g}{'' if interval is None else f' ± {interval:.2g}'} N m",
        )
    for phase, first, count in zip(
        *np.unique(series["phase"], return_index=True, return_counts=True), strict=True
    ):
        axes.axvline(edges[first], color="0.6", linewidth=0.6)
        name = result.phases[phase].replace(" change", "\nchange").replace("at slip", last_phase)
        middle = (edges[first] + edges[first + count]) / 2
        axes.text(
            middle, 1.01, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", size="small"
        )
    axes.set(xlabel="Time (s)", ylabel=torque_label(case), xlim=(0, time[-1]))
    notes = [] if summary["steady"] else ["not steady"]
    if (fills := summary.get("precision", {}).get("fills", 1)) > 1:
        notes.append(f"means of {fills} fills; the curves are the last one's")
    if series.scale_up > 1:
        notes.append(f"scaled up from {case.solver.chambers} of {case.rotor.vanes} chambers")
    title = "; ".join(notes) or None
    figure.legend(loc="outside lower center", ncols=2, frameon=False, title=title)
    return figure
