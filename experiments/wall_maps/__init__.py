"""Pressure and wear on the walls of the drum, as plain arrays."""
