"""CASIA's offline characters: `.gnt` files, each with one writer's samples, loose or zipped.

A record is little-endian: uint32 size, a GBK character in two bytes, uint16 width, uint16 height,
and the rows of grey values, with 255 as paper.
"""

import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from hwrkit.corpora.casia import REMEDY, gbk_label, read_exactly, read_records
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.samples import Record, check_image_size
from hwrkit.kernels.arrays import Array

_HEADER = struct.Struct("<I2sHH")


def detect(source: Source) -> bool:
    return bool(source.ending_in(".gnt"))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    return read_records(source, ".gnt", _HEADER, _read_body)


def _read_body(
    stream: IO[bytes], size: int, tag: bytes, width: int, height: int
) -> tuple[str, Array]:
    if size != _HEADER.size + width * height:
        raise HwrkitError(
            f"a record of {size} bytes cannot hold {width} x {height} pixels. {REMEDY}"
        )
    check_image_size(height, width)
    pixels = read_exactly(stream, width * height, "pixels")
    return gbk_label(tag), np.frombuffer(pixels, np.uint8).reshape(height, width)
