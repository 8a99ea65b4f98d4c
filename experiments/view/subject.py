"""What is being looked at: one run, one of its frames, and a choice of what to show."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any

from dem.errors import InputError
from experiments.results.recording import Recording, RunSource
from experiments.view.options import ViewOptions
from experiments.view.scene.camera import Camera, framing
from experiments.view.scene.composer import Composer
from experiments.view.scene.legend import Legend


class Subject:
    """See `View` for the arguments."""

    def __init__(
        self, run: RunSource, *, frame: int = -1, chamber: int | None = None, **options: Any
    ) -> None:
        known = [field.name for field in fields(ViewOptions)]
        if unknown := sorted(set(options) - set(known)):
            raise InputError(f"a view has no option {unknown[0]!r}: choose from {', '.join(known)}")
        chosen = ViewOptions(**options)
        self.recording = Recording(run, chamber)
        self.frame = self.recording.checked(frame)
        self.composer = Composer(self.recording)
        self.options = self.composer.checked(chosen)
        if (plane := chosen.clip_plane()) and plane[1] < -(reach := self.composer.apparatus.reach[plane[0]]):
            raise InputError(
                f"clip is {chosen.clip!r}, which leaves nothing: give over {-1000 * reach:.0f} mm"
            )
        self.name = self.recording.result.folder.resolve().name

    def change(self, **options: Any) -> None:
        """Choose other options. Limits belong to the quantity that they were given for, and go with it."""
        recoloured = {"colour", "axes", "balls", "chains", "walls"} & set(options)
        changes: dict[str, Any] = ({"limits": None} if recoloured else {}) | options
        self.options = self.composer.checked(replace(self.options, **changes))

    def framing(self, aspect: float, frame: int) -> Camera:
        top = float((self.recording[frame].position[:, 2] + self.recording.radius).max())
        return framing(self.composer.apparatus, self.options.camera, aspect, top)

    @cached_property
    def legend(self) -> Legend:
        return Legend(self.recording)
