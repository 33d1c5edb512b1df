"""What is read on a page. Points are in pixels of its image, turned as its EXIF tag says."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hwrkit.corpora.layout import box_polygon
from hwrkit.search.readings import Polygon, Word, as_polygon


class Line(NamedTuple):
    """`confidence` is the chance that all of `text` is right. `block` names its column."""

    text: str
    confidence: float
    polygon: Polygon
    words: tuple[Word, ...]
    baseline: Polygon
    id: str = ""
    block: str = ""


class Page(NamedTuple):
    """Its lines are in reading order."""

    lines: tuple[Line, ...]
    width: int
    height: int

    @property
    def text(self) -> str:
        """With a line feed between the lines."""
        return "\n".join(line.text for line in self.lines if line.text)


class Block(NamedTuple):
    id: str
    polygon: Polygon
    lines: tuple[Line, ...]


def blocks_of(page: Page, prefix: str = "") -> Iterator[Block]:
    """The runs of lines of one block, all with ids that XML accepts and that differ."""
    taken = {f"{prefix}page", "order"}

    def unique(wish: str, kind: str) -> str:
        name, number = prefix + wish, 0
        is_valid = re.fullmatch(r"[A-Za-z_][\w.-]*", wish, re.ASCII)
        while not (is_valid or number) or name in taken:
            name = f"{prefix}{kind}{(number := number + 1)}"
        taken.add(name)
        return name

    for block, run in groupby(page.lines, lambda line: line.block):
        lines = tuple(line._replace(id=unique(line.id, "line")) for line in run)
        box = box_of(point for line in lines for point in line.polygon)
        yield Block(unique(block, "block"), as_polygon(box_polygon(*box)), lines)


def box_of(points: Iterable[tuple[float, float]]) -> tuple[int, int, int, int]:
    """Left, top, right and bottom."""
    array = np.rint(list(points)).astype(int)
    return (*array.min(axis=0).tolist(), *array.max(axis=0).tolist())


def spelled_points(points: Polygon, within_a_point: str) -> str:
    """As whole numbers, with spaces between the points."""
    return " ".join(f"{round(x)}{within_a_point}{round(y)}" for x, y in points)
