"""JSON Lines of ink: {"label": "a", "strokes": [[[x, y], ...], ...], "writer": "ann"} a line."""

import json
from collections.abc import Iterator
from typing import Any

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import Ink, Record
from hwrkit.io.text import decode_text, numbered_lines

_SUFFIXES = (".jsonl", ".ndjson")


def detect(source: Source) -> bool:
    return bool(source.ending_in(*_SUFFIXES)) or source.text_starts_with("{")


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    for member in source.ending_in(*_SUFFIXES, or_the_only_file=True):
        place = source.place(member)
        for number, line in numbered_lines(
            decode_text(source.read(member), place, options.encoding), place
        ):
            with located(f"{place}, line {number}"):
                fields = _fields(line)
                label, writer = (_text(fields, name) for name in ("label", "writer"))
                if options.labelled and not label:
                    raise HwrkitError('has no "label". Add one, or pass --unlabelled.')
                ink = Ink([_points(stroke) for stroke in fields["strokes"]])
            yield Record(f"{member}:{number:06}", ink, label, writer)


def format_line(ink: Ink, label: str) -> str:
    """One sample as `read` takes it, with its line feed."""
    strokes = [stroke.tolist() for stroke in ink.strokes]
    return (
        json.dumps({"label": label, "strokes": strokes}, ensure_ascii=False, separators=(",", ":"))
        + "\n"
    )


def _fields(line: str) -> dict[str, Any]:
    try:
        # As text, so that a label of 1.10 comes back as it was typed.
        value = json.loads(line, parse_int=str, parse_float=str)
    except (ValueError, RecursionError):
        raise HwrkitError("is not one whole JSON object. Write one on each line.") from None
    fields = (
        {name.strip().lower(): item for name, item in value.items()}
        if isinstance(value, dict)
        else {}
    )
    if not isinstance(fields.get("strokes"), list):
        raise HwrkitError('has no "strokes". Give them as [[[x, y], ...], ...].')
    return fields


def _text(fields: dict[str, Any], name: str) -> str | None:
    value = fields.get(name)
    if not (
        value is None
        or (isinstance(value, str) and value.encode(errors="ignore").decode() == value)
    ):
        raise HwrkitError(f'"{name}" is not text. Put it in quotes.')
    return value.strip() or None if value else None


def _points(stroke: Any) -> Any:
    """Points may be {"x": 1, "y": 2}, and a third value, such as the time, is passed over."""
    if not isinstance(stroke, list):
        return None
    return [
        [point.get("x"), point.get("y")] if isinstance(point, dict)
        else point[:2] if isinstance(point, list) and len(point) == 3
        else point
        for point in stroke
    ]  # fmt: skip
