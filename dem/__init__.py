"""The discrete-element solver. It knows balls, walls and shafts, but no clutch case, file or command."""

PHYSICS_VERSION = 1
"""Raised when the physics of existing cases changes, so that stored runs are not taken for current ones."""

LOWEST_RESTITUTION = 0.01
"""Below this the dashpot, not the spring, would set the time step."""
