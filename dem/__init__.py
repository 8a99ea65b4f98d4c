"""The discrete-element solver. It knows balls, walls and shafts, but no clutch case, file or command."""

PHYSICS_VERSION = 1
"""Raised by any change that alters results, so that stored runs are not taken for current ones."""
