"""Holding the solver against evidence."""
