"""Our own JSON, which holds all of a document. docs/pages.md describes its keys."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from hwrkit.document.elements import (
    Cell,
    Character,
    Document,
    Guess,
    Line,
    Page,
    Region,
    Word,
    regions_of,
)
from hwrkit.document.formats.plain_text import text_of
from hwrkit.document.geometry import Polygon
from hwrkit.document.tuple_like import TupleLike
from hwrkit.errors import HwrkitError
from hwrkit.io.text import decode_text
from hwrkit.text.normal_forms import tidy_text

VERSION = 1


def read(content: bytes, name: str) -> Document:
    text = decode_text(content, name)
    try:
        whole = json.loads(text)
        if whole["version"] <= VERSION:
            return Document(pages=tuple(_pages(whole)), name=str(whole["source"]))
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise HwrkitError(
            f"{name}: is not JSON as read writes it, or is damaged. Read the page again."
        ) from None
    raise HwrkitError(
        f"{name}: JSON format {whole['version']} is newer than this release, which reads up to "
        f"{VERSION}. Upgrade hwrkit."
    )


def write(document: Document) -> bytes:
    whole = {
        "version": VERSION,
        "source": document.name,
        "text": text_of(document).removesuffix("\n"),
        "pages": [
            {
                "width": page.width,
                "height": page.height,
                "image": page.image_name,
                "regions": [*map(_plain_region, page.regions)],
            }
            for page in document.pages
        ],
        "lines": [
            {"page": number} | _plain_line(line)
            for number, page in enumerate(document.pages, 1)
            for line in page.lines
        ],
    }
    return _one_line(whole).encode(errors="replace")


def as_json_line(key: str, reading: Line) -> str:
    """Write the reading of one sample as a row of JSON Lines."""
    return _one_line({"key": key} | _plain(reading))


def _one_line(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) + "\n"


def _plain(value: Any) -> Any:
    """Turn elements into dictionaries of their released fields, and round the numbers."""
    if isinstance(value, TupleLike | Guess | Cell):
        return {name: _plain(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return [*map(_plain, value)]
    return round(value, 6) if isinstance(value, float) else value


def _plain_line(line: Line) -> dict[str, Any]:
    plain = _plain(line)
    for word, entry in zip(line.words, plain["words"], strict=True):
        entry["id"] = word.id
    return plain | {
        "alternatives": _plain(line.alternatives),
        "direction": line.direction,
        "language": line.language,
        "checked": line.is_checked,
    }


def _plain_region(region: Region) -> dict[str, Any]:
    """Describe a region. Its lines are the next `line_count` of its page's."""
    return {
        "id": region.id,
        "type": region.type,
        "polygon": _plain(region.polygon),
        "cell": _plain(region.cell),
        "line_count": len(region.lines),
        "regions": [*map(_plain_region, region.regions)],
    }


def _pages(whole: Any) -> Iterator[Page]:
    lines_of: dict[int, list[Line]] = {number + 1: [] for number in range(len(whole["pages"]))}
    for entry in whole["lines"]:
        lines_of[entry["page"]].append(_line(entry))
    for entry, own in zip(whole["pages"], lines_of.values(), strict=True):
        lines = iter(own)
        listed = [_region(each, lines) for each in entry.get("regions", ())]
        yield Page(
            width=int(entry["width"]),
            height=int(entry["height"]),
            regions=(*listed, *regions_of(lines)),  # the first files had no regions
            image_name=str(entry.get("image", "")),
        )


def _region(entry: Any, lines: Iterator[Line]) -> Region:
    return Region(
        id=str(entry["id"]),
        type=str(entry["type"]),
        polygon=_polygon(entry["polygon"]),
        cell=entry["cell"] and Cell(*(int(entry["cell"][key]) for key in Cell._fields)),
        lines=tuple(islice(lines, entry["line_count"])),
        regions=tuple(_region(each, lines) for each in entry["regions"]),
    )


def _line(entry: Any) -> Line:
    return Line(
        text=tidy_text(entry["text"]),
        confidence=float(entry["confidence"]),
        polygon=_polygon(entry["polygon"]),
        baseline=_polygon(entry["baseline"]),
        words=tuple(map(_word, entry["words"])),
        alternatives=tuple(
            Guess(str(each["label"]), float(each["confidence"]))
            for each in entry.get("alternatives", ())
        ),
        direction="rtl" if entry.get("direction") == "rtl" else "ltr",
        language=str(entry.get("language", "")),
        is_checked=bool(entry.get("checked")),
        id=str(entry.get("id", "")),
        block=str(entry.get("block", "")),
    )


def _word(entry: Any) -> Word:
    return Word(
        text=str(entry["text"]),
        confidence=float(entry["confidence"]),
        polygon=_polygon(entry["polygon"]),
        characters=tuple(
            Character(text=str(each["text"]), polygon=_polygon(each["polygon"]))
            for each in entry["characters"]
        ),
        strokes=tuple(map(int, entry["strokes"])),
        id=str(entry.get("id", "")),
    )


def _polygon(points: Any) -> Polygon:
    return tuple((float(x), float(y)) for x, y in points)
