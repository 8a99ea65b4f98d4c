"""A stage that follows the mouse, in a window or in a browser."""

from typing import Any

import pyvista as pv

from experiments.view.stage import Stage


class SteeredStage(Stage):
    def __init__(self, size: tuple[int, int], *, off_screen: bool) -> None:
        with pv.vtk_verbosity("error"):  # As in `Stage.off_screen`.
            self.plotter: Any = pv.Plotter(
                off_screen=off_screen,
                notebook=False,
                window_size=list(size),
                lighting="none",
                title="clutch-dem",
            )
        self.plotter.camera_set = True  # Or PyVista would aim it when it first draws.
        super().__init__(self.plotter.render_window, self.plotter.renderer)

    def close(self) -> None:
        self.plotter.close()
