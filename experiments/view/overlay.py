"""Draws the scale bar, the rotation arrow and the caption over a stage, true to its camera as it moves."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
import vtkmodules.vtkRenderingFreeType  # noqa: F401  (Loading it lets VTK draw text.)
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D, vtkRenderer, vtkTextActor

from experiments.view.scene import marks
from experiments.view.scene.composer import Scene

FONT_FILE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
"""The legend's."""
LEAST_LETTERS = 12
"""In pixels of the finished picture."""
LETTER_WIDTH = 0.56
WHITE, INK = np.ones(3), np.divide(marks.INK, 255)


class Overlay:
    """`foot` is the height in pixels of what covers the bottom of the window."""

    def __init__(self, window: Any, renderer: Any, supersampling: int) -> None:
        self.foot, self._least_letters = 0, LEAST_LETTERS * supersampling
        self._main, self._window = renderer, window
        # White patches keep the bar and the dial legible over a bed that fills the picture.
        self._bar_patch, self._dial_patch, self._bar = _patch(WHITE), _patch(WHITE), _patch(INK)
        self._length, self._caption, self._rotation = _text(centred=False), _text(), _text()
        patches = self._bar_patch, self._dial_patch, self._bar
        for actor in (*patches, self._length, self._caption, self._rotation):
            self._main.AddViewProp(actor)
        self._dial = vtkRenderer()
        self._dial.SetLayer(1)
        self._dial.InteractiveOff()
        self._window.SetNumberOfLayers(max(self._window.GetNumberOfLayers(), 2))
        self._window.AddRenderer(self._dial)
        self._window.AddObserver("StartEvent", self._lay_out)

    def put(self, scene: Scene, dial_actors: list[Any]) -> None:
        self._caption.SetInput(scene.caption)
        self._rotation.SetInput(marks.ARROW_LABEL if scene.arrow else "")
        self._dial_patch.SetVisibility(bool(scene.arrow))
        for part in (self._bar_patch, self._bar, self._length):
            part.SetVisibility(scene.scale_bar)
        self._dial.RemoveAllViewProps()
        for actor in dial_actors:
            self._dial.AddActor(actor)

    def _lay_out(self, *_: Any) -> None:
        (width, height), camera = self._window.GetSize(), self._main.GetActiveCamera()
        side = max(min(width, height - self.foot), 1)
        edge, letters = marks.EDGE * side, max(marks.LETTERS * side, self._least_letters)
        bottom, thickness = self.foot + edge, round(letters / 4)

        pixels_per_m = height / (2 * camera.GetParallelScale())
        length, label = marks.scale_bar(marks.LONGEST_BAR * side / pixels_per_m)
        self._length.SetInput(label)
        bar = length * pixels_per_m
        _cover(self._bar, edge, bottom, bar, thickness)
        _cover(self._bar_patch, edge - thickness, bottom - thickness, bar + 2 * thickness, 7 * thickness)
        _place(self._length, edge, bottom + 1.6 * thickness, letters)

        fitting = min(
            letters, (width - 2 * edge) / (LETTER_WIDTH * max(len(self._caption.GetInput() or ""), 1))
        )
        _place(self._caption, width / 2, height - edge / 2 - 1.2 * fitting, fitting)

        dial = marks.DIAL * side
        middle = width - edge / 2 - max(dial, LETTER_WIDTH * letters * len(marks.ARROW_LABEL)) / 2
        _place(self._rotation, middle, bottom - letters / 3, letters)
        box = np.add([middle - dial / 2, bottom + 0.7 * letters], [[0.0], [dial]])
        self._dial.SetViewport(*(box / [width, height]).ravel())
        _cover(self._dial_patch, box[0, 0], box[0, 1], dial, dial)
        small = self._dial.GetActiveCamera()
        small.ParallelProjectionOn()
        small.SetParallelScale(marks.DIAL_REACH)
        small.SetPosition(-3 * np.array(camera.GetDirectionOfProjection()))
        small.SetViewUp(camera.GetViewUp())
        small.SetClippingRange(1, 5)


def _patch(colour: np.ndarray) -> Any:
    patch = vtkActor2D()
    patch.SetMapper(vtkPolyDataMapper2D())
    patch.GetProperty().SetColor(*colour)
    return patch


def _cover(patch: Any, x: float, y: float, width: float, height: float) -> None:
    corners = np.array([[0, 0, 0], [width, 0, 0], [width, height, 0], [0, height, 0]], float)
    patch.GetMapper().SetInputData(pv.PolyData.from_regular_faces(corners, [[0, 1, 2, 3]]))
    patch.SetPosition(round(x), round(y))


def _text(*, centred: bool = True) -> Any:
    text = vtkTextActor()
    look = text.GetTextProperty()
    look.SetColor(*INK)
    look.SetBackgroundColor(*WHITE)
    look.SetBackgroundOpacity(1.0)
    look.SetFontFamily(VTK_FONT_FILE)
    look.SetFontFile(str(FONT_FILE))
    if centred:
        look.SetJustificationToCentered()
    return text


def _place(text: Any, x: float, y: float, letters: float) -> None:
    text.SetPosition(round(x), round(y))
    text.GetTextProperty().SetFontSize(max(round(letters), 1))
