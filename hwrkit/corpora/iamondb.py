"""IAM-OnDB, as it is distributed.

    lineStrokes/a01/a01-000/a01-000u-01.xml    the strokes of line 1 of the form a01-000u
    ascii/a01/a01-000/a01-000u.txt             the form's text; its lines follow `CSR:`

The form stands in for its writer.
"""

import logging
import posixpath
import re
from collections.abc import Iterator
from functools import cache

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.corpora.xml_files import is_whiteboard, starts_of
from hwrkit.document.formats.xml_reading import parse_xml
from hwrkit.errors import located
from hwrkit.io.samples import Ink, OwnKey, Record
from hwrkit.io.text import decode_prose
from hwrkit.io.transcripts import Transcript

log = logging.getLogger(__name__)

_NO_LINE = re.compile(r"\s*(%{3,}\s*)?")


def detect(source: Source) -> bool:
    return next(_members(source), None) is not None


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    text_files = {_stem(member): member for member in source.ending_in(".txt")}

    @cache
    def lines_of(form: str) -> list[str]:
        if not (member := text_files.get(form)):
            return []
        text = decode_prose(source.read(member), source.place(member), options.encoding)
        # A row of percent signs only rules off a paragraph.
        return [
            row for row in text.partition("CSR:")[2].splitlines() if not _NO_LINE.fullmatch(row)
        ]

    for member in _members(source):
        form, _, number = _stem(member).rpartition("-")
        texts = lines_of(form)[int(number) - 1 : int(number)] if number.isdecimal() else []
        if options.labelled and not texts:
            log.warning("skipped %s: ascii/ has no text for it", source.place(member))
            continue
        root = parse_xml(source.read(member), source.place(member))
        with located(source.place(member)):
            ink = Ink(
                [(point.get("x"), point.get("y")) for point in stroke.iter("Point")]
                for stroke in root.iter("Stroke")
            )
        yield Record(OwnKey(_stem(member)), ink, Transcript(texts[0]) if texts else None, form)


def _members(source: Source) -> Iterator[str]:
    starts = starts_of(source, ".xml")
    return (member for member, start in starts if is_whiteboard(start))


def _stem(member: str) -> str:
    return posixpath.basename(member).partition(".")[0]
