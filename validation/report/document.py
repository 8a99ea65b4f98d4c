"""The parts of a report. All text is plain: each renderer escapes it."""

from dataclasses import dataclass
from typing import TypeAlias

from matplotlib.figure import Figure

MODEL_NAMES = {
    "dem": "DEM",
    "dem_breakaway": "DEM, at breakaway",
    "paper": "Published model",
    "free_surface": "Free-surface model",
    "equilibrium": "Equilibrium model",
    "law": "Porosity law",
}


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    rows: list[list[str]]
    folded: str | None = None  # a long table is shown on request, under this label


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


Block: TypeAlias = str | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
