"""`clutch-dem pack`."""

import sys
from typing import TYPE_CHECKING

from experiments.cli import options

if TYPE_CHECKING:
    from experiments.results.result import Result

_POROSITIES = {"porosity": "whole balls under the lid", "porosity_geometric": "balls cut at the lid"}


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Pour balls between a core and the drum, and give their porosity."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import pack

    with shown_progress() as progress:
        result = pack(
            checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
        )
    report(result, as_json)


def report(result: "Result", as_json: bool) -> None:
    summary, taps = result.summary, result.case.packing.taps
    if not summary["steady"]:
        print("warning: the balls had not come to rest: lower contact.restitution", file=sys.stderr)
    if not summary["full"]:
        print("warning: the bed sank to the lid, so the porosity may read high", file=sys.stderr)
    if as_json:
        options.print_json({**summary, "folder": str(result.folder)})
        return
    pours = summary["pours"]
    print(f"{summary['balls'] // pours:,} balls a pour, gap factor {summary['gap_factor']:g}, taps {taps}")
    print(f"\nPorosity, with 95 % intervals over {pours} pours" if pours > 1 else "\nPorosity of one pour")
    for name, label in _POROSITIES.items():
        interval = f" +/- {summary[f'{name}_ci95']:.4f}" if pours > 1 else ""
        print(f"  {label:<27}{summary[name]:.4f}{interval}")
    print(
        f"\nWeighed   {summary['weighed_mass_kg']:.4g} kg under the lid"
        f"\nContacts  {summary['coordination']:.2f} a ball, modulus scaled by {summary['stiffness_scale']:g}"
        f"\nSaved in  {result.folder}"
    )
