"""CASIA's online characters: `.pot` files, each with one writer's samples, loose or zipped.

A record is little-endian: uint16 size, a GBK character with its two bytes swapped and two zeros,
uint16 strokes, and then points of int16 x and y. (-1, 0) ends a stroke, and (-1, -1) the sample.
"""

import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from hwrkit.corpora.casia import REMEDY, gbk_label, read_exactly, read_records
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.samples import Ink, Record

_HEADER = struct.Struct("<H2s2xH")
_END_OF_STROKE = 0xFFFF  # (-1, 0) as one number


def detect(source: Source) -> bool:
    return bool(source.ending_in(".pot"))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    return read_records(source, ".pot", _HEADER, _read_body)


def _read_body(stream: IO[bytes], size: int, tag: bytes, count: int) -> tuple[str, Ink]:
    if size <= _HEADER.size or size % 4:
        raise HwrkitError(f"a record of {size} bytes cannot hold whole points. {REMEDY}")
    points = np.frombuffer(read_exactly(stream, size - _HEADER.size, "bytes"), "<i2").reshape(-1, 2)
    is_end = points.view("<u4")[:, 0] == _END_OF_STROKE
    if np.count_nonzero(is_end) != count or points[-1].tolist() != [-1, -1]:
        raise HwrkitError(f"the record does not hold its {count} strokes. {REMEDY}")
    rows = np.ones((len(points) - 1, 3))
    rows[:, :2] = points[:-1]
    rows[1:, 2] = is_end[:-2]
    return gbk_label(tag[::-1]), Ink.from_points(rows[~is_end[:-1]])
