"""The desktop window: a menu for clicks and keys, sliders for time and clipping, and the legend."""

import sys
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper, vtkRenderer

from dem.errors import InputError
from experiments.view.options import CHOICES, CLIP_AXES
from experiments.view.pictures import save_png
from experiments.view.scene.legend import legend_height
from experiments.view.stage import Stage
from validation.figures import COLOURS

if TYPE_CHECKING:
    from experiments.view.viewer import View

KEYS = {
    "colour": "c",
    "axes": "a",
    "balls": "b",
    "chains": "f",
    "walls": "w",
    "drum": "d",
    "rotor": "r",
    "camera": "v",
}
TICK_MS = 100
# In pixels.
MENU_MARGIN, MENU_WIDTH, ROW_HEIGHT, FONT_SIZE = 12, 190, 24, 15
INK = "#30353d"


class Window:
    def __init__(self, view: "View", size: tuple[int, int]) -> None:
        self.view, self.playing = view, False
        self.stage = Stage(size, off_screen=False)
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
        last = max(len(view.recording) - 1, 1)
        self._time = self._add_slider(self._slide_time, (0, last), view.frame, "Frame", 0.25, 0.75, 0.045)
        self._clip = self._add_slider(self._slide_clip, (-1, 1), 0, "Clip (mm)", 0.8, 0.97, 0.9)
        self._listen()
        self._place_clip_slider()
        self._refresh()
        self._aim()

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
        self._click = iren.interactor.AddObserver("LeftButtonPressEvent", self._clicked, 1.0)

    def _clicked(self, interactor: Any, _: str) -> None:
        x, y = interactor.GetEventPosition()
        row = (self.plotter.window_size[1] - MENU_MARGIN - y) // ROW_HEIGHT
        if x < MENU_WIDTH and 0 <= row < len(self._actions):
            interactor.GetCommand(self._click).SetAbortFlag(True)
            list(self._actions.values())[row]()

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
        choices: tuple[Any, ...] = CHOICES.get(name, (False, True))
        after = choices.index(getattr(self.view.options, name)) + 1
        try:
            self.view.change(**{name: choices[after % len(choices)]})
        except InputError as error:
            print(f"note: {error}", file=sys.stderr)
            self.view.change(**{name: choices[0]})
        if name == "camera":
            self._aim()
        self._refresh()

    def _cycle_clip(self) -> None:
        plane = self.view.options.clip_plane()
        self.view.change(clip=(*CLIP_AXES, None)[plane[0] + 1 if plane else 0])
        self._place_clip_slider()
        self._refresh()

    def _place_clip_slider(self) -> None:
        plane, slider = self.view.options.clip_plane(), self._clip.GetRepresentation()
        if plane:
            reach = max(self.view.composer.apparatus.reach[plane[0]], abs(plane[1])) * 1000
            slider.SetMinimumValue(-reach)
            slider.SetMaximumValue(reach)
            slider.SetValue(plane[1] * 1000)
        self._clip.SetEnabled(plane is not None)

    def _save(self) -> None:
        """The picture as it is now, without the controls."""
        folder = self.view.recording.result.folder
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
        self.stage.aim(
            self.view.framing(self.plotter.renderer.GetTiledAspectRatio(), self.view.frame), zoom=0.86
        )

    def _refresh(self) -> None:
        view = self.view
        width, height = self._drawn_size = tuple(self.plotter.window_size)
        scene = view.composer.scene(view.frame, view.options)
        self.stage.put(scene)
        strip = max(legend_height(width, height), 40) if view.options.legend else 0
        if strip:
            image = pv.ImageData(dimensions=(width, strip, 1))
            image["pixels"] = view.legend.image(scene, width, strip)[::-1].reshape(-1, 3)
            self._legend.GetActors2D().GetLastActor2D().GetMapper().SetInputData(image)
            self._legend.SetViewport(0, 0, 1, strip / height)
            self.plotter.renderer.SetViewport(0, strip / height, 1, 1)
        self._legend.SetDraw(bool(strip))
        self._time.GetRepresentation().SetValue(view.frame)
        for row, (text, label) in enumerate(zip(self._menu, self._labels(), strict=True)):
            text.input = label
            text.position = (MENU_MARGIN, height - strip - MENU_MARGIN - ROW_HEIGHT * (row + 0.85))
        self.plotter.render()

    def _labels(self) -> list[str]:
        options = self.view.options
        plane, words = options.clip_plane(), {True: "on", False: "off"}
        chosen = {name: getattr(options, name) for name in KEYS}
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
        mapper, actor, renderer = vtkImageMapper(), vtkActor2D(), vtkRenderer()
        mapper.SetColorWindow(255)
        mapper.SetColorLevel(127.5)
        actor.SetMapper(mapper)
        renderer.AddViewProp(actor)
        renderer.SetBackground(1, 1, 1)
        renderer.InteractiveOff()
        self.plotter.render_window.AddRenderer(renderer)
        return renderer

    def _add_slider(
        self,
        moved: Callable[[float], None],
        span: tuple[int, int],
        value: int,
        title: str,
        left: float,
        right: float,
        level: float,
    ) -> Any:
        widget = self.plotter.add_slider_widget(
            lambda _: None, span, value, pointa=(left, level), pointb=(right, level), color=INK, style=None
        )
        widget.AddObserver("InteractionEvent", lambda *_: moved(slider.GetValue()))
        widget.SetAnimationModeToJump()
        slider = widget.GetRepresentation()
        for end, x in ((slider.GetPoint1Coordinate(), left), (slider.GetPoint2Coordinate(), right)):
            end.SetCoordinateSystemToNormalizedViewport()
            end.SetValue(x, level)
        slider.SetLabelFormat(f"{title} %.0f")
        slider.SetLabelHeight(0.022)
        slider.SetTubeWidth(0.006)
        slider.SetSliderWidth(0.022)
        slider.SetSliderLength(0.012)
        slider.SetEndCapLength(0.0)
        slider.GetLabelProperty().BoldOff()
        slider.GetTubeProperty().SetColor(0.8, 0.82, 0.85)
        slider.GetSliderProperty().SetColor(pv.Color(COLOURS[2]).float_rgb)
        return widget
