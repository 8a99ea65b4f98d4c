"""`clutch-dem balance`."""

from typing import Annotated

import typer

from experiments.cli import design_options, options
from experiments.cli.options import rounded


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="Where the balls lie: continuum or dem.")
    ] = "continuum",
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
) -> None:
    """Give the unbalance of unequal fills, its correction and the filling tolerance.

    Give the masses as balls.chamber_masses_kg; without them, the fill is the worst that
    balance.weighing_error_g allows.
    """
    checked = options.read_case(case, settings)
    from experiments.design.balance import balance
    from experiments.running.progress import shown_progress

    with shown_progress() as progress:
        summary = balance(checked, model=model, runs=runs, engine=engine, progress=progress).summary
    design_options.print_warnings(summary)
    if as_json:
        options.print_json(summary)
        return
    wanted, step = checked.balance, summary["iso_grade"]
    worst = f", the worst of +/- {wanted.weighing_error_g:g} g" if summary["masses_from"] != "case" else ""
    print(
        f"Chambers   {', '.join(f'{1e3 * mass:.1f}' for mass in summary['chamber_masses_kg'])} g{worst}"
        f"\nStatic     {summary['static_g_mm']:.0f} g mm at {summary['static_angle_deg']:.0f} deg"
        f"\nCouple     {summary['couple_g_mm2']:.0f} g mm2 at {summary['couple_angle_deg']:.0f} deg"
    )
    for bearing in summary["bearings"]:
        print(
            f"Bearing    at {bearing['place_mm']:+g} mm: {rounded(bearing['force_n'], 3)} N, "
            "turning with the rotor"
        )
    print(
        f"Grade      {summary['grade_mm_s']:.3g} mm/s for {summary['rotating_mass_kg']:.3g} kg at "
        f"{checked.drive.speed_rpm:g} rpm: {f'G {step:g}' if step else 'past every grade'}, which "
        f"{'meets' if summary['meets_grade'] else 'MISSES'} the wanted G {wanted.grade:g}"
    )
    for plane in summary["corrections"]:
        pair = plane["weight_angles_deg"]
        print(
            f"Correct    at {plane['place_mm']:+g} mm: add {plane['mass_g']:.3g} g at radius "
            f"{plane['radius_mm']:g} mm, {plane['angle_deg']:.0f} deg"
            + (f", or set the weights to {pair[0]:.1f} and {pair[1]:.1f} deg" if pair else "")
        )
    spare = summary["filling_tolerance_balls"]
    print(
        f"Tolerance  G {wanted.grade:g} allows +/- {summary['filling_tolerance_g']:.3g} g, or "
        f"{spare} ball{'s' * (spare != 1)}, in every chamber"
        "\n\nAngles run from the vane behind the first chamber, in the direction of turning."
    )
