"""The desktop window: a menu for clicks and keys, sliders for time and clipping, and the legend."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper

from dem.errors import InputError
from experiments.view.choices import CLIP_AXES
from experiments.view.pictures import save_png
from experiments.view.scene.camera import Sight
from experiments.view.scene.legend import legend_height
from experiments.view.steered_stage import SteeredStage
from experiments.view.subject import Subject
from validation.figures import COLOURS

KEYS = {
    "colour": "c",
    "axes": "a",
    "balls": "b",
    "chains": "f",
    "walls": "w",
    "mapped": "m",
    "slice": "l",
    "drum": "d",
    "rotor": "r",
    "camera": "v",
}
TICK_MS = 100
# In pixels.
MENU_MARGIN, MENU_WIDTH, ROW_HEIGHT, FONT_SIZE = 12, 190, 24, 15
SLIDER_HEIGHT = 54
INK = "#30353d"


class Window:
    def __init__(self, view: Subject, size: tuple[int, int]) -> None:
        self.view, self.playing = view, False
        self.stage = SteeredStage(size, off_screen=False)
        self.plotter = self.stage.plotter
        self._drawn_size = size
        self._actions: dict[str, Callable[[], None]] = {
            "space": self._toggle_play,
            **{key: partial(self._cycle, name) for name, key in KEYS.items()},
            "x": self._cycle_clip,
            "s": self._save,
            "q": self.plotter.iren.terminate_app,
        }
        self._menu = [self._add_text() for _ in self._actions]
        self._legend = self._add_legend()
        self._time = self._add_slider(self._slide_time, "Frame %.0f", 0, max(len(view.recording) - 1, 1))
        self._clip = self._add_slider(self._slide_clip, "%.0f mm", -1, 1)
        self._listen()
        self._match_clip_slider()
        self._aim()
        self._refresh()

    def run(self) -> None:
        interactor = self.plotter.iren.interactor
        interactor.Initialize()
        interactor.AddObserver("TimerEvent", self._tick)
        interactor.CreateRepeatingTimer(TICK_MS)
        self.plotter.show(title=f"{self.view.name} - clutch-dem")

    def _listen(self) -> None:
        iren = self.plotter.iren
        # VTK's own keys, such as w for wireframe, would act along with ours.
        iren.interactor.RemoveObservers("CharEvent")
        iren.clear_key_event_callbacks()
        for key, action in self._actions.items():
            iren.add_key_event(key, lambda action=action: action())
        iren.add_key_event("Left", lambda: self._go_to(self.view.frame - 1))
        iren.add_key_event("Right", lambda: self._go_to(self.view.frame + 1))
        iren.style.AddObserver("EndInteractionEvent", self._turned)
        self._click = iren.interactor.AddObserver("LeftButtonPressEvent", self._clicked, 1.0)

    def _clicked(self, interactor: Any, _: str) -> None:
        x, y = interactor.GetEventPosition()
        row = (self.plotter.window_size[1] - MENU_MARGIN - y) // ROW_HEIGHT
        if x < MENU_WIDTH and 0 <= row < len(self._actions):
            interactor.GetCommand(self._click).SetAbortFlag(True)
            list(self._actions.values())[row]()

    def _turned(self, *_: Any) -> None:
        """After a drag, cut the drum open towards the camera's new place."""
        view, back = self.view, -np.array(self.plotter.camera.direction)
        if not np.allclose(back, view.composer.sight(view.options).back, atol=1e-3):
            sight = Sight.along(back, is_ring=view.recording.is_ring)
            view.change(azimuth=sight.azimuth, elevation=sight.elevation)
            self._refresh()

    def _tick(self, *_: Any) -> None:
        if self.playing:
            self._go_to(self.view.frame + 1)
        elif tuple(self.plotter.window_size) != self._drawn_size:
            self._refresh()

    def _toggle_play(self) -> None:
        self.playing = not self.playing
        self._refresh()

    def _go_to(self, frame: int) -> None:
        self.view.frame = frame % len(self.view.recording)
        self._refresh()

    def _slide_time(self, value: float) -> None:
        frame = min(round(value), len(self.view.recording) - 1)
        if frame != self.view.frame:
            self._go_to(frame)

    def _slide_clip(self, value: float) -> None:
        if plane := self.view.options.clip_plane():
            self.view.change(clip=f"{CLIP_AXES[plane[0]]}={value:.3f}")
            self._refresh()

    def _cycle(self, name: str) -> None:
        choices = self.view.choices[name]
        before = self.view.composer.sight(self.view.options)
        after = choices.index(getattr(self.view.options, name)) + 1
        try:
            self.view.change(**{name: choices[after % len(choices)]})
        except InputError as error:
            print(f"note: {error}", file=sys.stderr)
            self.view.change(**{name: choices[0]})
        if name == "camera" or self.view.composer.sight(self.view.options) != before:
            self._aim()
        self._refresh()

    def _cycle_clip(self) -> None:
        plane = self.view.options.clip_plane()
        self.view.change(clip=(*CLIP_AXES, None)[plane[0] + 1 if plane else 0])
        self._match_clip_slider()
        self._refresh()

    def _match_clip_slider(self) -> None:
        plane, slider = self.view.options.clip_plane(), self._clip.GetRepresentation()
        if plane:
            reach = max(self.view.composer.apparatus.reach[plane[0]], abs(plane[1])) * 1000
            slider.SetMinimumValue(-reach)
            slider.SetMaximumValue(reach)
            slider.SetValue(plane[1] * 1000)
        self._clip.SetEnabled(plane is not None)

    def _save(self) -> None:
        """The picture as it is now, without the controls."""
        folder = self.view.folder
        path = next(path for n in count(1) if not (path := folder / f"view-{n:03d}.png").exists())
        controls = [*self._menu, self._time.GetRepresentation(), self._clip.GetRepresentation()]
        try:
            for control in controls:
                control.SetVisibility(False)
            save_png(self.stage.image(), path)
            print(f"Saved {path}", flush=True)
        except OSError as error:
            print(f"note: cannot save {path}: {error.strerror}", file=sys.stderr)
        finally:
            for control in controls:
                control.SetVisibility(True)
            self.plotter.render()

    def _aim(self) -> None:
        width, height = self.plotter.window_size
        share = 1 - self._foot() / height
        self.stage.aim(self.view.framing(width / (share * height), self.view.frame), zoom=0.95 * share)

    def _foot(self) -> int:
        """The pixels that the legend and the time slider take."""
        width, height = self.plotter.window_size
        return SLIDER_HEIGHT + self.view.options.legend * max(legend_height(width, height), SLIDER_HEIGHT)

    def _refresh(self) -> None:
        view, foot = self.view, self._foot()
        width, height = self._drawn_size = tuple(self.plotter.window_size)
        scene = view.composer.scene(view.frame, view.options)
        self.stage.put(scene)
        self.stage.overlay.foot = foot
        self.plotter.camera.SetWindowCenter(0, -foot / height)
        pixels = np.full((foot, width, 3), 255, np.uint8)
        if view.options.legend:
            pixels[SLIDER_HEIGHT:] = view.legend.image(scene, width, foot - SLIDER_HEIGHT)[::-1]
        image = pv.ImageData(dimensions=(width, foot, 1))
        image["pixels"] = pixels.reshape(-1, 3)
        self._legend.SetInputData(image)
        self._time.GetRepresentation().SetValue(view.frame)
        self._time.SetEnabled(len(view.recording) > 1)
        _place(self._time, 0.08 * width, 0.92 * width, SLIDER_HEIGHT / 3)
        _place(self._clip, width - 1.2 * MENU_WIDTH, width - 0.3 * MENU_WIDTH, height - 1.4 * SLIDER_HEIGHT)
        for row, (text, label) in enumerate(zip(self._menu, self._labels(), strict=True)):
            text.input = label
            text.position = (MENU_MARGIN, height - MENU_MARGIN - ROW_HEIGHT * (row + 0.85))
        self.plotter.render()

    def _labels(self) -> list[str]:
        options = self.view.options
        plane, words = options.clip_plane(), {True: "on", False: "off"}
        chosen = {name: getattr(options, name) for name in KEYS}
        if options.azimuth is not None or options.elevation is not None:
            sight = self.view.composer.sight(options)
            chosen["camera"] = f"{sight.azimuth:z.0f}°, {sight.elevation:z.0f}°"
        return [
            f"[space] {'Pause' if self.playing else 'Play'}",
            *(f"[{KEYS[name]}] {name.title()}: {words.get(value, value)}" for name, value in chosen.items()),
            f"[x] Clip: {CLIP_AXES[plane[0]] if plane else 'off'}",
            "[s] Save picture",
            "[q] Quit",
        ]

    def _add_text(self) -> Any:
        text: Any = pv.Text("")
        text.prop.color, text.prop.font_size = INK, FONT_SIZE
        text.prop.background_color, text.prop.background_opacity = "white", 0.8
        self.plotter.renderer.AddViewProp(text)
        return text

    def _add_legend(self) -> Any:
        mapper, actor = vtkImageMapper(), vtkActor2D()
        mapper.SetColorWindow(255)
        mapper.SetColorLevel(127.5)
        mapper.SetInputData(pv.ImageData())
        actor.SetMapper(mapper)
        self.plotter.renderer.AddViewProp(actor)
        return mapper

    def _add_slider(self, moved: Callable[[float], None], label: str, low: int, high: int) -> Any:
        widget = self.plotter.add_slider_widget(lambda _: None, (low, high), color=INK)
        slider = widget.GetRepresentation()
        widget.AddObserver("InteractionEvent", lambda *_: moved(slider.GetValue()))
        widget.SetAnimationModeToJump()
        slider.SetLabelFormat(label)
        slider.SetLabelHeight(0.022)
        slider.SetTubeWidth(0.005)
        slider.SetSliderWidth(0.016)
        slider.SetSliderLength(0.012)
        slider.SetEndCapLength(0.0)
        slider.GetLabelProperty().BoldOff()
        slider.GetTubeProperty().SetColor(0.8, 0.82, 0.85)
        slider.GetSliderProperty().SetColor(pv.Color(COLOURS[2]).float_rgb)
        return widget


def _place(widget: Any, left: float, right: float, level: float) -> None:
    """A slider's ends, in pixels."""
    slider = widget.GetRepresentation()
    for end, x in ((slider.GetPoint1Coordinate(), left), (slider.GetPoint2Coordinate(), right)):
        end.SetCoordinateSystemToDisplay()
        end.SetValue(x, level)
    slider.Modified()
