"""The continuum models of a case."""
