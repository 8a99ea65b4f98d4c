"""This solver's runs of the measured drum and of LAMMPS's shapes. scripts/record_drums.py makes them again.

They are kept so that the report can show them without repeating them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean, stdev
from typing import Literal

from pydantic import TypeAdapter
from scipy.special import stdtrit

from validation.findings.evidence import Value
from validation.peer_shapes import PEER_SHAPES
from validation.tumbling.prediction import Prediction

STORED = Path(__file__).with_suffix(".json")


@dataclass(frozen=True)
class RecordedDrums:
    format_version: Literal[1] = 1
    torques: dict[str, list[float]] = field(
        default_factory=dict
    )  # N m for each seed, by `PEER_SHAPES`' names
    prediction: Prediction | None = None

    @classmethod
    def load(cls) -> "RecordedDrums":
        return TypeAdapter(cls).validate_json(STORED.read_bytes())

    def save(self) -> None:
        STORED.write_bytes(TypeAdapter(type(self)).dump_json(self) + b"\n")


def mean_of(samples: Sequence[float]) -> Value:
    """With Student's interval, for independent samples."""
    count = len(samples)
    return Value(fmean(samples), float(stdtrit(count - 1, 0.975)) * stdev(samples) / count**0.5)


def excess(name: str, torques: Sequence[float]) -> Value:
    """Our seeds' mean torque over LAMMPS's, less 1. The two agree if its interval holds zero."""
    return mean_of(torques) / mean_of(PEER_SHAPES[name].torques) - Value(1.0)
