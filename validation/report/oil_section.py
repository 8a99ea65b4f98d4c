"""The report's section on the clutch in oil."""

from typing import Any

from matplotlib.figure import Figure

from validation.figures import COLOURS, new_figure
from validation.findings.oil import OilEvidence, OilRun, oil_answers
from validation.published import MEASURED_TORQUE
from validation.report.document import Picture, Section, Table
from validation.report.plots import with_legend


def in_oil(evidence: OilEvidence) -> Section:
    unsteady = sum(not run.steady for run in evidence.runs)
    return Section(
        "In oil",
        [
            "The measured clutch ran in a gear oil whose grade is not published. These runs add the oil's "
            "drag on a rolling ball and twisting friction, and set the assumed rolling friction to 0. "
            "Sliding friction stays at 0.1. The inputs were fixed before the runs, and none is fitted. "
            f"Three of the paper's six fills were run. Of the {len(evidence.runs)} runs, {unsteady} were not "
            "shown to be steady.",
            Table(
                "oil-answers",
                ["Claim", "Verdict", "Finding"],
                [[each.claim, each.verdict, each.finding] for each in oil_answers(evidence)],
            ),
            Picture(
                "oil",
                f"Above, torque against slip for {evidence.breakaways[0].diameter:g} mm balls. The star is "
                "the measured breakaway torque. Below, torque against ball size. Bars are 95 % intervals.",
                oil_figure(evidence),
            ),
            "The drag law is for a flooded contact with a film of oil, so it is an upper bound for a clutch "
            "that is only wetted. Where the film is thinner than the roughness, metal carries the load and a "
            "constant sliding friction is fair. Where it is thicker, sliding friction would fall, and these "
            "runs do not let it.",
            _films(evidence),
            Table(
                "oil-starts",
                ["Start", "Slip time, s", "Slips again after locking", "Largest loss of speed", "Judders"],
                [
                    [
                        f"{start.diameter:g} mm, {start.law}",
                        "never locks" if start.slip_time_s is None else f"{start.slip_time_s:.2f}",
                        f"{start.slips_again} times",
                        f"{start.largest_setback:.2f} %",
                        "yes" if start.judders else "no",
                    ]
                    for start in evidence.starts
                ],
            ),
            Picture(
                "oil-start",
                "A simulated start with and without static friction, on rigid shafts. The torque is a mean "
                "over one revolution.",
                _starts(evidence),
            ),
            Table(
                "oil-runs",
                ["Law", "Balls, mm", "Fill, kg", "Slip", "Torque, N m", "Film, µm", "Steady"],
                [_row(run) for run in evidence.runs],
                folded="Every run",
            ),
        ],
    )


def oil_figure(evidence: OilEvidence) -> Figure:
    fills = evidence.against_slip()
    figure, (by_slip, by_size) = new_figure(2, len(fills), size=(10.0, 6.4), squeeze=False)
    laws = list(dict.fromkeys(run.law for run in evidence.runs))
    for (mass, series), above, below in zip(fills.items(), by_slip, by_size, strict=True):
        for law, runs in series.items():
            _draw(above, runs, "slip", color=COLOURS[laws.index(law)], label=str(law))
        if mass == MEASURED_TORQUE.mass:
            least = min(run.slip for run in evidence.runs)
            above.plot(least, MEASURED_TORQUE.total, "*", markersize=13, color=COLOURS[5], label="Measured")
        for (law, slip), sizes in evidence.against_size().items():
            dashed = {"linestyle": "--", "label": "Below: at full slip"} if slip == 1 else {}
            _draw(below, sizes[mass], "diameter", color=COLOURS[laws.index(law)], **dashed)
        above.set(title=f"{mass:g} kg", xlabel="Slip", xscale="log", ylim=(0, 1.1 * above.get_ylim()[1]))
        below.set(xlabel="Ball diameter (mm)", ylim=(0, 1.1 * below.get_ylim()[1]))
        below.set_xticks(sorted({run.diameter for run in evidence.runs}))
    for panel in (by_slip[0], by_size[0]):
        panel.set_ylabel("Torque (N m)")
    return with_legend(figure)


def _draw(panel: Any, runs: list[OilRun], key: str, **style: Any) -> None:
    torques, intervals = zip(*((run.torque.mean, run.torque.ci95) for run in runs), strict=True)
    panel.errorbar(
        [getattr(run, key) for run in runs], torques, intervals, marker="o", markersize=4, capsize=2, **style
    )


def _starts(evidence: OilEvidence) -> Figure:
    figure, (speed, torque) = new_figure(1, 2, size=(10.0, 3.4))
    for start, colour in zip(evidence.starts, COLOURS[1:], strict=False):
        speed.plot(start.time, start.drum_rpm, color=colour, label=str(start.law))
        speed.plot(start.time, start.rotor_rpm, color=colour, linestyle="--", linewidth=0.8)
        torque.plot(start.time, start.torque, color=colour)
    speed.set(xlabel="Time (s)", ylabel="Speed (rpm); rotor dashed")
    torque.set(xlabel="Time (s)", ylabel="Torque carried (N m)")
    return with_legend(figure)


def _films(evidence: OilEvidence) -> Table:
    """The range over the fills and sizes."""
    slips = sorted({run.slip for run in evidence.runs})
    filmed = [run for run in evidence.runs if run.film_um is not None and not run.law.static]

    def cell(runs: list[OilRun]) -> str:
        films, ratios = ([getattr(run, key) for run in runs] for key in ("film_um", "film_over_roughness"))
        return (
            f"{min(films):.2g} to {max(films):.2g} µm ({min(ratios):.2g} to {max(ratios):.2g})"
            if runs
            else ""
        )

    rows = [
        [str(law), *(cell([run for run in filmed if (run.law, run.slip) == (law, slip)]) for slip in slips)]
        for law in dict.fromkeys(run.law for run in filmed)
    ]
    return Table("oil-films", ["Film (over the roughness)", *(f"Slip {slip:g}" for slip in slips)], rows)


def _row(run: OilRun) -> list[str]:
    inputs = (f"{value:g}" for value in (run.diameter, run.mass, run.slip))
    film = "" if run.film_um is None else f"{run.film_um:.2g}"
    return [str(run.law), *inputs, f"{run.torque:.2f}", film, "yes" if run.steady else "no"]
