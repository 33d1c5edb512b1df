"""What every corpus reader provides, and the choice among them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import chain, islice
from typing import Protocol, cast

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Ink, Record
from hwrkit.io.transcripts import Transcript, look_like_transcripts, spread_out

# Modules of this package, in the order in which they are tried.
FORMATS = (
    "gnt",
    "pot",
    "unipen",
    "inkml",
    "json_lines",
    "pages",
    "iamondb",
    "zinnia",
    "pylaia",
    "image_list",
    "iam",
    "gt_text",
    "pixel_rows",
    "sd19",
    "images",
    "idx",
)
_RECORDS_TO_LOOK_AT = 2000


@dataclass(frozen=True)
class ReadOptions:
    """What the command line tells a reader. Each reader takes the ones that concern it."""

    labelled: bool = True  # whether labels are needed
    labels: StrPath | None = None
    writers: StrPath | None = None
    level: str | None = None
    y_down: bool = False
    transposed: bool | None = None  # by default, by the name of the file
    skip_bad: bool = False
    encoding: str | None = None
    space_symbol: str | None = None

    def is_transposed(self, name: str) -> bool:
        """Tell whether a file holds its images column by column, as EMNIST's do."""
        is_emnist = re.search(r"(?i)(^|[^a-z])emnist[^/]*$", name)
        return bool(is_emnist) if self.transposed is None else self.transposed


class Reader(Protocol):
    """A module of this package."""

    def detect(self, source: Source) -> bool: ...

    def read(self, source: Source, options: ReadOptions) -> Iterator[Record]: ...


def read_corpora(
    sources: Sequence[Source], options: ReadOptions, format_name: str | None = None
) -> Iterator[Record]:
    """Yield the records of all the sources.

    With several sources, the name of each record starts with its source's number.
    """
    for number, source in enumerate(sources, 1):
        for record in read_corpus(source, options, format_name):
            yield record._replace(name=f"{number}/{record.name}") if len(sources) > 1 else record


def read_corpus(
    source: Source, options: ReadOptions, format_name: str | None = None
) -> Iterator[Record]:
    """Yield the records of one source, in the named format or else the first that detects it."""
    if source.is_single_file and is_image_name(source.given):
        format_name = format_name or "images"  # which spares loading the other readers
    for name in [format_name] if format_name else FORMATS:
        reader = cast(Reader, import_module(f"hwrkit.corpora.{name}"))
        if format_name or reader.detect(source):
            break
    else:
        raise HwrkitError(
            f"{source.given}: holds no samples in a known format ({', '.join(FORMATS)}; "
            "images are PNG, JPEG, JPEG 2000, TIFF, BMP, GIF, WebP, Netpbm, HEIC, AVIF or PDF). "
            "Check the path, or name the format with --format."
        )
    records = reader.read(source, options)
    if not (first := next(records, None)):
        raise HwrkitError(f"{source.given}: holds no samples in the format {name}. Check the path.")
    records = chain([first], records)
    yield from _with_transcripts(records) if isinstance(first.sample, Ink) else records


def _with_transcripts(records: Iterator[Record]) -> Iterator[Record]:
    """Mark the labels of lines as transcripts.

    No format of ink says whether its labels are classes, so the first samples tell.
    """
    first = list(islice(records, _RECORDS_TO_LOOK_AT))
    samples = (first[index].sample for index in spread_out(len(first)))
    are_lines = look_like_transcripts([record.label or "" for record in first], samples)
    for record in chain(first, records):
        yield (
            record._replace(label=Transcript(record.label))
            if are_lines and record.label
            else record
        )
