"""The parts of a drive as small laws in SI units, shared by the quick models and the DEM rigs."""
