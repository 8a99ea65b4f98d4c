"""The manual's pages, read as Markdown: their code, links and headings."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "docs" / "tutorial.ipynb"


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int
    remark: str
    """The HTML comment just above it: `file: NAME` or `not run: WHY`."""

    @property
    def file(self):
        return self.remark.removeprefix("file:").strip() if self.remark.startswith("file:") else None

    @property
    def runs(self):
        return not self.remark.startswith("not run:")

    def commands(self):
        """Each `clutch-dem` command of a shell block, with the lines shown as its output."""
        text = self.text.replace("\\\n", " ")
        if self.language == "console":
            sessions = [part.splitlines() for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
        else:
            sessions = [[line] for line in text.splitlines() if self.language in ("sh", "bash")]
        for line, *shown in sessions:
            for command in re.split(r"&&|\|", line):
                if command.strip().startswith("clutch-dem "):
                    yield command.strip(), shown


@dataclass(frozen=True)
class Page:
    path: Path

    @cached_property
    def tokens(self):
        text = self.path.read_text("utf-8")
        if self.path.suffix == ".ipynb":
            cells = json.loads(text)["cells"]
            text = "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
        return MarkdownIt().enable("table").parse(text)

    @property
    def blocks(self):
        found = []
        for before, token in zip([None, *self.tokens], self.tokens, strict=False):
            if token.type == "fence":
                remark = before and re.fullmatch(r"<!--(.*)-->\s*", before.content, re.DOTALL)
                found.append(
                    Block(token.info, token.content, token.map[0] + 1, remark[1].strip() if remark else "")
                )
        return found

    @property
    def inline_code(self):
        return [span.content for span in self._spans if span.type == "code_inline"]

    @property
    def links(self):
        """Those to the project's own files, images included."""
        targets = [span.attrs.get("href") or span.attrs.get("src") for span in self._spans]
        return [target for target in targets if target and "://" not in target]

    @property
    def anchors(self):
        """As GitHub names the headings."""
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        titles = [title.content for token, title in pairs if token.type == "heading_open"]
        return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}

    @property
    def _spans(self):
        return [span for token in self.tokens for span in token.children or ()]


PAGES = [Page(path) for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), TUTORIAL)]


def named(page):
    return str(page.path.relative_to(ROOT))
