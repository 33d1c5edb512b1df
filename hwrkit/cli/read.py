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
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from hwrkit.cli.arguments import Parser, explain, line_decoder, searching_model
from hwrkit.corpora.documents import FIRST_OF_SEVERAL, Document, list_documents
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import atomic_write
from hwrkit.kernels.threads import thread_count
from hwrkit.page.formats import SUFFIXES, files_of
from hwrkit.runners.processes import outcomes
from hwrkit.runners.progress import progress
from hwrkit.system.model_file import for_lines
from hwrkit.system.page_reader import PageReader

log = logging.getLogger(__name__)

R = TypeVar("R")


def add_arguments(parser: Parser) -> None:
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_page_model()
    parser.add_argument("--format", choices=SUFFIXES, default="text", help="default: text")
    parser.add_argument("--output", metavar="DIR", type=Path, help="write a file for each there")
    parser.add_switch("--overwrite", "default: skip the inputs whose files are in DIR")
    parser.add_argument("--fields", metavar="FORM", help="read the boxes of this form into a CSV")
    parser.add_argument("--part", metavar="I/N", help="read only the I-th of each N inputs")
    parser.add_constraints()
    parser.add_threads()


def run(args: Namespace) -> None:
    documents = _part(list_documents(args.inputs, args.output), args.part)
    if args.output and args.output.exists() and not args.output.is_dir():
        raise HwrkitError(f"{args.output}: is a file. Give --output a folder.")
    if args.fields:
        _read_forms(args, documents)
        return
    job = _Job(args.model, tuple(args.set), args.pattern, args.words, args.format, args.output)
    _reader.cache_clear()
    _reader(job)  # so that a bad model is refused once
    if args.output:
        documents = _still_to_do(documents, args)
    elif args.format not in ("text", "json") and len(documents) > 1:
        raise HwrkitError(f"{len(documents)} inputs give a file each. Name a folder with --output.")
    elif args.format == "pdf" and sys.stdout.isatty():
        raise HwrkitError("a PDF is not for the terminal. Name a folder with --output.")
    for number, content in enumerate(_results(job, documents)):
        is_parted = number and args.format == "text" and not args.output
        sys.stdout.buffer.write(b"\f" * is_parted + content)
        sys.stdout.buffer.flush()


@dataclass(frozen=True)
class _Job:
    """The arguments that a worker needs."""

    model: str
    set: tuple[str, ...]
    pattern: str | None
    words: str | None
    format: str
    output: Path | None

    def __call__(self, document: Document) -> bytes:
        """Writes the files, or else returns the one for stdout."""
        files = files_of(document, _reader(self).read_document(document), self.format)
        for ending, content in files:
            if not self.output:
                if ending != SUFFIXES[self.format]:
                    raise HwrkitError(f"{document.place}: gives several files. Use --output.")
                return content
            path = self.output / (document.stem + ending)
            if not (ending.endswith(".png") and path.exists()):
                with atomic_write(path) as stream:
                    stream.write(content)
        return b""


@lru_cache(1)
def _reader(job: _Job) -> PageReader:
    args = Namespace(**vars(job))
    model = searching_model(args)
    with located(job.model):
        lines = for_lines(model, "read")
    return PageReader(lines, line_decoder(lines, args))


def _results(work: Callable[[Document], R], documents: Sequence[Document]) -> Iterator[R]:
    """Names each bad document at once, and fails when the others are done."""
    failed = 0
    for outcome in progress(outcomes(work, documents, thread_count()), "pages", len(documents)):
        if not isinstance(outcome, Exception):
            yield outcome
        elif len(documents) == 1:
            raise outcome
        else:
            failed += 1
            log.error("%s", explain(outcome))
    if failed:
        raise HwrkitError(f"{failed} of {len(documents)} inputs could not be read. See above.")


def _part(documents: list[Document], part: str | None) -> list[Document]:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", part or "1/1")
    if not found or not 0 < int(found[1]) <= int(found[2]):
        raise HwrkitError(f"--part is {part}. Give a job and the number of jobs, as in 2/8.")
    return documents[int(found[1]) - 1 :: int(found[2])]


def _still_to_do(documents: list[Document], args: Namespace) -> list[Document]:
    suffix, left = SUFFIXES[args.format], []
    stems = Counter(document.stem for document in documents)
    for document in documents:
        target = args.output / (document.stem + suffix)
        if stems[document.stem] > 1:
            raise HwrkitError(f"{target}: two inputs have this name. Give their common folder.")
        is_itself = target.resolve() == Path(document.place).resolve()
        # In a folder, a file that is its own target is one that an earlier run wrote.
        is_meant = args.overwrite or document.place in args.inputs
        if is_itself and is_meant and not (args.overwrite and args.format == "alto"):
            raise HwrkitError(f"{target}: is the input itself. Give --output another folder.")
        first_page = args.output / (document.stem + FIRST_OF_SEVERAL + suffix)
        is_split = suffix == ".xml" and document.stem + FIRST_OF_SEVERAL not in stems
        if args.overwrite or not (target.exists() or (is_split and first_page.exists())):
            left.append(document)
    if len(left) < len(documents):
        log.info("%d are done already; --overwrite reads them again", len(documents) - len(left))
    return left


def _read_forms(args: Namespace, documents: list[Document]) -> None:
    from hwrkit.system.form_reader import FormJob, as_csv

    if args.format != "text" or args.pattern or args.words or args.set or args.part:
        raise HwrkitError(
            "--fields writes one CSV, by the form's settings. Drop the other options."
        )
    job, rows = FormJob(args.fields, args.model), []
    header = job.open().header
    try:
        for found in _results(job, documents):
            rows += found
    finally:
        if rows and args.output:
            with atomic_write(args.output / f"{Path(args.fields).stem}.csv") as stream:
                # Without the mark, Excel takes the file for a code page.
                stream.write(as_csv([header, *rows]).encode("utf-8-sig", "replace"))
        elif rows:
            print(as_csv([header, *rows]), end="")
