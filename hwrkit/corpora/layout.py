"""The lines of a page, from ALTO (versions 2 to 4) or PAGE (2010 to 2019)."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from hwrkit.corpora.xml_files import parse_xml
from hwrkit.errors import HwrkitError, located
from hwrkit.io.text import tidy_text
from hwrkit.kernels.arrays import Array

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MAX_COORDINATE = 1e7
# Where a line has only its baseline, it reaches these shares of the page above and below that.
_ABOVE, _BELOW = 0.025, 0.01


class LayoutLine(NamedTuple):
    """Points are (n, 2) arrays of x and y. The baseline runs as the writing does, or is empty."""

    polygon: Array
    baseline: Array
    text: str = ""
    id: str = ""
    block: str = ""  # the id of its region
    words: tuple[tuple[str, float, Array], ...] = ()  # text, confidence, polygon; if all are known
    is_checked: bool = False  # by a person, as ALTO's correction status tells


class Layout(NamedTuple):
    """`size` is the width and height in the units of the lines, or zeros."""

    image_name: str
    size: tuple[float, float]
    lines: list[LayoutLine]

    @classmethod
    def parse(cls, data: bytes, name: str) -> Self:
        root = parse_xml(data, name)
        with located(name):
            if root.tag not in ("alto", "PcGts"):
                raise HwrkitError(f"starts with <{root.tag}>. Give an ALTO or a PAGE file.")
            if len(pages := root.findall(".//Page")) != 1:
                raise HwrkitError(f"has {len(pages)} pages. Export one file for each page.")
            (page,) = pages
            if root.tag == "alto":
                image = root.findtext(".//sourceImageInformation/fileName", "")
                size, lines = _numbers_in(page, "WIDTH", "HEIGHT"), list(_alto_lines(page))
            else:
                image = page.get("imageFilename", "")
                size, lines = _numbers_in(page, "imageWidth", "imageHeight"), [*_page_lines(page)]
        return cls(image.strip(), (size[0], size[1]) if len(size) == 2 else (0, 0), lines)

    def lines_on(self, image: Array) -> list[LayoutLine]:
        """In pixels of this image, which may have been resized, and clipped to it."""
        size = np.array(image.shape[::-1], float)
        scale = size / self.size if min(self.size) > 0 else 1

        def fitted(points: Array) -> Array:
            return (points * scale).clip(0, size)

        lines = []
        for line in self.lines:
            polygon, baseline = line.polygon * scale, line.baseline * scale
            if len(polygon) < 3:
                above, below = np.outer([-_ABOVE, _BELOW], [0, size.max()])
                polygon = np.vstack([baseline + above, baseline[::-1] + below])
            words = tuple((text, sure, fitted(points)) for text, sure, points in line.words)
            lines.append(
                line._replace(
                    polygon=clipped(polygon, size), baseline=fitted(line.baseline), words=words
                )
            )
        return lines


def starts_as_layout(start: bytes) -> bool:
    return bool(re.search(rb"<(\w+:|!DOCTYPE\s+)?(alto|PcGts)[\s>\[]", start))


def clipped(polygon: Array, size: Array) -> Array:
    """The part within the page, by Sutherland and Hodgman. One that is all outside gets no area."""
    points = polygon
    for axis, sign, limit in ((0, 1, 0), (1, 1, 0), (0, -1, size[0]), (1, -1, size[1])):
        depths = sign * (points[:, axis] - limit)
        if not (depths >= 0).any():
            return polygon.clip(0, size)
        if depths.min() < 0:
            kept = []
            for i in range(len(points)):
                if depths[i - 1] * depths[i] < 0:
                    share = depths[i - 1] / (depths[i - 1] - depths[i])
                    kept.append(points[i - 1] + share * (points[i] - points[i - 1]))
                kept += [points[i]] * bool(depths[i] >= 0)
            points = np.array(kept)
    return (points if len(points) > 2 else polygon).clip(0, size)


def box_polygon(left: float, top: float, right: float, bottom: float) -> Array:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float)


def _alto_lines(page: "Element") -> Iterator[LayoutLine]:
    for number, block in enumerate(page.iter("TextBlock"), 1):
        for line in block.findall("TextLine"):
            with located(f"line {line.get('ID', 'without an ID')}"):
                polygon, heights = _alto_polygon(line), _numbers_in(line, "BASELINE")
                # Before version 4.2, a baseline is one height.
                baseline = _points(heights if len(heights) > 1 else [])
                text = "".join(
                    " " * (part.tag == "String") + part.get("CONTENT", "") for part in line
                )
                words = [
                    (word.get("CONTENT", ""), _numbers_in(word, "WC"), _alto_polygon(word))
                    for word in line.findall("String")
                ]
                names = line.get("ID", ""), block.get("ID", f"block{number}")
                found = _line(polygon, baseline, text, *names, words)
            yield found._replace(is_checked=line.get("CS") in ("true", "1"))


def _alto_polygon(element: "Element") -> Array:
    shape = element.find("Shape/Polygon")
    if shape is not None and len(points := _points(_numbers_in(shape, "POINTS"))) > 2:
        return points
    if len(box := _numbers_in(element, "HPOS", "VPOS", "WIDTH", "HEIGHT")) != 4:
        return _points([])
    return box_polygon(box[0], box[1], box[0] + box[2], box[1] + box[3])


def _page_lines(page: "Element") -> Iterator[LayoutLine]:
    order = [
        reference.get("regionRef")
        for reference in _by_index(page.findall("ReadingOrder//*[@regionRef]"))
    ]
    regions = page.findall(".//TextLine/..")
    regions.sort(key=lambda each: [*order, each.get("id")].index(each.get("id")))
    for number, region in enumerate(regions, 1):
        for line in region.findall("TextLine"):
            with located(f"line {line.get('id', 'without an id')}"):
                words = [
                    (*_page_text(word), _page_points(word, "Coords"))
                    for word in line.findall("Word")
                ]
                text = _page_text(line)[0] or " ".join(word[0] for word in words)
                shape = _page_points(line, "Coords"), _page_points(line, "Baseline")
                names = line.get("id", ""), region.get("id", f"block{number}")
                yield _line(*shape, text, *names, words)


def _page_text(element: "Element") -> tuple[str, list[float]]:
    """The main reading, which has the lowest index, and its confidence if it has one."""
    for reading in _by_index(element.findall("TextEquiv")):
        return reading.findtext("Unicode", ""), _numbers_in(reading, "conf")
    return "", []


def _page_points(element: "Element", tag: str) -> Array:
    if (shape := element.find(tag)) is None:
        return _points([])
    listed = [number for point in shape.findall("Point") for number in _numbers_in(point, "x", "y")]
    return _points(_numbers_in(shape, "points") or listed)


def _by_index(elements: "list[Element]") -> "list[Element]":
    return sorted(elements, key=lambda element: _numbers_in(element, "index"))


def _line(
    polygon: Array,
    baseline: Array,
    text: str,
    name: str,
    block: str,
    words: list[tuple[str, list[float], Array]],
) -> LayoutLine:
    if len(polygon) < 3 and len(baseline) < 2:
        raise HwrkitError("has neither a polygon nor a baseline. Give it one, or remove it.")
    are_known = all(confidence and len(points) for _, confidence, points in words)
    known = tuple((word, sure[0], points) for word, sure, points in words if are_known)
    return LayoutLine(polygon, baseline, tidy_text(text), name, block, known)


def _numbers_in(element: "Element", *attributes: str) -> list[float]:
    text = " ".join(element.get(name, "") for name in attributes)
    try:
        numbers = [float(field) for field in re.findall(r"[^\s,()]+", text)]
        if all(abs(number) < _MAX_COORDINATE for number in numbers):
            return numbers
    except ValueError:
        pass
    raise HwrkitError(f"<{element.tag}> has a wrong number in {', '.join(attributes)}. Correct it.")


def _points(numbers: list[float]) -> Array:
    if len(numbers) % 2:
        raise HwrkitError("a point has an x and no y. Correct it.")
    return np.array(numbers, float).reshape(-1, 2)
