"""A case as a TOML file that reads back the same."""

import json

from experiments.case.reading import FORMAT_VERSION
from experiments.case.schema import Case
from experiments.case.sections import leaves, with_settings


def case_text(case: Case, title: str) -> str:
    """Only the keys that were given, so that what was assumed is still known to be."""
    lines = [f"# {title}", f"format_version = {FORMAT_VERSION}"]
    given = case.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    paths = {key: contents.path for key, contents in case.files.items()}  # It may be saved in any folder.
    for name, table in with_settings(given, paths).items():
        # Finite numbers, words, booleans and their lists are spelled alike in JSON and in TOML.
        keys = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in leaves(table)]
        lines += ["", f"[{name}]", *keys] if keys else []
    return "\n".join(lines) + "\n"
