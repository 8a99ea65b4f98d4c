"""The torque test's plot."""

import numpy as np
from matplotlib.figure import Figure

from experiments.machine.wall_groups import wall_groups
from experiments.results.stored_run import StoredRun
from validation.figures import COLOURS, new_figure


def torque_figure(result: StoredRun) -> Figure:
    """Torque on each wall against time, with the phases and the averaged window marked."""
    series, summary, case = result.series, result.summary, result.case
    time, torque = series["time"], series["wall_torque"].sum(axis=1)
    figure, axes = new_figure()
    window = round(summary["averaged_revolutions"] * case.solver.samples_per_revolution)
    edges = np.concatenate([[0.0], time])
    axes.axvspan(edges[-window - 1], edges[-1], color="0.92", label="averaged")
    labels = {"total": "total", "inner": "inner wall", "sides": "side walls"}
    for (name, label), colour in zip(labels.items(), COLOURS, strict=False):
        mean, interval = summary["torque_nm"][name], summary["torque_ci95_nm"][name]
        axes.plot(
            time,
            torque[:, wall_groups(result.wall_names)[name]].sum(axis=1),
            color=colour,
            label=f"{label}: {mean:.3g}{'' if interval is None else f' ± {interval:.2g}'} N m",
        )
    for phase, first, count in zip(
        *np.unique(series["phase"], return_index=True, return_counts=True), strict=True
    ):
        axes.axvline(edges[first], color="0.6", linewidth=0.6)
        name = (
            result.phases[phase]
            .replace(" change", "\nchange")
            .replace("at slip", f"slip {case.drive.slip:g}")
        )
        middle = (edges[first] + edges[first + count]) / 2
        axes.text(
            middle, 1.01, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", size="small"
        )
    axes.set(xlabel="Time (s)", ylabel="Torque on the drum (N m)", xlim=(0, time[-1]))
    notes = [] if summary["steady"] else ["not steady"]
    if (fills := summary.get("precision", {}).get("fills", 1)) > 1:
        notes.append(f"means of {fills} fills; the curves are the last one's")
    title = "; ".join(notes) or None
    figure.legend(loc="outside lower center", ncols=2, frameon=False, title=title)
    return figure
