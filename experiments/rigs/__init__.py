"""Rigs turn a case into a system and drive it through an experiment."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments.rigs.rig import Rig

RIGS = {
    "breakaway": "experiments.rigs.transients.breakaway:Breakaway",
    "jam": "experiments.rigs.transients.jam:Jam",
    "pack": "experiments.rigs.pour:Pour",
    "run": "experiments.rigs.torque_test:TorqueTest",
    "start": "experiments.rigs.transients.start:Start",
}


def rig_class(kind: str) -> "type[Rig]":
    """The rig that makes results of this kind."""
    module, name = RIGS[kind].split(":")
    return getattr(import_module(module), name)
