"""Put a language model into a model, or a word list into a model of letters.

A model of letters then reads words. A model for lines gets the ARPA file in place of its own
language model, or with --language beside those of other languages.

example:
  add-lm --arpa=lm.arpa --dev=data/words_dev letters.mdl final.mdl
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.text import read_prose
from hwrkit.lm.arpa import read_arpa
from hwrkit.lm.automaton import Automaton
from hwrkit.system.model_file import save_model
from hwrkit.system.trained import TrainedModel
from hwrkit.text.words import split_words
from hwrkit.training.trainer import Language, trainer_of

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model("MODEL_IN")
    parser.add_argument("model_out", metavar="MODEL_OUT")
    parser.add_argument("--arpa", metavar="FILE", help="from train-lm")
    parser.add_argument(
        "--language",
        dest="code",
        metavar="CODE",
        help="for lines: keep it as one of several, such as fr",
    )
    parser.add_argument("--word-list", metavar="FILE", help="the only words to answer with")
    parser.add_argument("--dev", metavar="DIR", help="words on which to tune search.lm_weight")
    parser.add_encoding()
    parser.add_threads()


def run(args: Namespace) -> None:
    if not (args.arpa or args.word_list):
        raise HwrkitError("there is nothing to add. Give --arpa, --word-list or both.")
    model = searching_model(args)
    dev = DataDir.read(args.dev) if args.dev else None
    words = None
    if args.word_list:
        words = sorted(set(split_words(read_prose(args.word_list, args.encoding))))
    automaton = _automaton(model, args) if args.arpa else None
    language = Language(automaton, args.arpa, words, args.word_list, args.code)
    save_model(trainer_of(model.kind).with_language(model, language, dev), args.model_out)


def _automaton(model: TrainedModel, args: Namespace) -> Automaton:
    automaton = Automaton.of(read_arpa(args.arpa))
    if not (tokens := automaton.tokens_of(model.labels)).any():
        raise HwrkitError(
            f"{args.arpa}: knows none of the model's labels. Give a model of characters."
        )
    if not tokens.all():
        log.warning("%s lacks %d labels, which count as <unk>", args.arpa, (tokens == 0).sum())
    return automaton
