"""Parse XML that comes from outside, and what ALTO, PAGE and hOCR have in common there."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from hwrkit.document.elements import Line, Region, Word
from hwrkit.document.geometry import Polygon, box_around
from hwrkit.errors import HwrkitError
from hwrkit.text.direction import line_direction
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import split_words

MAX_COORDINATE = 10**7
MAX_DEPTH = 100  # of elements, which the readers follow by recursion


def parse_xml(data: bytes, name: str) -> Element:
    """Parse a file, and return its root. Tags lose their namespaces.

    Entities are refused, since they can read other files or fill the memory.
    """
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(data)
    except DefusedXmlException:
        raise HwrkitError(
            f"{name}: declares XML entities, which can be unsafe. Remove them."
        ) from None
    except ElementTree.ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise HwrkitError(
            f"{name}, line {error.position[0]}: malformed XML, {cause}. Correct it."
        ) from None
    except (LookupError, ValueError):
        raise HwrkitError(
            f"{name}, line 1: the encoding is not supported. Save it as UTF-8."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def parse_root(data: bytes, name: str, tag: str, format_name: str) -> Element:
    """Parse a file of a document format, whose root is `tag`."""
    root = parse_xml(data, name)
    if root.tag != tag:
        raise HwrkitError(f"{name}: starts with <{root.tag}>. Give {format_name}.")
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise HwrkitError(f"{name}: its elements lie over {MAX_DEPTH} deep. Export it again.")
    return root


def only_page(root: Element) -> Element:
    if len(pages := root.findall(".//Page")) != 1:
        raise HwrkitError(f"has {len(pages)} pages. Export one file for each page.")
    return pages[0]


def parse_numbers(text: str, place: str) -> list[float]:
    """Parse numbers that white space, commas or brackets separate. `place` is for errors."""
    try:
        numbers = [float(field) for field in re.findall(r"[^\s,()]+", text)]
        if all(abs(number) < MAX_COORDINATE for number in numbers):
            return numbers
    except ValueError:
        pass
    raise HwrkitError(f"{place} has a wrong number. Correct it.")


def numbers_in(element: Element, *attributes: str) -> list[float]:
    """Parse the numbers of those attributes. One that is missing has none."""
    text = " ".join([element.get(name, "") for name in attributes])
    return parse_numbers(text, f"{', '.join(attributes)} of <{element.tag}>")


def number_in(element: Element, attribute: str, default: float) -> float:
    return next(iter(numbers_in(element, attribute)), default)


def paired(numbers: Sequence[float]) -> Polygon:
    """Turn x, y, x, y, ... into points."""
    if len(numbers) % 2:
        raise HwrkitError("a point has an x and no y. Correct it.")
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def with_words(line: Line, pieces: Iterable[Word]) -> Line:
    """Give a line its words from the pieces that its file lists, if those spell its text.

    A file may list punctuation and hyphens apart. They join the word that they cling to. Most files
    state no direction, so the text tells that too.
    """
    if line.direction == "ltr":
        line = replace(line, direction=line_direction(line.text))
    waiting = [piece for piece in pieces if piece.text.strip()][::-1]
    words = []
    for text in split_words(line.text):
        parts: list[Word] = []
        spelled = ""
        while waiting and len(spelled) < len(text):
            parts.append(waiting.pop())
            spelled += tidy_text(parts[-1].text)
        if spelled != text:
            return line
        polygon = box_around(part.polygon for part in parts) if parts[1:] else parts[0].polygon
        confidence = math.prod(part.confidence for part in parts)
        words.append(replace(parts[0], text=text, confidence=confidence, polygon=polygon))
    return replace(line, words=tuple(words))


def in_reading_order(regions: Iterable[Region], order: Sequence[str]) -> tuple[Region, ...]:
    """Sort regions, and all that is inside them, by a list of ids.

    Each stands where the first of it and its parts is named. The others follow as they were.
    """
    ranks = {name: rank for rank, name in reversed([*enumerate(order)])}

    def of_line(line: Line) -> float:
        return min(ranks.get(name, math.inf) for name in (line.id, *(w.id for w in line.words)))

    def of_region(region: Region) -> float:
        parts = (*map(of_line, region.lines), *map(of_region, region.regions))
        return min((ranks.get(region.id, math.inf), *parts))

    def ordered(regions: Iterable[Region]) -> tuple[Region, ...]:
        return tuple(
            replace(each, lines=(*sorted(each.lines, key=of_line),), regions=ordered(each.regions))
            for each in sorted(regions, key=of_region)
        )

    return ordered(regions)
