"""Read pages of handwriting, and print their text.

INPUT is a scan or a photo, a TIFF or a PDF, or a folder or an archive of them, or - for stdin.
Given an ALTO or PAGE file, it keeps those lines and fills in their text. Ink, such as InkML, is
grouped into lines. Lines that a person has checked stay as they are.

example:
  read page.jpg
  read --format=alto --output=out pages/
  read --format=csv table.jpg
  read --fields=form.yaml --output=out scans/
"""

import logging
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from hwrkit.cli.arguments import Parser, probability
from hwrkit.cli.page_jobs import ReaderSettings, Tally, part_of, still_to_do
from hwrkit.collection.form_table import FormTable
from hwrkit.collection.inputs import Input
from hwrkit.collection.jobs import FormJob, read_page, row_name
from hwrkit.collection.listing import list_inputs
from hwrkit.collection.results import Results, Target, targets_of
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS
from hwrkit.document.formats.csv_table import as_csv
from hwrkit.errors import HwrkitError
from hwrkit.io.images import suffix_for

log = logging.getLogger(__name__)

_UNREAD = (Page(width=0, height=0),)  # stands for a bad page, so that the others keep their numbers


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_page_reader()
    parser.add_argument("--format", choices=FORMATS, default="text", help="default: text")
    parser.add_output()
    parser.add_overwriting()
    parser.add_argument("--fields", metavar="FORM", help="read the boxes of this form into a CSV")
    parser.add_part()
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
    tally = Tally()
    with _listed(args) as inputs:
        (_read_forms if args.fields else _read_pages)(args, part_of(inputs, args.part), tally)
    tally.finish()


@dataclass(frozen=True)
class _Job:
    """The arguments that a worker needs."""

    settings: ReaderSettings
    format: str
    results: Results | None

    def __call__(self, page: tuple[Target, int]) -> tuple[Page, ...]:
        """Read a page. If it has a file to itself, write that and return nothing."""
        target, number = page
        proofread = self.results.proofread(target.source, number) if self.results else None
        pages = read_page(self.settings.reader, target.source, number, proofread)
        if self.format == "csv" and not any(page.tables for page in pages):
            log.warning("%s: has no table", row_name(target.source, number))
        if not self.results or target.numbers[1:]:
            return pages
        self.results.save(target, pages)
        return ()


@contextmanager
def _listed(args: Namespace) -> Iterator[list[Input]]:
    if args.inputs != ["-"]:
        yield list_inputs(args.inputs, args.output, keeps_books=True)
        return
    with TemporaryDirectory() as folder:
        content = sys.stdin.buffer.read()
        path = Path(folder, f"stdin{suffix_for(content)}")
        path.write_bytes(content)
        yield [Input(str(path), path.name, "stdin", "stdin")]


def _read_pages(args: Namespace, inputs: list[Input], tally: Tally) -> None:
    results = None
    if args.output:
        results = Results(args.output, args.format, args.overwrite, args.discard_corrections)
    job = _Job(ReaderSettings.of(args, "read"), args.format, results)
    targets = _targets(inputs, args.format, tally)
    if results:
        targets = still_to_do(targets, results, args.inputs, tally)
    else:
        _check_printable(inputs, targets, args.format)
    read = tally.results(job, [(each, number) for each in targets for number in each.numbers])
    separator = b""
    for target in targets:
        parts = list(islice(read, len(target.numbers)))
        pages = tuple(page for part in parts for page in part or _UNREAD)
        content = None
        with tally.trying():
            if any(parts) and results:
                results.save(target, pages, is_whole=None not in parts)
            elif any(parts):
                content = FORMATS[args.format].write(
                    Document(pages=pages, name=target.source.place)
                )
        if content is not None and (content or args.format == "text"):
            sys.stdout.buffer.write(separator + content)
            sys.stdout.buffer.flush()
            separator = {"text": b"\f", "csv": b"\r\n"}.get(args.format, b"")
    next(read, None)  # which ends the workers and the progress bar
    if results and args.overwrite:
        for source in inputs:
            results.remove_stale(source)


def _targets(inputs: list[Input], format_name: str, tally: Tally) -> list[Target]:
    targets = []
    for source in inputs:
        tally.pages += 1
        with tally.trying():
            targets += targets_of(source, format_name)
            tally.pages += len(source.numbers) - 1
    return targets


def _check_printable(inputs: list[Input], targets: list[Target], format_name: str) -> None:
    if format_name not in ("text", "json") and len(inputs) > 1:
        raise HwrkitError(f"{len(inputs)} inputs give a file each. Name a folder with --output.")
    if format_name == "pdf" and sys.stdout.isatty():
        raise HwrkitError("a PDF is not for the terminal. Name a folder with --output.")
    if any(target.has_own_image for target in targets):
        raise HwrkitError(f"{inputs[0].place}: gives several files. Use --output.")


def _read_forms(args: Namespace, inputs: list[Input], tally: Tally) -> None:
    others = ("pattern", "words", "set", "part", "segmenter", "language", "min_confidence")
    if args.format not in ("text", "csv") or any(getattr(args, name) for name in others):
        raise HwrkitError(
            "--fields writes one CSV, by the form's settings. Drop the other options."
        )
    job = FormJob(args.fields, args.model)
    header = job.open().header
    pages = [(source, number) for source in inputs for number in source.numbers]
    tally.pages = len(pages)
    table = None
    if args.output:
        path = args.output / f"{Path(args.fields).stem}.csv"
        table = FormTable(path, header, args.overwrite, args.discard_corrections)
        pages = [page for page in pages if table.is_to_do(row_name(*page))]
        if done := tally.pages - len(pages):
            log.info("%d are done already; --overwrite reads them again", done)
    rows = []
    try:
        for row in filter(None, tally.results(job, pages)):
            rows.append(row)
    finally:  # so that Ctrl-C keeps what was read
        if rows and table:
            table.add(rows)
        elif rows:
            print(as_csv([header, *rows]), end="")
