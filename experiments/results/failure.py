"""Why a run has no result, kept in its folder."""

from pathlib import Path
from typing import NamedTuple

from dem.errors import InputError
from experiments.results.storage import is_disk_full, reading_json, write_json
from validation.text import clipped, plain_reason

FAILURE = "failure.json"


class Failure(NamedTuple):
    reason: str
    final: bool
    """Whether the case itself is the cause, so that another try would end the same way."""
    traceback: str = ""  # Python's own account of an error that nobody foresaw


def record_failure(folder: Path, failure: Failure) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_json(folder / FAILURE, "failure", failure._asdict())


def read_failure(folder: Path) -> Failure | None:
    try:
        with reading_json(folder / FAILURE, "failure") as content:
            return Failure(content["reason"], content["final"], content.get("traceback", ""))
    except InputError as error:
        return Failure(str(error), final=False) if (folder / FAILURE).exists() else None


def in_plain_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out: use fewer balls or fewer --jobs, or ask for more memory"
    if not isinstance(error, OSError) or error.errno is None:
        return str(error)
    name = f"cannot use {clipped(str(error.filename), 300)}: " if error.filename else ""
    advice = "; what was saved before is whole: free some space, then resume or run the command again"
    return f"{name}{plain_reason(error)}{advice if is_disk_full(error) else ''}"
