"""A report as one HTML file that needs no other file, no script and no network."""

import base64
import io
from html import escape
from pathlib import Path

from validation.figures import DPI
from validation.report.document import Block, Picture, Section, Table

_STYLE = Path(__file__).with_suffix(".css")
_MARKS = {
    "holds": "good",
    "met": "good",
    "fails": "bad",
    "missed": "bad",
    "within the noise": "open",
    "too few runs": "open",
}


def html_page(title: str, sections: list[Section]) -> str:
    links = "".join(f'<a href="#s{n}">{escape(section.title)}</a>' for n, section in enumerate(sections))
    body = "\n".join(
        f'<h2 id="s{n}">{escape(section.title)}</h2>\n' + "\n".join(map(_block, section.blocks))
        for n, section in enumerate(sections)
    )
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{_STYLE.read_text(encoding='utf-8')}</style>\n</head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n<nav>{links}</nav>\n{body}\n</body>\n</html>\n"
    )


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    return _picture(block) if isinstance(block, Picture) else f"<p>{escape(block)}</p>"


def _table(table: Table) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.headings)
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    html = (
        f'<div class="table"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}\n</tbody></table></div>'
    )
    return f"<details><summary>{escape(table.folded)}</summary>{html}</details>" if table.folded else html


def _cell(text: str) -> str:
    mark = _MARKS.get(text, "short" if len(text) < 20 else None)
    html = escape(text).replace(" ± ", "&nbsp;±&nbsp;")
    return f'<td class="{mark}">{html}</td>' if mark else f"<td>{html}</td>"


def _picture(picture: Picture) -> str:
    image = io.BytesIO()
    picture.figure.savefig(image, format="png", dpi=DPI)
    data, caption = base64.b64encode(image.getvalue()).decode(), escape(picture.caption)
    return (
        f'<figure><img alt="{caption}" src="data:image/png;base64,{data}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
