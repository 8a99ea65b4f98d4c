"""The view in a browser, drawn where the data is and sent as images. It listens on 127.0.0.1 only."""

import asyncio
import math
import socket
import sys
import uuid
from typing import Any

from dem.errors import InputError
from experiments.view.choices import CHOICES, CLIP_AXES, SWITCHES
from experiments.view.graphics import require_opengl
from experiments.view.page import LEGEND_SIZE, image_url
from experiments.view.steered_stage import SteeredStage
from experiments.view.subject import Subject

HOST = "127.0.0.1"
CAMERA_SLIDERS = {"azimuth": (-180, 180, 1), "elevation": (-90, 90, 1), "zoom": (0.5, 10, 0.1)}
"""The least value, the greatest and the step."""
FRAME_PAUSE_S = 0.15


def serve(view: Subject, port: int) -> None:
    """Blocks until interrupted. In a notebook, which has its own event loop, it serves in the background."""
    try:
        from trame.app import get_server
        from trame.widgets import vtk, vuetify3  # noqa: F401
    except ImportError:
        raise InputError('serving needs the `web` extra: run pip install ".[web]" in the checkout') from None
    _check_port(port)
    require_opengl()
    server = get_server(f"clutch-dem-{uuid.uuid4().hex}", client_type="vue3")
    ServedView(view, server)
    server.controller.on_server_ready.add(lambda **_: _announce(server.port))
    mode = "task" if _has_event_loop() else "main"
    server.start(
        host=HOST, port=port, open_browser=False, show_connection_info=False, timeout=0, exec_mode=mode
    )


