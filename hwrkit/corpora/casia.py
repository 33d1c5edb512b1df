"""What CASIA's offline and online files share."""

import struct
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import IO

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import Record, Sample

REMEDY = "Copy or download the file again."


def read_records(
    source: Source, suffix: str, header: struct.Struct, read_body: Callable[..., tuple[str, Sample]]
) -> Iterator[Record]:
    """Yield the records of CASIA's binary files.

    `read_body` gets the stream and the fields of the header, of which the first is the size.
    """
    for member in source.ending_in(suffix, or_the_only_file=True):
        # A file is named for its writer, as in 1001-f.gnt.
        writer = PurePosixPath(member).name.partition(".")[0].partition("-")[0]
        with source.open(member) as stream:
            offset = 0
            for number, start in enumerate(iter(lambda: stream.read(header.size), b""), 1):
                with located(f"{source.place(member)}, record {number}, byte {offset}"):
                    if len(start) < header.size:
                        raise HwrkitError(f"the file ends inside the record's header. {REMEDY}")
                    fields = header.unpack(start)
                    label, sample = read_body(stream, *fields)
                offset += fields[0]
                yield Record(f"{member}:{number:04}", sample, label, writer)


def read_exactly(stream: IO[bytes], size: int, unit: str) -> bytes:
    if len(data := stream.read(size)) < size:
        raise HwrkitError(f"the file ends after {len(data)} of {size} {unit}. {REMEDY}")
    return data


def gbk_label(tag: bytes) -> str:
    """Decode a tag as its character, or as its bytes in hexadecimal if GBK has none there."""
    try:
        return tag.strip(b"\0").decode("gbk") or tag.hex()
    except UnicodeDecodeError:
        return tag.hex()
