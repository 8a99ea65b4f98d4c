"""Rewrite the tables of docs/case.md from the case's schema."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from experiments.case import Case

PAGE = Path(__file__).parents[1] / "docs" / "case.md"
MARK = "<!-- The rest of this page is written by scripts/update_case_page.py. -->\n"
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def tables() -> str:
    definitions, lines = Case.model_json_schema()["$defs"], []
    for section, field in Case.model_fields.items():
        schema = definitions[type(field.default).__name__]
        lines += ["", f"### [{section}]", ""]
        lines += [" ".join(schema["description"].split()), ""] if "description" in schema else []
        lines += ["| Key | Default | Allowed | Meaning |", "| --- | --- | --- | --- |"]
        for name, key in schema["properties"].items():
            if "$ref" in key or "allOf" in key:  # An inner table, which the section's own words describe.
                continue
            default = "" if key["default"] is None else f"`{_shown(key['default'])}`"
            lines.append(
                f"| `{name}` | {default} | {'; '.join(_allowed(key))} | {key.get('description', '')} |"
            )
    return "\n".join(lines) + "\n"


def _allowed(key: dict[str, Any]) -> Iterator[str]:
    for kind in key.get("anyOf", [key]):
        if "const" in kind or "enum" in kind:
            yield ", ".join(f"`{_shown(word)}`" for word in kind.get("enum") or [kind["const"]])
        elif kind["type"] == "array":
            yield "a list"
        elif kind["type"] != "null":
            bounds = ", ".join(f"{sign} {kind[name]:g}" for name, sign in _BOUNDS.items() if name in kind)
            yield ("whole, " * (kind["type"] == "integer") + bounds) or kind["type"]


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text("utf-8").partition(MARK)[0] + MARK + tables(), "utf-8")
