from clutch_dem import continuum as continuum
from clutch_dem import impacts as impacts
from clutch_dem import packing as packing
from clutch_dem import published as published
from clutch_dem import solver as solver
from clutch_dem import wall_maps as wall_maps
from experiments import *  # noqa: F403
