"""Fitting contact inputs to measured torques."""
