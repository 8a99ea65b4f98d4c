"""One wording for each result: plain text for the terminal and `print`, and tables for Jupyter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Table:
    """Rows of ready-made cells. Without a header they are facts: a label, and what there is to say."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    title: str = ""  # stands above; the rows are indented under it
    align: str = ""  # "<" or ">" for each column; by default, under a header, all but the first are ">"

    def text(self) -> str:
        lines = self._lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        indent = "  " if self.title else ""
        padded = (
            "  ".join(f"{cell:{side}{width}}" for cell, side, width in self._placed(line, widths))
            for line in lines
        )
        return "\n".join([*filter(None, [self.title]), *(f"{indent}{line}".rstrip() for line in padded)])

    def html(self) -> str:
        def row(tag: str, line: Sequence[str]) -> str:
            cells = (_tagged(tag, cell, side) for cell, side in zip(line, self._sides(), strict=True))
            return f"<tr>{''.join(cells)}</tr>"

        caption = _tagged("caption", self.title) if self.title else ""
        head = f"<thead>{row('th', self.header)}</thead>" if self.header else ""
        body = "".join(row("td", line) for line in self.rows)
        return f'<table style="margin-left:0">{caption}{head}<tbody>{body}</tbody></table>'

    def _lines(self) -> list[Sequence[str]]:
        return [self.header, *self.rows] if self.header else list(self.rows)

    def _sides(self) -> str:
        return self.align or "<".ljust(len(self._lines()[0]), ">" if self.header else "<")

    def _placed(self, line: Sequence[str], widths: list[int]) -> Iterable[tuple[str, str, int]]:
        return zip(line, self._sides(), widths, strict=True)


Block: TypeAlias = str | Table
"""A paragraph or a table. An empty one is left out."""


class Displayed:
    """A result that gives `blocks`. Its command, `str`, `repr` and Jupyter all show those."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__repr__ = Displayed.__repr__  # type: ignore[method-assign]  # or @dataclass would write its own

    def blocks(self) -> Sequence[Block]:
        """The short summary."""
        raise NotImplementedError

    def cautions(self) -> Sequence[str]:
        """Whole lines, which a command sends to standard error: by default the summary's `warnings`."""
        return [f"warning: {text}" for text in getattr(self, "summary", {}).get("warnings", ())]

    def __repr__(self) -> str:
        return as_text(["\n".join(self.cautions()), *self.blocks()])

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        cautions = (f"<strong>{_tagged('p', line)}</strong>" for line in self.cautions())
        blocks = (_tagged("p", b) if isinstance(b, str) else b.html() for b in _filled(self.blocks()))
        # The classes stop Jupyter from reading a user's $...$ as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join([*cautions, *blocks])}</div>'


def as_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join(block if isinstance(block, str) else block.text() for block in _filled(blocks))


def rounded(value: float, figures: int) -> str:
    """To significant figures, as 4260 and not 4.26e+03."""
    return f"{float(f'{value:.{figures}g}'):.12g}"


def _filled(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if (block if isinstance(block, str) else block.rows)]


def _tagged(tag: str, text: str, side: str = "<") -> str:
    style = f"text-align:{'right' if side == '>' else 'left'};white-space:pre-wrap"
    return f'<{tag} style="{style}">{escape(text)}</{tag}>'
