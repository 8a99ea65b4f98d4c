"""The list of a sweep's cases, kept in its folder. How far each has got is read from its own folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from dem.errors import InputError
from experiments.batch.naming import changes_result
from experiments.results.folder import CASES, PLAN
from experiments.results.storage import reading_json, remove_partials, write_json

ABANDONED_AFTER_S = 3600.0


class Planned(NamedTuple):
    name: str
    kind: str
    inputs: dict[str, Any]  # those that are not the same in every case


@dataclass(frozen=True)
class Plan:
    folder: Path
    swept: list[str]
    fixed: dict[str, Any]
    cases: list[Planned]

    @classmethod
    def of(cls, folder: Path, cases: Sequence[Planned], swept: Sequence[str] | None = None) -> "Plan":
        """From cases with all their inputs. By default every input that varies counts as swept."""
        first = cases[0].inputs if cases else {}
        varying = dict.fromkeys(swept or ())
        for case in cases:
            varying.update({key: None for key, value in case.inputs.items() if first.get(key, ...) != value})
        kinds = {case.kind for case in cases}
        read = (key for key in first if any(changes_result(kind, key) for kind in kinds))
        fixed = {key: first[key] for key in read if key not in varying}
        brief = [case._replace(inputs={key: case.inputs.get(key) for key in varying}) for case in cases]
        return cls(folder, list(swept or varying), fixed, brief)

    @classmethod
    def load(cls, folder: Path) -> "Plan":
        if not (folder / PLAN).exists():
            raise InputError(f"{folder} holds no sweep: name the folder that was given as --out")
        with reading_json(folder / PLAN, "sweep") as saved:
            cases = [Planned(case["name"], case["kind"], case["inputs"]) for case in saved["cases"]]
            return cls(folder, saved["swept"], saved["fixed"], cases)

    def save(self) -> None:
        remove_partials(self.folder, ABANDONED_AFTER_S)
        cases = [case._asdict() for case in self.cases]
        write_json(self.folder / PLAN, "sweep", {"swept": self.swept, "fixed": self.fixed, "cases": cases})

    def folder_of(self, case: Planned) -> Path:
        return self.folder / CASES / case.name
