"""UNIPEN 1.0: a file, a folder, or Train-R01/V07's archive as it is.

component   a .PEN_DOWN or .PEN_UP block that has points, counted from 0 in each set
segment     a level of the hierarchy, ranges of components and points, a quality and a label
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from pathlib import PurePosixPath

import numpy as np

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.corpora.unipen_text import Corpus, Statement, as_written
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import MAX_POINTS, Ink, Record
from hwrkit.kernels.arrays import Array

log = logging.getLogger(__name__)

_SUFFIXES = (".dat", ".unp", ".unipen")
_SIGN = re.compile(
    rb"(^|[\r\n\xbf\xfe\xff])\.(VERSION|SEGMENT|PEN_DOWN|COORD|INCLUDE|DATA_SOURCE)\b"
)
_SEGMENT = re.compile(
    r'\s*([^\s"]+)\s*([^\s"]*)[^"]*(?:"((?:[^"\\]|\\.)*)"|(?P<open>"))?', re.DOTALL
)
_END = r"([0-9]{1,9})(?::([0-9]{1,9}))?"
_RANGE = re.compile(f"{_END}(?:-{_END})?")


@dataclass
class _Component:
    statement: Statement
    channels: list[str] | None
    stretch: float  # of y, to make the tablet's two resolutions equal

    @cached_property
    def points(self) -> Array:
        body = self.statement.body.strip()
        width = len(self.channels or body.partition("\n")[0].split())
        try:
            table = np.array(body.split(), np.float64).reshape(-1, width)
            return table[:, [(self.channels or "XY").index(name) for name in "XY"]] * (
                1,
                self.stretch,
            )
        except (ValueError, IndexError):
            raise HwrkitError(
                f"{self.statement.place}: the points are not rows of "
                f"{' '.join(self.channels or 'XY')}. Correct them, or .COORD."
            ) from None


@dataclass
class _Set:
    components: list[_Component] = field(default_factory=list)
    segments: list[tuple[Statement, str | None]] = field(default_factory=list)  # with the writer
    components_before: list[int] = field(default_factory=list)  # each segment

    @cached_property
    def implied_ranges(self) -> dict[int, str]:
        """For segments without a range: the ink up to the next segment of the same level.

        If no ink follows the last one, they come after their ink, which is that since the last.
        """
        by_level = defaultdict(list)
        ranges = {}
        for index, (segment, _) in enumerate(self.segments):
            by_level[_fields(segment)[0]].append(index)
        for indices in by_level.values():
            marks = [self.components_before[index] for index in indices]
            come_first = marks[-1] < len(self.components) or not marks[0]
            marks = [*marks, len(self.components)] if come_first else [0, *marks]
            for index, (first, end) in zip(indices, pairwise(marks), strict=True):
                ranges[index] = f"{first}-{end - 1}" if first < end else "1-0"
        return ranges


def detect(source: Source) -> bool:
    for member in source.ending_in(*_SUFFIXES, or_the_only_file=True)[:20]:
        with source.open(member) as stream:
            if _SIGN.search(stream.read(1 << 16).replace(b"\0", b"")):
                return True
    return False


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    corpus = Corpus(source)
    for member in source.ending_in(*_SUFFIXES, or_the_only_file=True):
        if "include" not in PurePosixPath(member).parts[:-1]:
            yield from _read_file(corpus, member, options)


def _read_file(corpus: Corpus, member: str, options: ReadOptions) -> Iterator[Record]:
    sets, hierarchy = _gather(corpus.statements(member))
    levels = [_fields(segment)[0] for part in sets for segment, _ in part.segments]
    if not levels and not options.labelled and (part := sets[-1]).components:
        whole = Statement(
            "SEGMENT", f"FILE 0-{len(part.components) - 1}", corpus.files.place(member), 1
        )
        part.segments = [(whole, None)]
        levels = ["FILE"]
    known = ["CHARACTER", "CHAR", *reversed(hierarchy), *levels]
    level = options.level or next((name for name in known if name in levels), "")
    segments = ((part, i, *each) for part in sets for i, each in enumerate(part.segments))
    for number, (part, index, segment, writer) in enumerate(segments, 1):
        found, ranges, label = _fields(segment)
        if found.upper() != level.upper():
            continue
        if ranges in ("?", ""):
            ranges = part.implied_ranges[index]
        strokes = _strokes(part.components, ranges, segment)
        if strokes is None and corpus.missing:
            name, place = corpus.missing.popitem()
            raise HwrkitError(
                f"{place}: {name}, which holds the ink, is missing. Give the whole corpus."
            )
        if strokes is None or (options.labelled and not label):
            cause = "it has no label" if strokes else f"{ranges} is out of range"
            log.warning("%s: skipped the segment, since %s", segment.place, cause)
            continue
        with located(segment.place):
            ink = Ink([stroke * (1, 1 if options.y_down else -1) for stroke in strokes])
        yield Record(f"{member}:{number:04}", ink, label, _writer(corpus.path_of(member), writer))
    for name, place in corpus.missing.items():
        log.warning("%s: %s is missing, but no ink is", place, name)


def _gather(statements: Iterator[Statement]) -> tuple[list[_Set], list[str]]:
    sets = [_Set()]
    hierarchy = []
    channels = None
    writer = None
    resolutions: dict[str, float] = {}
    for statement in _with_whole_blocks(statements):
        keyword, body = statement[:2]
        if keyword in ("PEN_DOWN", "PEN_UP"):
            if body and not body.isspace():
                sets[-1].components.append(_Component(statement, channels, _stretch(resolutions)))
        elif keyword == "SEGMENT":
            sets[-1].segments.append((statement, writer))
            sets[-1].components_before.append(len(sets[-1].components))
        elif found := re.fullmatch(r"([XY])_POINTS_PER_(INCH|MM)", keyword):
            with suppress(ValueError, IndexError):
                resolutions[found[1]] = float(body.split()[0]) * (25.4 if found[2] == "MM" else 1)
        elif keyword == "START_SET" and sets[-1].components:
            sets.append(_Set())
        elif keyword == "COORD":
            channels = body.split()
        elif keyword == "HIERARCHY":
            hierarchy = body.split()
        elif keyword == "WRITER_ID":
            writer = as_written(body.strip().partition("\n")[0].strip()) or None
    return sets, hierarchy


def _with_whole_blocks(statements: Iterator[Statement]) -> Iterator[Statement]:
    """Join the blocks that a pause splits.

    The points after a .DT, which marks a pause, go on with the block that it interrupts.
    """
    pen = None
    bodies = []
    for statement in chain(statements, [Statement("", "", "", 0)]):
        if pen and statement.keyword == "DT":
            bodies += statement.body.split(maxsplit=1)[1:]
            continue
        if pen:
            yield pen._replace(body="\n".join(bodies))
        pen = statement if statement.keyword in ("PEN_DOWN", "PEN_UP") else None
        bodies = [statement.body]
        if not pen:
            yield statement


def _stretch(resolutions: dict[str, float]) -> float:
    across, down = (resolutions.get(axis, 0) for axis in "XY")
    return across / down if 0 < down < 100 * across < 10_000 * down else 1


def _fields(segment: Statement) -> tuple[str, str, str | None]:
    """Split a segment into its level, its ranges and its label."""
    fields = _SEGMENT.match(segment.body)
    if not fields or fields["open"]:
        raise HwrkitError(
            f'{segment.place}: not LEVEL RANGES QUALITY "LABEL". Correct the segment.'
        )
    escapes = {"t": "\t", "n": "\n"}
    label = re.sub(r"\\(.)", lambda found: escapes.get(found[1], found[1]), fields[3] or "")
    return fields[1], fields[2], as_written(label) or None


def _strokes(components: list[_Component], ranges: str, segment: Statement) -> list[Array] | None:
    """Cut out the strokes of a segment, or give None if a range leaves the set.

    Both ends of a range belong to it.
    """
    strokes = []
    total = 0
    for text in ranges.split(","):
        if not (found := _RANGE.fullmatch(text)):
            raise HwrkitError(
                f"{segment.place}: '{text}' is not a range. Write one like 4-5 or 4:10-5:20."
            )
        first, start, last, stop = found.groups() if found[3] else found.groups()[:2] * 2
        if not int(first) <= int(last) < len(components):
            return None
        for index in range(int(first), int(last) + 1):
            total += 1
            if components[index].statement.keyword == "PEN_DOWN":
                points = components[index].points
                points = points[: int(stop) + 1] if stop and index == int(last) else points
                strokes.append(points[int(start) :] if start and index == int(first) else points)
                total += len(strokes[-1])
            if total > MAX_POINTS:
                raise HwrkitError(f"{segment.place}: spans over {MAX_POINTS:,} points. Split it.")
    return strokes


def _writer(path: str, writer: str | None) -> str | None:
    """Name a file's writer.

    Under data/<category>/<contributor>/, ids are unique only within the contributor.
    """
    found = re.search(r"(?:^|/)data/[^/]+/([^/]+)/", path)
    if not (found and writer):
        return writer
    # IBM's ids start with a session.
    return f"{found[1]}-{writer.rpartition('-')[2] if found[1] == 'ibm' else writer}"
