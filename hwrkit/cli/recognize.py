"""Read files, folders and archives with a model.

Prints KEY, LABEL or TEXT, and CONFIDENCE for each sample, with tabs between them.

example:
  recognize final.mdl digit.png scans/ more.zip
"""

import re
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator

from hwrkit.cli.arguments import Parser, constraints, positive, read_options, searching_model
from hwrkit.corpora.reader import read_corpus
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Guess
from hwrkit.document.formats.json_text import as_json_line
from hwrkit.errors import located
from hwrkit.io.samples import Sample, in_batches
from hwrkit.io.text import to_token
from hwrkit.system.kinds import CHARACTERS
from hwrkit.system.lines.model import LineModel
from hwrkit.system.trained import TrainedModel

Answer = Callable[[list[str], list[Sample]], Iterable[str]]  # the rows for a batch


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("inputs", metavar="INPUT", nargs="+")
    parser.add_reading()
    parser.add_argument("--nbest", type=positive, default=1, help="guesses on each line")
    parser.add_rejection()
    parser.add_constraints()
    parser.add_language()
    parser.add_switch(
        "--json", "for lines: print JSON Lines, with the place of each word and character"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    model = searching_model(args)
    answer = _json_rows(model, args) if args.json else _table_rows(model, args)
    lines: list[str] = []
    for keys, samples in in_batches(_read_inputs(args)):
        for key, sample in zip(keys, samples, strict=True):
            with located(key):
                model.check(sample)
        with located(args.model):
            lines += answer(keys, samples)
    # Printed at the end, so that a bad input leaves no partial answer.
    print(*lines, sep="", end="")


def _table_rows(model: TrainedModel, args: Namespace) -> Answer:
    pattern, words = constraints(args)
    with located(args.words or args.model):
        rank = model.ranker(pattern, words, args.reject)
    return lambda keys, samples: map(_as_row, keys, rank(samples, args.nbest))


def _json_rows(given: TrainedModel, args: Namespace) -> Answer:
    pattern, words = constraints(args)
    with located(args.model):
        model = LineModel.expected(given, "--json")
        if args.reject:
            raise model.kind.refusal("--reject", CHARACTERS)
    with located(args.words or args.model):
        decoder = model.decoder(pattern, words)
    return lambda keys, samples: map(as_json_line, keys, model.read(samples, args.nbest, decoder))


def _as_row(key: str, guesses: list[Guess]) -> str:
    fields = (f"{_as_field(label)}\t{confidence:.4f}" for label, confidence in guesses)
    return "\t".join([_as_field(key), *fields]) + "\n"


def _read_inputs(args: Namespace) -> Iterator[tuple[str, Sample]]:
    for source in (Source(path, args.only) for path in args.inputs):
        for record in read_corpus(source, read_options(args), args.format):
            yield source.name_of(record.name), record.sample


def _as_field(text: str) -> str:
    return re.sub(r"[\t\r\n]", lambda found: to_token(found[0]), text)
