"""Why a run has no result, kept in its folder."""

from pathlib import Path
from typing import NamedTuple

from dem.errors import InputError
from experiments.results.storage import reading_json, write_json

FAILURE = "failure.json"


class Failure(NamedTuple):
    reason: str
    final: bool
    """Whether the case itself is the cause, so that another try would end the same way."""


def record_failure(folder: Path, failure: Failure) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_json(folder / FAILURE, "failure", failure._asdict())


def read_failure(folder: Path) -> Failure | None:
    try:
        with reading_json(folder / FAILURE, "failure") as content:
            return Failure(content["reason"], content["final"])
    except InputError as error:
        return Failure(str(error), final=False) if (folder / FAILURE).exists() else None
