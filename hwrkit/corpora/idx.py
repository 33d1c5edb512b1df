"""IDX, the format of MNIST and its relatives, plain or compressed.

A file opens with two zero bytes, a type code and the number of axes. The length of each axis
follows as a big-endian int32, and then the values. Images are (count, rows, columns) bytes.
Labels are a vector of integers. QMNIST's are a matrix that starts class, partition, writer.
"""

import math
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import MAX_MEMBER_BYTES, Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath
from hwrkit.io.samples import Record, as_image, check_image_size
from hwrkit.kernels.arrays import Array

_INTEGER_TYPES = {0x08: "u1", 0x09: "i1", 0x0B: ">i2", 0x0C: ">i4"}
_FLOAT_TYPES = {0x0D: ">f4", 0x0E: ">f8"}
_IMAGES_NAME = re.compile(r"images([-._])idx3")
_QMNIST_WRITER_COLUMN = 2
_MAX_GZIP_RATIO = 1032
_GET_AGAIN = "Copy or download it again."


def detect(source: Source) -> bool:
    if not source.is_single_file:
        return any(map(_IMAGES_NAME.search, source.members))
    with source.open(source.members[0]) as stream:
        start = stream.read(3)
    types = [b"\0\0%c" % code for code in _INTEGER_TYPES | _FLOAT_TYPES]
    return start in types or bool(_IMAGES_NAME.search(source.members[0]))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    member = _images_member(source)
    place = source.place(member)
    with source.open(member) as stream:
        with located(place):
            count, height, width = _read_images_header(stream, source)
        labels, writers = _read_annotations(source, member, options, count)
        prefix = re.split(r"[-._]?images|\.", Path(member).name)[0] or "image"
        for index in range(count):
            pixels = stream.read(height * width)
            if len(pixels) < height * width:
                raise HwrkitError(f"{place}: ends after {index} of {count} images. {_GET_AGAIN}")
            image = as_image(np.frombuffer(pixels, np.uint8).reshape(height, width))
            yield Record(
                f"{prefix}-{index:0{len(str(count))}}",
                np.ascontiguousarray(image.T) if options.is_transposed(member) else image,
                labels[index] if labels else None,
                writers[index] if writers else None,
            )
        if stream.read(1):
            raise HwrkitError(f"{place}: goes on after its {count} images. {_GET_AGAIN}")


def _images_member(source: Source) -> str:
    found = [name for name in source.members if source.is_single_file or _IMAGES_NAME.search(name)]
    if len(found) != 1:
        raise HwrkitError(
            f"{source.given}: holds {len(found)} IDX image files ({', '.join(found[:4])}). "
            "Give the path of one."
        )
    return found[0]


def _read_header(stream: IO[bytes]) -> tuple[np.dtype[np.generic], tuple[int, ...]]:
    magic = stream.read(4)
    types = _INTEGER_TYPES | _FLOAT_TYPES
    if len(magic) < 4 or magic[:2] != b"\0\0" or magic[2] not in types:
        raise HwrkitError(f"does not start as an IDX file does. {_GET_AGAIN}")
    lengths = stream.read(4 * magic[3])
    if len(lengths) < 4 * magic[3]:
        raise HwrkitError(f"ends inside its header. {_GET_AGAIN}")
    return np.dtype(types[magic[2]]), struct.unpack(f">{magic[3]}I", lengths)


def _read_images_header(stream: IO[bytes], source: Source) -> tuple[int, ...]:
    dtype, shape = _read_header(stream)
    if dtype != np.uint8 or len(shape) != 3:
        raise HwrkitError(
            f"holds {len(shape)}-D {dtype.name}, and images are 3-D uint8. Give the images file."
        )
    check_image_size(*shape[1:])
    if source.is_single_file and math.prod(shape) > source.path.stat().st_size * _MAX_GZIP_RATIO:
        raise HwrkitError(f"is far too short for the {shape[0]:,} images it claims. {_GET_AGAIN}")
    return shape


def _read_annotations(
    source: Source, member: str, options: ReadOptions, count: int
) -> tuple[list[str], list[str]]:
    labels = np.empty(0)
    writers = np.empty(0)
    if options.labelled:
        where = _whole(options.labels) if options.labels else _labels_beside(source, member)
        labels = _read_integers(*where, count)[:, 0]
    if options.writers:
        rows = _read_integers(*_whole(options.writers), count)
        is_qmnist = rows.shape[1] > _QMNIST_WRITER_COLUMN
        if is_qmnist and options.labelled and (rows[:, 0] != labels).any():
            raise HwrkitError(f"{options.writers}: describes other digits. Give the matching file.")
        writers = rows[:, _QMNIST_WRITER_COLUMN if is_qmnist else 0]
    return list(map(str, labels.tolist())), list(map(str, writers.tolist()))


def _whole(path: StrPath) -> tuple[Source, str]:
    return Source(path), Path(path).name


def _labels_beside(source: Source, member: str) -> tuple[Source, str]:
    plain = _IMAGES_NAME.sub(r"labels\1idx1", member).removesuffix(".gz").removesuffix(".xz")
    for name in (plain, f"{plain}.gz", f"{plain}.xz") if _IMAGES_NAME.search(member) else ():
        if source.is_single_file and source.path.with_name(name).is_file():
            return _whole(source.path.with_name(name))
        if name in source.members:
            return source, name
    raise HwrkitError(
        f"{source.place(member)}: has no labels file beside it. Pass --labels or --unlabelled."
    )


def _read_integers(source: Source, member: str, count: int) -> Array:
    """Read a (count, columns) matrix."""
    with source.open(member) as stream, located(source.place(member)):
        dtype, shape = _read_header(stream)
        size = math.prod(shape) * dtype.itemsize
        if dtype.kind == "f" or len(shape) not in (1, 2) or 0 in shape[1:]:
            raise HwrkitError(f"holds {len(shape)}-D {dtype.name}, not labels. Give a labels file.")
        if shape[0] != count:
            raise HwrkitError(f"has {shape[0]} rows for {count} images. Give the matching file.")
        if size > MAX_MEMBER_BYTES:
            raise HwrkitError(f"claims to hold {size:,} bytes of labels. {_GET_AGAIN}")
        data = b"".join(stream.read(1 << 20) for _ in range((size >> 20) + 1))
        if len(data) != size:
            raise HwrkitError(f"is not as long as its header says. {_GET_AGAIN}")
    return np.frombuffer(data, dtype).reshape(count, math.prod(shape[1:]))
