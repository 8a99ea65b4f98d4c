"""What is being looked at: one run or case, one of its frames, and a choice of what to show."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.machine.shape import shape_of
from experiments.view.choices import BEFORE_A_RUN, CHOICES, SWITCHES
from experiments.view.options import ViewOptions
from experiments.view.preview import Preview, ViewSource, open_recording
from experiments.view.scene.camera import Camera, framing
from experiments.view.scene.composer import Composer
from experiments.view.scene.legend import Legend


class Subject:
    """See `View` for the arguments."""

    def __init__(
        self,
        run: ViewSource = None,
        settings: Mapping[str, Any] | None = None,
        *,
        frame: int = -1,
        chamber: int | None = None,
        ring: bool = False,
        **options: Any,
    ) -> None:
        chosen = ViewOptions(**_known(options))
        self.recording = open_recording(run, settings, chamber, ring=ring)
        if not len(self.recording.radius):
            raise InputError(f"chamber {chamber} holds no balls: choose another")
        self.is_preview = isinstance(self.recording, Preview)
        self.frame = self.recording.checked(frame)
        self.composer = Composer(self.recording, self.frame)
        self.choices: dict[str, tuple[Any, ...]] = {**CHOICES, **dict.fromkeys(SWITCHES, (False, True))}
        self.folder = self.recording.result.folder
        self.name = self.folder.resolve().name
        case = self.recording.result.case
        shape = shape_of(case)
        if "axes" not in options and (case.drive.input == "drum" or not shape.has_rotor):
            chosen = replace(chosen, axes="lab")  # A tumbling bed stands still there.
        if self.is_preview:
            self.choices |= BEFORE_A_RUN
            self.folder, self.name = Path(), Path(run).name if isinstance(run, str | os.PathLike) else "case"
            usual = (
                "size" if ring or len(case.balls.diameters) > 1 else "chamber" if shape.sealed else "steel"
            )
            chosen = chosen if "colour" in options else replace(chosen, colour=usual)
        self.options = self.checked(chosen)
        if (plane := chosen.clip_plane()) and plane[1] < -(reach := self.composer.apparatus.reach[plane[0]]):
            raise InputError(
                f"clip is {chosen.clip!r}, which leaves nothing: give over {-1000 * reach:.0f} mm"
            )

    def change(self, **options: Any) -> None:
        """Choose other options. Limits go with their quantity, and free angles with their camera."""
        dropped: dict[str, Any] = {}
        if {"colour", "axes", "balls", "chains", "walls", "mapped", "slice"} & set(options):
            dropped.update(limits=None)
        if "camera" in options:
            dropped.update(azimuth=None, elevation=None)
        self.options = self.checked(replace(self.options, **dropped | _known(options)))

    def framing(self, aspect: float, frame: int, options: ViewOptions | None = None) -> Camera:
        composer, options = self.composer, options or self.options
        top = float((self.recording[frame].position[:, 2] + self.recording.radius).max())
        top *= options.chains or options.ball_size != "hidden"
        sight = composer.sight(options)
        return framing(composer.apparatus, sight, options, aspect, top, captioned=bool(composer.caption))

    @cached_property
    def legend(self) -> Legend:
        return Legend(self.recording)

    def checked(self, options: ViewOptions) -> ViewOptions:
        """Raises InputError if this run or case cannot be shown so."""
        for name, allowed in BEFORE_A_RUN.items() if self.is_preview else ():
            if (value := getattr(options, name)) not in allowed:
                asked = name if value is True else f"{name} {value!r}"
                other = f", or choose from {', '.join(allowed)}" if len(allowed) > 1 else ""
                raise InputError(f"{asked} cannot be shown before a run: run the case first{other}")
        self.composer.walls.check(options)
        return options


def _known(options: dict[str, Any]) -> dict[str, Any]:
    known = [field.name for field in fields(ViewOptions)]
    if unknown := sorted(set(options) - set(known)):
        raise InputError(f"a view has no option {unknown[0]!r}: choose from {', '.join(known)}")
    return options
