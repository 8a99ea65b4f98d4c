"""`clutch-dem startup`."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from experiments.cli import design_options, options
from experiments.cli.options import rounded

_ROWS: dict[str, Callable[[dict[str, Any]], float | None]] = {
    "Slip time, s": lambda start: start["slip_time_s"],
    "Load up to speed, s": lambda start: start["run_up_time_s"],
    "Over twice rated current, s": lambda start: start["high_current_time_s"],
    "Mean power drawn, kW": lambda start: start["mean_power_w"] / 1e3,
    "Energy drawn, kJ": lambda start: start["energy_j"]["drawn"] / 1e3,
    "Heat in the motor, kJ": lambda start: start["energy_j"]["motor_loss"] / 1e3,
    "Heat in the coupling, kJ": lambda start: start["energy_j"]["heat"] / 1e3,
    "Its temperature rise, K": lambda start: max(start["temperature_rise_k"].values()),
    "Starts an hour that it allows": lambda start: start["starts_per_hour"],
}


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="The balls' torque: free-surface, paper, or a map by dem.")
    ] = "free-surface",
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Start a drive with the ball clutch, beside four other couplings."""
    checked = options.read_case(case, settings)
    from experiments.design.startup import check_out, startup
    from experiments.running.progress import shown_progress

    check_out(out, overwrite=overwrite)
    with shown_progress() as progress:
        found = startup(checked, model=model, runs=runs, engine=engine, jobs=jobs, progress=progress)
    summary = found.summary
    folder = found.save(out, overwrite=overwrite)
    design_options.print_warnings(summary)
    if as_json:
        options.print_json({**summary, "folder": str(folder)})
        return
    starts = summary["couplings"]
    print(
        f"{design_options.drive_lines(checked, summary)}"
        f"\nClutch    {checked.balls.mass_kg:.4g} kg carry {rounded(summary['clutch_torque_nm'], 4)} N m "
        f"({summary['model'].replace('_', '-')})"
        f"\n\n{'':<30}{''.join(f'{name:>9}' for name in starts)}"
        f"\n{'Starts the load':<30}"
        + "".join(f"{'yes' if s['started'] else 'NO':>9}" for s in starts.values())
    )
    for label, pick in _ROWS.items():
        cells = (
            "-" if (value := pick(start)) is None else f"{value:.{2 if value < 100 else 0}f}"
            for start in starts.values()
        )
        print(f"{label:<30}{''.join(f'{cell:>9}' for cell in cells)}")
    print(f"\nSaved in  {folder}")
