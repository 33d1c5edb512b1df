"""Train a character n-gram model on plain text, and write it as ARPA.

By default it learns single words, for a model of letters. For lines, give --running-text.

example:
  train-lm --order=3 pride-and-prejudice.txt lm.arpa
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.lm.arpa import write_arpa
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.prose import read_sentences
from hwrkit.text.words import split_words

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("texts", metavar="TEXT", nargs="+")
    parser.add_argument("arpa", metavar="ARPA_OUT")
    parser.add_argument("--order", type=positive, default=3, help="default: 3")
    parser.add_argument("--smoothing", choices=("kneser-ney", "none"), default="kneser-ney")
    parser.add_argument("--max-ngrams", type=positive, help="prune it to at most so many")
    parser.add_prose()


def run(args: Namespace) -> None:
    sentences = [
        sentence
        for path in args.texts
        for sentence in read_sentences(path, args.running_text, args.keep_case, args.encoding)
    ]
    smooths = args.smoothing != "none"
    model = estimate(
        Sentences.of_characters(sentences), args.order, args.max_ngrams, smooths
    ).ngrams()
    write_arpa(model, args.arpa)
    log.info(
        "%d n-grams from %d words", len(model.entries), sum(len(split_words(s)) for s in sentences)
    )
