"""`clutch-dem size`."""

from typing import Annotated

import typer

from experiments.cli import design_options, options
from experiments.cli.options import rounded


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[str, typer.Option(metavar="NAME", help="free-surface or paper.")] = "free-surface",
    verify: Annotated[
        bool, typer.Option("--verify", help="Refine the mass with up to four DEM runs.")
    ] = False,
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
) -> None:
    """Find the balls that a drive needs.

    Set motor.power_kw, motor.speed_rpm, drive.speed_rpm (the clutch's), sizing.service_factor and
    load.inertia_kg_m2.
    """
    checked = options.read_case(case, settings)
    from experiments.design.size import size
    from experiments.running.progress import shown_progress

    with shown_progress() as progress:
        summary = size(
            checked, model=model, verify=verify, runs=runs, engine=engine, progress=progress
        ).summary
    design_options.print_warnings(summary)
    if as_json:
        options.print_json(summary)
        return
    print(
        f"{design_options.drive_lines(checked, summary)}"
        f"\nRequired  {rounded(summary['required_torque_nm'], 4)} N m, at a service factor of "
        f"{checked.sizing.service_factor:g}"
    )
    for trial in summary["trials"]:
        print(
            f"DEM       {trial['mass_kg']:.4g} kg carry "
            f"{rounded(trial['torque_nm'], 4)} +/- {trial['torque_ci95_nm']:.2g} N m"
        )
    counts, rises = summary["balls_per_chamber"], summary["temperature_rise_k"]
    mix = zip(counts if isinstance(counts, list) else [counts], checked.balls.diameters, strict=True)
    balls = " and ".join(f"{count:,} balls of {1e3 * diameter:g} mm" for count, diameter in mix)
    slip = f"slips for {summary['slip_time_s']:.3g} s" if summary["started"] else "FAILS"
    print(
        f"\nFill      {summary['mass_kg']:.4g} kg, which carry {rounded(summary['torque_nm'], 4)} N m "
        f"({summary['model'].replace('_', '-')})"
        f"\nChamber   {balls}, {1e3 * summary['mass_per_chamber_kg']:.1f} g, in each of {checked.rotor.vanes}"
        f"\nStart     {slip}; the fill warms by {rises['fill']:.3g} K and the drum by {rises['drum']:.3g} K"
        f"\nRepeats   the clutch's heat allows {rounded(summary['starts_per_hour'], 3)} starts an hour"
    )
