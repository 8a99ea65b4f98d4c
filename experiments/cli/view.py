"""`clutch-dem view`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dem.errors import InputError
from experiments.cli import options
from experiments.view.choices import CHOICES, SIZE


def _choice(name: str, meaning: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="NAME", help=f"{meaning}: {', '.join(CHOICES[name])}.")


def _file(meaning: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning)


def command(
    source: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR|CASE.toml]",
            help="A run's folder, finished or not, or a case; by default the published clutch.",
        ),
    ] = None,
    settings: options.Settings = None,
    ring: Annotated[bool, typer.Option("--ring", help="Show a case as `pack` would fill it.")] = False,
    png: Annotated[Path | None, _file("Write a picture.")] = None,
    movie: Annotated[Path | None, _file("Write every frame as an .mp4 or a .gif.")] = None,
    html: Annotated[Path | None, _file("Write one page that turns and plays, offline.")] = None,
    unrolled: Annotated[Path | None, _file("Write the wall maps in 2-D: .png, .svg or .pdf.")] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Serve the view on 127.0.0.1.")] = False,
    port: Annotated[int, typer.Option(metavar="N", help="For --serve; 0 takes a free one.")] = 8080,
    frame: Annotated[int, typer.Option(metavar="N", help="From 0; -1 is the last.")] = -1,
    chamber: options.Chamber = None,
    colour: Annotated[
        str | None, _choice("colour", "Of the balls; by default, in a run, force", "--colour", "--color")
    ] = None,
    limits: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="Of the first colour bar, in its unit."),
    ] = None,
    axes: Annotated[
        str | None, _choice("axes", "Frame of reference; by default the rotor's, if it is driven")
    ] = None,
    balls: Annotated[str, _choice("balls", "Their size")] = "auto",
    chains: Annotated[bool, typer.Option("--chains", help="Draw the force chains.")] = False,
    walls: Annotated[str, _choice("walls", "Map on the walls")] = "none",
    mapped: Annotated[str, _choice("mapped", "Whose walls carry the map")] = "drum",
    slice: Annotated[str, _choice("slice", "Field on the plane of --clip, or else z=0")] = "none",
    drum: Annotated[str, _choice("drum", "How it is drawn")] = "cut",
    rotor: Annotated[bool, typer.Option(help="Draw the rotor, or a ring's core.")] = True,
    clip: Annotated[
        str | None, typer.Option(metavar="AXIS=MM", help="Cut away all beyond a plane, such as z=0.")
    ] = None,
    camera: Annotated[str, _choice("camera", "Where it starts")] = "oblique",
    azimuth: Annotated[
        float | None, typer.Option(metavar="DEG", help="Of the camera, round the vertical.")
    ] = None,
    elevation: Annotated[
        float | None, typer.Option(metavar="DEG", help="Of the camera, above the horizontal.")
    ] = None,
    zoom: Annotated[float, typer.Option(metavar="TIMES", help="At 1 the drum fills the picture.")] = 1.0,
    focus: Annotated[
        tuple[float, float, float] | None,
        typer.Option(metavar="X Y Z", help="The point in the middle of the picture, in mm."),
    ] = None,
    scale_bar: Annotated[bool, typer.Option(help="Draw the scale bar.")] = True,
    arrow: Annotated[bool, typer.Option(help="Draw which way the input turns.")] = True,
    legend: Annotated[bool, typer.Option(help="Draw the trace and the colour bars.")] = True,
    wear_coefficient: Annotated[
        float | None, typer.Option(metavar="K", help="Archard's; by default the case's.")
    ] = None,
    hardness_gpa: Annotated[
        float | None, typer.Option(metavar="H", help="The drum's; by default the case's.")
    ] = None,
    size: Annotated[tuple[int, int], typer.Option(metavar="WIDTH HEIGHT", help="In pixels.")] = SIZE,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames a second of a movie.")] = 10.0,
    as_json: options.Json = False,
) -> None:
    """See the balls, force chains and wall loads of a run, or the shape and fill of a case.

    Opens a window, unless --png, --movie, --html, --unrolled or --serve is given.
    """
    files = {"png": png, "movie": movie, "html": html, "unrolled": unrolled}
    if as_json and (serve or not any(files.values())):
        raise InputError(
            "--json lists the files written: use it with --png, --movie, --html or --unrolled, and no --serve"
        )
    from experiments.case.reading import parse_settings
    from experiments.running.progress import shown_progress
    from experiments.view.viewer import View, check_target

    targets = {kind: check_target(file, kind) for kind, file in files.items() if file}
    chosen: dict[str, Any] = {
        name: value for name, value in (("colour", colour), ("axes", axes)) if value is not None
    }
    view = View(
        source,
        parse_settings(settings or ()),
        ring=ring,
        frame=frame,
        chamber=chamber,
        limits=limits,
        balls=balls,
        chains=chains,
        walls=walls,
        mapped=mapped,
        slice=slice,
        drum=drum,
        rotor=rotor,
        clip=clip,
        camera=camera,
        azimuth=azimuth,
        elevation=elevation,
        zoom=zoom,
        focus=focus,
        scale_bar=scale_bar,
        arrow=arrow,
        legend=legend,
        wear_coefficient=wear_coefficient,
        hardness_gpa=hardness_gpa,
        **chosen,
    )
    if unrolled:
        view.plot(unrolled)
    if html:
        view.html(html)
    if movie:
        with shown_progress() as progress:
            view.movie(movie, size, fps=fps, progress=progress)
    if png:
        view.png(png, size)
    if as_json:
        options.print_json({kind: str(path) for kind, path in targets.items()})
    elif targets:
        print("\n".join(f"Saved {path}" for path in targets.values()))
    if serve:
        view.serve(port)
    elif not targets:
        view.show(size)