class ServedView:
    """The page's controls, tied to a view and a stage."""

    def __init__(self, view: Subject, server: Any) -> None:
        self.view, self.state = view, server.state
        self.stage = SteeredStage((800, 600), off_screen=True)
        self._player: asyncio.Task[None] | None = None
        plane = view.options.clip_plane()
        self.state.update({name: getattr(view.options, name) for name in (*CHOICES, *SWITCHES)})
        self.state.update(
            {
                "trame__title": f"{view.name} · clutch-dem",
                "run_name": view.name,
                "frame": view.frame,
                "playing": False,
                "clip_axis": CLIP_AXES[plane[0]] if plane else "off",
                "clip_mm": plane[1] * 1000 if plane else 0.0,
            }
        )
        self._remote = self._lay_out(server)
        self._refresh()
        self._aim()
        self.state.change(*CHOICES, *SWITCHES, "frame", "clip_axis", "clip_mm")(self._refresh)
        self.state.change(*CAMERA_SLIDERS)(self._slide_camera)
        self.state.change("playing")(self._start_playing)
        server.controller.on_client_exited.add(lambda **_: self.state.update({"playing": False}))

    def _refresh(self, **_: Any) -> None:
        view, state = self.view, self.state
        chosen = {
            name: state[name] for name in (*CHOICES, *SWITCHES) if state[name] != getattr(view.options, name)
        }
        before = view.composer.sight(view.options)
        try:
            view.change(
                **chosen, clip=None if state.clip_axis == "off" else f"{state.clip_axis}={state.clip_mm:.3f}"
            )
        except InputError as error:
            state.problem = str(error)
            return
        view.frame = view.recording.checked(int(state.frame))
        scene, plane = view.composer.scene(view.frame, view.options), view.options.clip_plane()
        self.stage.put(scene)
        state.problem = ""
        state.clip_reach = float(view.composer.apparatus.reach[plane[0] if plane else 0]) * 1000
        state.legend = image_url(view.legend.image(scene, *LEGEND_SIZE)) if view.options.legend else ""
        if "camera" in chosen or view.composer.sight(view.options) != before:
            self._aim()
        self._remote.update()

    def _slide_camera(self, **_: Any) -> None:
        slid = {name: self.state[name] for name in CAMERA_SLIDERS}
        if slid != self._camera_values():
            self.view.change(**slid)
            self._aim()
            self._refresh()

    def _camera_values(self) -> dict[str, float]:
        sight = self.view.composer.sight(self.view.options)
        azimuth = round(math.remainder(sight.azimuth, 360))
        return {"azimuth": azimuth, "elevation": round(sight.elevation), "zoom": self.view.options.zoom}

    def _aim(self, **_: Any) -> None:
        self.state.update(self._camera_values())
        self.stage.aim(self.view.framing(1.0, self.view.frame))
        self._remote.update()

    def _start_playing(self, playing: bool, **_: Any) -> None:
        if playing and (self._player is None or self._player.done()):
            self._player = asyncio.create_task(self._play())

    async def _play(self) -> None:
        while self.state.playing:
            with self.state:
                self.state.frame = (self.state.frame + 1) % len(self.view.recording)
            await asyncio.sleep(FRAME_PAUSE_S)

    def _lay_out(self, server: Any) -> Any:
        from trame.ui.vuetify3 import VAppLayout
        from trame.widgets import html, vtk
        from trame.widgets import vuetify3 as ui

        tight = {"density": "compact", "hide_details": True, "color": "deep-orange-darken-2"}
        menu = {**tight, "variant": "outlined", "classes": "mx-3 mt-4"}
        with VAppLayout(server):
            with ui.VNavigationDrawer(permanent=True, width=220):
                html.Div("{{ run_name }}", classes="mx-3 mt-3 font-weight-bold text-truncate")
                offered = {name: choices for name, choices in self.view.choices.items() if len(choices) > 1}
                for name in (name for name in CHOICES if name in offered):
                    items = f"{name}_choices", offered[name]
                    ui.VSelect(v_model=name, items=items, label=name.title(), **menu)
                for name, (least, most, step) in CAMERA_SLIDERS.items():
                    html.Div(f"{name.title()} {{{{ {name} }}}}", classes="mx-4 mt-2 text-caption")
                    ui.VSlider(v_model=name, min=least, max=most, step=step, classes="mx-4", **tight)
                ui.VSelect(
                    v_model="clip_axis", items=("clip_axes", ("off", *CLIP_AXES)), label="Clip", **menu
                )
                ui.VSlider(
                    v_model="clip_mm",
                    v_show="clip_axis != 'off'",
                    min=("-clip_reach",),
                    max=("clip_reach",),
                    step=0.5,
                    thumb_label=True,
                    label="mm",
                    classes="mx-3 mt-2",
                    **tight,
                )
                for name in (name for name in SWITCHES if name in offered):
                    ui.VSwitch(v_model=name, label=SWITCHES[name], classes="mx-4", **tight)
                ui.VAlert(v_if="problem", text=("problem",), type="warning", icon=False, classes="ma-3")
            with ui.VMain(), html.Div(classes="d-flex flex-column", style="height: 100vh"):
                with html.Div(style="flex: 1; min-height: 0; position: relative"):
                    remote = vtk.VtkRemoteView(
                        self.stage.plotter.render_window, interactive_ratio=1, still_quality=92
                    )
                html.Img(
                    v_if="legend",
                    src=("legend",),
                    style="align-self: center; max-width: 100%; max-height: 22vh",
                )
                with html.Div(classes="d-flex align-center ga-3 px-4 py-2 bg-grey-lighten-4"):
                    ui.VBtn("{{ playing ? 'Pause' : 'Play' }}", click="playing = !playing", width=80)
                    ui.VSlider(
                        v_model="frame",
                        min=0,
                        max=len(self.view.recording) - 1,
                        step=1,
                        label="Frame",
                        **tight,
                    )
                    ui.VBtn("Reset view", click=self._aim)
        return remote


def _check_port(port: int) -> None:
    if not 0 <= port <= 65535:
        raise InputError(f"the port is {port}: give from 1 to 65535, or 0 for any free one")
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {error.strerror}; choose another, or 0 for any free one"
        ) from None


def _has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _announce(port: int) -> None:
    print(f"http://{HOST}:{port}/", flush=True)
    tunnel = f"ssh -N -L {port}:{HOST}:{port} {socket.gethostname()}"
    print(f"From another machine, first open a tunnel: {tunnel}\nCtrl-C stops the server.", file=sys.stderr)
