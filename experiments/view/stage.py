"""Draws scenes with VTK. Balls and tubes are ray-cast from one point each, so none of them has a mesh."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLSphereMapper, vtkOpenGLStickMapper

from experiments.view.overlay import Overlay
from experiments.view.scene.camera import AMBIENT, LIGHTS, Camera
from experiments.view.scene.composer import Scene
from experiments.view.scene.marks import dial
from experiments.view.scene.shapes import Colours, Spheres, Surface, Tubes

SHADE_SAMPLES = 32


class Stage:
    def __init__(self, size: tuple[int, int], *, off_screen: bool, supersampling: int = 1) -> None:
        # VTK warns of each kind of window that it tries before the one that works.
        with pv.vtk_verbosity("error"):
            self.plotter: Any = pv.Plotter(
                off_screen=off_screen,
                notebook=False,
                window_size=list(size),
                lighting="none",
                title="clutch-dem",
            )
        self.plotter.set_background("white")
        self.plotter.disable_anti_aliasing()
        for direction, strength in LIGHTS:
            self.plotter.add_light(
                pv.Light(position=direction, intensity=strength, light_type="camera light")
            )
        self._actors: list[Any] = []
        self.overlay = Overlay(self.plotter, supersampling)

    def shade_crevices(self, reach: float) -> None:
        """Ambient occlusion over `reach` m, which gives a bed its depth."""
        renderer = self.plotter.renderer
        renderer.SetUseSSAO(True)
        renderer.SetSSAORadius(reach)
        renderer.SetSSAOBias(reach / 12)
        renderer.SetSSAOKernelSize(SHADE_SAMPLES)
        renderer.SetSSAOBlur(True)

    def aim(self, camera: Camera, zoom: float = 1.0) -> None:
        sight, target = camera.sight, camera.target
        self.plotter.camera_position = [target + camera.distance * sight.back, target, sight.up]
        self.plotter.camera.parallel_projection = True
        self.plotter.camera.parallel_scale = camera.half_height / zoom
        self.plotter.renderer.ResetCameraClippingRange()

    def put(self, scene: Scene) -> None:
        """Replace what is on the stage; the camera stays."""
        renderer = self.plotter.renderer
        for actor in self._actors:
            renderer.RemoveActor(actor)
        self._actors = [
            *(_sphere_actor(spheres) for spheres in scene.spheres if len(spheres.radius)),
            *(_tube_actor(tubes) for tubes in scene.tubes if len(tubes.radius)),
            *map(_surface_actor, scene.surfaces),
        ]
        for actor in self._actors:
            renderer.AddActor(actor)
        self.overlay.put(scene, [_surface_actor(part) for part in dial(scene.arrow)] if scene.arrow else [])
        renderer.ResetCameraClippingRange()

    def image(self) -> Colours:
        self.plotter.render()
        return np.asarray(self.plotter.screenshot(transparent_background=False))

    def close(self) -> None:
        self.plotter.close()


def _sphere_actor(spheres: Spheres) -> Any:
    mapper = vtkOpenGLSphereMapper()
    mapper.SetScaleArray("radius")
    return _actor(mapper, _points(spheres.centre, radius=spheres.radius), spheres.colour, gloss=0.9)


def _tube_actor(tubes: Tubes) -> Any:
    along = tubes.end - tubes.start
    length = np.linalg.norm(along, axis=1)
    size = np.stack([length, tubes.radius, tubes.radius], axis=1)
    mapper = vtkOpenGLStickMapper()
    mapper.SetScaleArray("size")
    mapper.SetOrientationArray("direction")
    points = _points(tubes.start + along / 2, size=size, direction=along / length[:, None])
    return _actor(mapper, points, tubes.colour, gloss=0.2)


def _surface_actor(surface: Surface) -> Any:
    mesh = pv.PolyData.from_regular_faces(surface.points, surface.triangles.astype(int))
    mesh.point_data.active_normals = surface.normals
    actor = _actor(pv.DataSetMapper(), mesh, surface.colour, gloss=0.0)
    actor.prop.opacity = surface.opacity
    if surface.is_map:
        actor.prop.ambient, actor.prop.diffuse, actor.prop.culling = 1.0, 0.0, "back"
    return actor


def _points(position: np.ndarray, **arrays: np.ndarray) -> Any:
    cloud: Any = pv.PolyData(position.astype(np.float32))
    for name, values in arrays.items():
        cloud.point_data.set_array(values.astype(np.float32), name)
    return cloud


def _actor(mapper: Any, mesh: Any, colour: Colours, gloss: float) -> Any:
    mesh.point_data.set_array(colour, "colour")
    mapper.SetInputData(mesh)
    mapper.ScalarVisibilityOn()
    mapper.SetScalarModeToUsePointFieldData()
    mapper.SelectColorArray("colour")
    mapper.SetColorModeToDirectScalars()
    actor: Any = pv.Actor(mapper)
    look = actor.prop
    look.interpolation = "phong"
    look.ambient, look.diffuse, look.specular, look.specular_power = AMBIENT, 1.2 - AMBIENT, gloss, 30
    look.specular_color = "white"
    return actor
