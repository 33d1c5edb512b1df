"""Build XML with ElementTree, which escapes the text."""

import re
from collections import Counter
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hwrkit.document.elements import Line, Page, Region
from hwrkit.document.geometry import Polygon, box_around

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
NEARLY_SURE = 0.9999
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_VALID_ID = re.compile(r"[A-Za-z_][\w.-]*", re.ASCII)


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """Append a child, and return it. An attribute that is None or empty is left out."""
    element = SubElement(parent, tag)
    element.text = text
    for name, value in attributes.items():
        if value not in (None, ""):
            element.set(name, str(value))
    return element


def spelled_confidence(confidence: float) -> str:
    """Round a confidence, but never up to 1, which stands for a person's text."""
    return f"{min(confidence, NEARLY_SURE) if confidence < 1 else 1:.4f}"


def spelled_points(points: Polygon, within_a_point: str) -> str:
    """Write points as whole numbers, with spaces between them."""
    return " ".join(f"{round(x)}{within_a_point}{round(y)}" for x, y in points)


def encoded(root: Element, preamble: str = "", short_empty_elements: bool = True) -> bytes:
    """Write a tree as an indented file."""
    indent(root)
    text = tostring(root, "unicode", short_empty_elements=short_empty_elements)
    return as_utf8(f"{DECLARATION}{preamble}{text}\n")


def as_utf8(text: str) -> bytes:
    """Encode XML. A character that it forbids becomes U+FFFD."""
    return _NOT_IN_XML.sub("\ufffd", text).encode()


class Ids:
    """Hands out ids that XML accepts and that differ from each other."""

    def __init__(self, *taken: str) -> None:
        self._taken = set(taken)
        self._counts = Counter[str]()

    def unique(self, wish: str, stem: str) -> str:
        """Take `wish` if it is valid and free, or else `stem` and a number."""
        name = wish if _VALID_ID.fullmatch(wish) else None
        while name is None or name in self._taken:
            self._counts[stem] += 1
            name = f"{stem}{self._counts[stem]}"
        self._taken.add(name)
        return name


def ready_for_xml(page: Page, ids: Ids) -> Page:
    """Give every region, line and word a unique id and a polygon, as the schemas demand."""
    return replace(page, regions=tuple(ready_region(each, ids) for each in page.regions))


def ready_region(region: Region, ids: Ids, with_lines: bool = True) -> Region:
    name = ids.unique(region.id, "block")
    lines = tuple(ready_line(line, ids) for line in region.lines) if with_lines else region.lines
    regions = tuple(ready_region(each, ids, with_lines) for each in region.regions)
    parts = [*(line.polygon for line in lines), *(each.polygon for each in regions)]
    polygon = (
        region.polygon if len(region.polygon) > 2 else box_around(parts) or box_around([_ORIGIN])
    )
    return replace(region, id=name, polygon=polygon, lines=lines, regions=regions)


def ready_line(line: Line, ids: Ids) -> Line:
    name = ids.unique(line.id, "line")
    polygon = line.polygon if len(line.polygon) > 2 else box_around([line.baseline or _ORIGIN])
    words = tuple(
        replace(word, id=ids.unique(word.id, f"{name}.word"), polygon=word.polygon or polygon)
        for word in line.words
    )
    return replace(line, id=name, polygon=polygon, words=words)


def without_lines(region: Region) -> Region:
    return replace(region, lines=(), regions=tuple(map(without_lines, region.regions)))


_ORIGIN = ((0.0, 0.0),)  # stands in for a place that is not known
