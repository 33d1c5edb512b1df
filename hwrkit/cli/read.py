"""Read pages of handwriting, and print their text.

INPUT is a scan or a photo, a TIFF or a PDF, or a folder or an archive of them. Given an ALTO or
PAGE file, it keeps those lines and fills in their text. Ink, such as InkML, is grouped into lines.

example:
  read page.jpg
  read --format=alto --output=out pages/
  read --fields=form.yaml --output=out scans/
"""

import logging
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from hwrkit.cli.arguments import Parser, explain, page_reader, probability
from hwrkit.collection.inputs import Input, list_inputs
from hwrkit.collection.jobs import FormJob, read_input
from hwrkit.collection.results import files_of, still_to_do
from hwrkit.document.formats import FORMATS
from hwrkit.document.formats.csv_table import as_csv
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write
from hwrkit.kernels.threads import thread_count
from hwrkit.reading.pages import PageReader
from hwrkit.runners.processes import outcomes
from hwrkit.runners.progress import progress

log = logging.getLogger(__name__)

R = TypeVar("R")


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_page_reader()
    parser.add_argument("--format", choices=FORMATS, default="text", help="default: text")
    parser.add_argument("--output", metavar="DIR", type=Path, help="write a file for each there")
    parser.add_switch("--overwrite", "default: skip the inputs whose files are in DIR")
    parser.add_argument("--fields", metavar="FORM", help="read the boxes of this form into a CSV")
    parser.add_argument("--part", metavar="I/N", help="read only the I-th of each N inputs")
    parser.add_argument(
        "--min-confidence",
        metavar="P",
        type=probability,
        default=0.0,
        help="leave out the lines that are less sure than this; default: 0",
    )
    parser.add_constraints()
    parser.add_threads()


def run(args: Namespace) -> None:
    inputs = _part(list_inputs(args.inputs, args.output), args.part)
    if args.output and args.output.exists() and not args.output.is_dir():
        raise HwrkitError(f"{args.output}: is a file. Give --output a folder.")
    if args.fields:
        _read_forms(args, inputs)
        return
    job = _Job(
        model=args.model,
        set=tuple(args.set),
        segmenter=args.segmenter,
        language=args.language,
        min_confidence=args.min_confidence,
        pattern=args.pattern,
        words=args.words,
        format=args.format,
        output=args.output,
    )
    _reader.cache_clear()
    _reader(job)  # so that a bad model is refused once
    if args.output:
        inputs = still_to_do(inputs, args.output, args.format, args.overwrite, args.inputs)
    elif args.format not in ("text", "json") and len(inputs) > 1:
        raise HwrkitError(f"{len(inputs)} inputs give a file each. Name a folder with --output.")
    elif args.format == "pdf" and sys.stdout.isatty():
        raise HwrkitError("a PDF is not for the terminal. Name a folder with --output.")
    for number, content in enumerate(_results(job, inputs)):
        if number and args.format == "text" and not args.output:
            sys.stdout.buffer.write(b"\f")
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


@dataclass(frozen=True)
class _Job:
    """The arguments that a worker needs."""

    model: str
    set: tuple[str, ...]
    segmenter: str | None
    language: str | None
    min_confidence: float
    pattern: str | None
    words: str | None
    format: str
    output: Path | None

    def __call__(self, source: Input) -> bytes:
        """Write an input's files, or without `output` return the one for stdout."""
        for ending, content in files_of(source, read_input(_reader(self), source), self.format):
            if not self.output:
                if ending != FORMATS[self.format].suffix:
                    raise HwrkitError(f"{source.place}: gives several files. Use --output.")
                return content
            path = self.output / (source.stem + ending)
            if not (ending.endswith(".png") and path.exists()):
                with atomic_write(path) as stream:
                    stream.write(content)
        return b""


@lru_cache(1)
def _reader(job: _Job) -> PageReader:
    return replace(page_reader(Namespace(**vars(job)), "read"), min_confidence=job.min_confidence)


def _results(work: Callable[[Input], R], inputs: Sequence[Input]) -> Iterator[R]:
    """Yield each input's result. A bad input is named at once, and fails the run at its end."""
    failed = 0
    for outcome in progress(outcomes(work, inputs, thread_count()), "pages", len(inputs)):
        if not isinstance(outcome, Exception):
            yield outcome
        elif len(inputs) == 1:
            raise outcome
        else:
            failed += 1
            log.error("%s", explain(outcome))
    if failed:
        raise HwrkitError(f"{failed} of {len(inputs)} inputs could not be read. See above.")


def _part(inputs: list[Input], part: str | None) -> list[Input]:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", part or "1/1")
    if not found or not 0 < int(found[1]) <= int(found[2]):
        raise HwrkitError(f"--part is {part}. Give a job and the number of jobs, as in 2/8.")
    return inputs[int(found[1]) - 1 :: int(found[2])]


def _read_forms(args: Namespace, inputs: list[Input]) -> None:
    others = (
        args.pattern,
        args.words,
        args.set,
        args.part,
        args.segmenter,
        args.language,
        args.min_confidence,
    )
    if args.format != "text" or any(others):
        raise HwrkitError(
            "--fields writes one CSV, by the form's settings. Drop the other options."
        )
    job = FormJob(args.fields, args.model)
    header = job.open().header
    rows = []
    try:
        for found in _results(job, inputs):
            rows += found
    finally:
        if rows and args.output:
            with atomic_write(args.output / f"{Path(args.fields).stem}.csv") as stream:
                # Without the mark, Excel takes the file for a code page.
                stream.write(as_csv([header, *rows]).encode("utf-8-sig", "replace"))
        elif rows:
            print(as_csv([header, *rows]), end="")
