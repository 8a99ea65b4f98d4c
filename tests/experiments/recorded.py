"""Small recorded runs, each made once for all the tests that look at it, and the tools that those need."""

import os
import shutil
from functools import cache
from unittest import mock

import pytest

from experiments import pack, run

CLUTCH = {
    "balls.diameter_mm": 6,
    "balls.mass_kg": 0.25,
    "drum.radius_mm": 40,
    "drum.width_mm": 22,
    "rotor.hub_radius_mm": 10,
    "rotor.vanes": 3,
    "drive.speed_rpm": 1500,
    "drive.slip": 1,
    "solver.samples_per_revolution": 4,
    "solver.run_in_revolutions": 0,
    "solver.revolutions": 5,
    "output.frames_per_revolution": 1,
}
RING = {
    "balls.diameter_mm": 8,
    "drum.radius_mm": 24,
    "drum.width_mm": 24,
    "packing.gap_factor": 0.3,
    "packing.pours": 2,
    "output.frames_per_revolution": 0.5,
}


def record(experiment, settings, folder, **options):
    with mock.patch("experiments.simulate._drawn", lambda result, progress: result):
        return experiment(settings=settings, out=folder, threads=1, **options)


@cache
def _shared(kind, parent):
    return record(*{"clutch": (run, CLUTCH), "ring": (pack, RING)}[kind], parent / f"recorded-{kind}")


@pytest.fixture
def clutch(tmp_path_factory):
    return _shared("clutch", tmp_path_factory.getbasetemp())


@pytest.fixture
def ring(tmp_path_factory):
    return _shared("ring", tmp_path_factory.getbasetemp())


def program(name):
    """Its path. A test is skipped without it, except in CI."""
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return path
