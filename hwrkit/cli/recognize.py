"""Read files, folders and archives with a model.

Prints KEY, LABEL and CONFIDENCE for each sample, with tabs between them.

example:
  recognize final.mdl digit.png scans/ more.zip
"""

import re
from argparse import Namespace
from collections.abc import Iterator

from hwrkit.cli.arguments import Parser, positive, read_options, searching_model
from hwrkit.corpora.reader import read_corpus
from hwrkit.corpora.source import Source
from hwrkit.errors import located
from hwrkit.io.samples import Sample, in_batches
from hwrkit.io.text import to_token


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_reading()
    parser.add_argument("--nbest", type=positive, default=1, help="guesses on each line")
    parser.add_rejection()
    parser.add_threads()


def run(args: Namespace) -> None:
    model, lines = searching_model(args), []
    for keys, samples in in_batches(_read_inputs(args)):
        with located(args.model):
            rankings = model.nbest(samples, args.nbest, args.reject)
        for key, guesses in zip(keys, rankings, strict=True):
            fields = (f"{_as_field(label)}\t{confidence:.4f}" for label, confidence in guesses)
            lines.append("\t".join([_as_field(key), *fields]))
    # Printed at the end, so that a bad input leaves no partial answer.
    print(*lines, sep="\n")


def _read_inputs(args: Namespace) -> Iterator[tuple[str, Sample]]:
    for source in (Source(path, args.only) for path in args.inputs):
        for record in read_corpus(source, read_options(args), args.format):
            yield source.name_of(record.name), record.sample


def _as_field(text: str) -> str:
    return re.sub(r"[\t\r\n]", lambda found: to_token(found[0]), text)
