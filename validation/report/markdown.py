"""A report's tables and pictures inside a Markdown page that is otherwise written by hand."""

import re
from pathlib import Path

from dem.errors import InputError
from validation.figures import save_figure
from validation.report.document import Picture, Section, Table

_SLOT = re.compile(r"<!-- study: (?P<name>[\w-]+) -->\n.*?<!-- end -->", re.DOTALL)


def refresh_page(page: Path, sections: list[Section]) -> None:
    """Fill each `<!-- study: NAME -->` ... `<!-- end -->` with the block of that name."""
    blocks = {block.name: block for each in sections for block in each.blocks if not isinstance(block, str)}

    def filled(slot: re.Match[str]) -> str:
        if (block := blocks.get(slot["name"])) is None:
            raise InputError(f"{page} asks for {slot['name']}: the report has {', '.join(blocks)}")
        text = _table(block) if isinstance(block, Table) else _picture(block, page.parent)
        return f"<!-- study: {block.name} -->\n\n{text}\n\n<!-- end -->"

    page.write_text(_SLOT.sub(filled, page.read_text(encoding="utf-8")), encoding="utf-8")


def _table(table: Table) -> str:
    rows = [table.headings, ["---"] * len(table.headings), *table.rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows)


def _picture(picture: Picture, folder: Path) -> str:
    path = Path("images") / f"validation-{picture.name}.png"
    (folder / path.parent).mkdir(exist_ok=True)
    save_figure(picture.figure, folder / path)
    return f"![{picture.name.replace('-', ' ').capitalize()}]({path.as_posix()})\n\n{picture.caption}"
