"""The solver on its own: any balls and walls, in SI units."""

from dem import PHYSICS_VERSION
from dem.budget import angular_momentum, energy
from dem.engines import start_engine
from dem.engines.interface import Stretch, Tally
from dem.guards import check_start, check_stretch
from dem.materials import Material, contact_law
from dem.physics.algebra import Vec3, cross, dot, maximum, minimum, sqrt, where
from dem.physics.contact_law import (
    ContactLaw,
    History,
    Kinematics,
    Reduced,
    Response,
    carry,
    hertz_mindlin,
    spring_slider,
)
from dem.physics.shafts import Controls, Frame, Shaft
from dem.physics.walls import Wall, bar, bent_bar, bore, core, mesh_walls, plane
from dem.simulation import Simulation
from dem.system import Mesh, State, System
from dem.time_step import rate_in_impact, rate_under_load, safe_time_step, stability_limit

__all__ = [
    "PHYSICS_VERSION",
    "ContactLaw",
    "Controls",
    "Frame",
    "History",
    "Kinematics",
    "Material",
    "Mesh",
    "Reduced",
    "Response",
    "Shaft",
    "Simulation",
    "State",
    "Stretch",
    "System",
    "Tally",
    "Vec3",
    "Wall",
    "angular_momentum",
    "bar",
    "bent_bar",
    "bore",
    "carry",
    "check_start",
    "check_stretch",
    "contact_law",
    "core",
    "cross",
    "dot",
    "energy",
    "hertz_mindlin",
    "maximum",
    "mesh_walls",
    "minimum",
    "plane",
    "rate_in_impact",
    "rate_under_load",
    "safe_time_step",
    "spring_slider",
    "sqrt",
    "stability_limit",
    "start_engine",
    "where",
]
