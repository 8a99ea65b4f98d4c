"""Holding the solver against evidence: the validation study, and calibration to measured torques."""
