"""Read files, folders and archives with a model.

Prints KEY, LABEL or TEXT, and CONFIDENCE for each sample, with tabs between them.

example:
  recognize final.mdl digit.png scans/ more.zip
"""

import re
from argparse import Namespace
from collections.abc import Iterator

from hwrkit.cli.arguments import Parser, line_decoder, positive, read_options, searching_model
from hwrkit.corpora.reader import read_corpus
from hwrkit.corpora.source import Source
from hwrkit.errors import located
from hwrkit.io.samples import Sample, in_batches
from hwrkit.io.text import to_token
from hwrkit.search.guesses import Guess
from hwrkit.search.readings import as_json_line
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import for_lines


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_reading()
    parser.add_argument("--nbest", type=positive, default=1, help="guesses on each line")
    parser.add_rejection()
    parser.add_constraints()
    parser.add_switch(
        "--json", "for lines: print JSON Lines, with the place of each word and character"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    model = searching_model(args)
    lines: list[str] = []
    decoder = line_decoder(model, args)
    if args.json:
        with located(args.model):
            for_lines(model, "--json")
    for keys, samples in in_batches(_read_inputs(args)):
        if isinstance(model, LineModel):
            for key, sample in zip(keys, samples, strict=True):
                with located(key):
                    model.system.front_end.check(sample)
            readings = list(model.read(samples, args.nbest, decoder, args.json))
            rankings = [reading.guesses for reading in readings]
        else:
            with located(args.model):
                rankings = model.nbest(samples, args.nbest, args.reject)
        lines += map(as_json_line, keys, readings) if args.json else map(_as_row, keys, rankings)
    # Printed at the end, so that a bad input leaves no partial answer.
    print(*lines, sep="", end="")


def _as_row(key: str, guesses: list[Guess]) -> str:
    fields = (f"{_as_field(label)}\t{confidence:.4f}" for label, confidence in guesses)
    return "\t".join([_as_field(key), *fields]) + "\n"


def _read_inputs(args: Namespace) -> Iterator[tuple[str, Sample]]:
    for source in (Source(path, args.only) for path in args.inputs):
        for record in read_corpus(source, read_options(args), args.format):
            yield source.name_of(record.name), record.sample


def _as_field(text: str) -> str:
    return re.sub(r"[\t\r\n]", lambda found: to_token(found[0]), text)
