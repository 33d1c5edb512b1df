"""Ink as JSON: one object on each line, or an array of them.

ours           {"label": "a", "strokes": [[[x, y], ...], ...], "writer": "ann", "box": [w, h],
               "key": "ann-7"}
Quick, Draw!   {"word": "cat", "drawing": [[[x, ...], [y, ...]], ...]}
signature_pad  [{"points": [{"x": 1, "y": 2}, ...]}, ...], a file for each sample
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from hwrkit.corpora.images import folder_labels
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.sheets import start_of
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Ink, OwnKey, Record
from hwrkit.io.text import decode_text, numbered_lines

_SUFFIXES = (".jsonl", ".ndjson")
_HOLDS_INK = re.compile(rb'(?i)"(strokes|drawing|points)"\s*:\s*\[|^\W*\[\s*\[\s*\{')


def detect(source: Source) -> bool:
    return source.text_starts_with("{") or source.text_starts_with("[") or bool(_members(source))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    keys: set[str] = set()
    for member in source.members if source.is_single_file else _members(source):
        place = source.place(member)
        text = decode_text(source.read(member), place, options.encoding)
        whole = _parsed(text) if "\n{" not in text.strip() or text.lstrip()[:1] == "[" else None
        if isinstance(whole, list) and whole and not _is_sample(whole[0]):
            [label] = folder_labels(source, [member]) if options.labelled else [None]
            with located(place):
                ink = _ink({"strokes": whole})
            yield Record(member, ink, label)
            continue
        for number, where, value in _objects(text, whole, place):
            with located(where):
                fields = _fields(value)
                label = _text(fields, "label") or _text(fields, "word")
                if options.labelled and not label:
                    raise HwrkitError('has no "label". Add one, or pass --unlabelled.')
                key = fields.get("key")
                # Some files say with it which key of a keyboard was meant, and so repeat it.
                is_own = isinstance(key, str) and key.strip() and key not in keys
                name = OwnKey(key) if is_own else f"{member}:{number:06}"
                keys.add(name)
                record = Record(name, _ink(fields), label, _text(fields, "writer"))
            yield record


def format_line(ink: Ink, label: str, key: str | None = None) -> str:
    """Write one sample as `read` takes it, with its line feed."""
    fields = {"label": label, "strokes": [stroke.tolist() for stroke in ink.strokes]}
    box = {"box": ink.box} if ink.box else {}
    return (
        json.dumps(
            fields | box | ({"key": key} if key else {}), ensure_ascii=False, separators=(",", ":")
        )
        + "\n"
    )


def _members(source: Source) -> list[str]:
    """List the files that hold ink.

    Other programs leave .json files beside images too, so those must show that they hold ink.
    """
    others = (
        name for name in source.ending_in(".json") if _HOLDS_INK.search(start_of(source, name))
    )
    has_images = any(map(is_image_name, source.members))
    return source.ending_in(*_SUFFIXES) or ([] if has_images else list(others))


def _parsed(text: str) -> Any:
    try:
        # As text, so that a label of 1.10 comes back as it was typed.
        return json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError):
        return None


def _objects(text: str, whole: Any, place: str) -> Iterator[tuple[int, str, Any]]:
    """Yield the number, the place and the value of each sample."""
    if isinstance(whole, list):
        return ((n, f"{place}, sample {n}", value) for n, value in enumerate(whole, 1))
    lines = list(numbered_lines(text, place))
    values = [(lines[0][0], whole)] if whole else ((n, _parsed(line)) for n, line in lines)
    return ((number, f"{place}, line {number}", value) for number, value in values)


def _is_sample(value: Any) -> bool:
    return isinstance(value, dict) and "points" not in value


def _fields(value: Any) -> dict[str, Any]:
    if value is None:
        raise HwrkitError("is not whole JSON. Write one object on each line, or an array of them.")
    items = value.items() if isinstance(value, dict) else ()
    return {name.strip().lower(): item for name, item in items}


def _ink(fields: dict[str, Any]) -> Ink:
    if isinstance(fields.get("strokes"), list):
        return Ink(map(_points, fields["strokes"]), fields.get("box"))
    if isinstance(fields.get("drawing"), list):
        return Ink(map(_from_columns, fields["drawing"]))
    raise HwrkitError('has no "strokes". Give them as [[[x, y], ...], ...].')


def _text(fields: dict[str, Any], name: str) -> str | None:
    value = fields.get(name)
    if not (
        value is None
        or (isinstance(value, str) and value.encode(errors="ignore").decode() == value)
    ):
        raise HwrkitError(f'"{name}" is not text. Put it in quotes.')
    return value.strip() or None if value else None


def _points(stroke: Any) -> Any:
    """Read a stroke's points.

    Points may be {"x": 1, "y": 2}, and a third value, such as the time, is passed over.
    """
    if isinstance(stroke, dict):
        stroke = stroke.get("points")
    if not isinstance(stroke, list):
        return None
    return [
        [point.get("x"), point.get("y")] if isinstance(point, dict)
        else point[:2] if isinstance(point, list) and len(point) == 3
        else point
        for point in stroke
    ]  # fmt: skip


def _from_columns(stroke: Any) -> Any:
    """Make points of a list of all x, one of all y, and perhaps one of the times."""
    try:
        return list(zip(stroke[0], stroke[1], strict=True))
    except (LookupError, TypeError, ValueError):
        return None
