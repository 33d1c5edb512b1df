"""Zinnia's S-expressions: (character (value a) (strokes ((x y) ...) ...))."""

import re
from collections.abc import Iterator
from typing import Any

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import Ink, Record
from hwrkit.io.text import decode_prose, numbered_lines

_DEPTH = 4  # character, strokes, stroke, point
# A bracket may itself be the value.
_TOKEN = re.compile(r"(?P<bracket>(?<=\(value )[()](?=\)))|[()]|[^\s()]+")


def detect(source: Source) -> bool:
    return bool(source.ending_in(".s", ".sexp")) or source.text_starts_with("(")


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    for member in source.ending_in(".s", ".sexp", or_the_only_file=True):
        place = source.place(member)
        for number, (line, items) in enumerate(
            _expressions(decode_prose(source.read(member), place, options.encoding), place), 1
        ):
            with located(f"{place}, line {line}"):
                fields = {
                    item[0]: item[1:]
                    for item in items
                    if isinstance(item, list) and item and isinstance(item[0], str)
                }
                label = " ".join(word for word in fields.get("value", []) if isinstance(word, str))
                if items[:1] != ["character"] or "strokes" not in fields:
                    raise HwrkitError("is not (character ... (strokes ...)). Correct it.")
                if options.labelled and not label:
                    raise HwrkitError("has no (value ...). Add one, or pass --unlabelled.")
                ink = Ink(fields["strokes"])
            yield Record(f"{member}:{number:06}", ink, label or None)


def _expressions(text: str, place: str) -> Iterator[tuple[int, list[Any]]]:
    open_lists: list[list[Any]] = []
    start = 0
    for number, line in numbered_lines(text, place):
        for found in _TOKEN.finditer("" if line.lstrip().startswith(";") else line):
            token = found[0]
            is_value = found["bracket"]
            if token == "(" and not is_value and len(open_lists) < _DEPTH:
                start = start if open_lists else number
                open_lists.append([])
            elif not open_lists or (token == "(" and not is_value):
                raise HwrkitError(
                    f"{place}, line {number}: the brackets do not match. Correct them."
                )
            elif token != ")" or is_value:
                open_lists[-1].append(token)
            elif len(open_lists) > 1:
                closed = open_lists.pop()
                open_lists[-1].append(closed)
            else:
                yield start, open_lists.pop()
    if open_lists:
        raise HwrkitError(
            f"{place}, line {start}: the character is not closed. Correct its brackets."
        )
