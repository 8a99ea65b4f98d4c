"""Draws scenes with VTK. Balls and tubes are ray-cast from one point each, so none of them has a mesh.

PyVista's plotting takes as long to load as a picture takes to draw, so only `SteeredStage` uses it.
"""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkLight,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkWindowToImageFilter,
)
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLSphereMapper, vtkOpenGLStickMapper

from dem.errors import SimulationError
from experiments.view.graphics import NO_OPENGL
from experiments.view.overlay import Overlay
from experiments.view.scene.camera import AMBIENT, LIGHTS, Camera
from experiments.view.scene.composer import Scene
from experiments.view.scene.marks import dial
from experiments.view.scene.shapes import Colours, Spheres, Surface, Tubes

SHADE_SAMPLES = 32


class Stage:
    def __init__(self, window: Any, renderer: Any, supersampling: int = 1) -> None:
        self.window, self.renderer = window, renderer
        window.SetMultiSamples(0)
        renderer.SetBackground(1, 1, 1)
        for direction, strength in LIGHTS:
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(*direction)
            light.SetIntensity(strength)
            renderer.AddLight(light)
        self._actors: list[Any] = []
        self.overlay = Overlay(window, renderer, supersampling)

    @staticmethod
    def off_screen(size: tuple[int, int], supersampling: int) -> "Stage":
        # VTK warns of each kind of window that it tries before the one that works.
        with pv.vtk_verbosity("error"):
            window, renderer = vtkRenderWindow(), vtkRenderer()
        window.SetOffScreenRendering(True)
        window.SetSize(*size)
        window.AddRenderer(renderer)
        return Stage(window, renderer, supersampling)

    def shade_crevices(self, reach: float) -> None:
        """Ambient occlusion over `reach` m, which gives a bed its depth."""
        renderer = self.renderer
        renderer.SetUseSSAO(True)
        renderer.SetSSAORadius(reach)
        renderer.SetSSAOBias(reach / 12)
        renderer.SetSSAOKernelSize(SHADE_SAMPLES)
        renderer.SetSSAOBlur(True)

    def aim(self, camera: Camera, zoom: float = 1.0) -> None:
        sight, lens = camera.sight, self.renderer.GetActiveCamera()
        lens.SetPosition(*(camera.target + camera.distance * sight.back))
        lens.SetFocalPoint(*camera.target)
        lens.SetViewUp(*sight.up)
        lens.ParallelProjectionOn()
        lens.SetParallelScale(camera.half_height / zoom)
        self.renderer.ResetCameraClippingRange()

    def put(self, scene: Scene) -> None:
        """Replace what is on the stage; the camera stays."""
        renderer = self.renderer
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
        self.window.Render()
        if not self.window.SupportsOpenGL():
            raise SimulationError(NO_OPENGL)
        reader = vtkWindowToImageFilter()
        reader.SetInput(self.window)
        reader.ReadFrontBufferOff()
        reader.ShouldRerenderOff()
        reader.Update()
        width, height, _ = reader.GetOutput().GetDimensions()
        pixels = vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars())
        return pixels.reshape(height, width, 3)[::-1].copy()

    def close(self) -> None:
        self.window.RemoveAllObservers()  # The overlay's would keep the window alive.
        self.window.Finalize()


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
    actor = _actor(vtkPolyDataMapper(), mesh, surface.colour, gloss=0.0)
    look = actor.GetProperty()
    look.SetOpacity(surface.opacity)
    if surface.is_map:
        look.SetAmbient(1.0)
        look.SetDiffuse(0.0)
        look.BackfaceCullingOn()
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
    actor = vtkActor()
    actor.SetMapper(mapper)
    look = actor.GetProperty()
    look.SetInterpolationToPhong()
    look.SetAmbient(AMBIENT)
    look.SetDiffuse(1.2 - AMBIENT)
    look.SetSpecular(gloss)
    look.SetSpecularPower(30)
    return actor
