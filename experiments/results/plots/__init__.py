"""Plots of a stored run."""
