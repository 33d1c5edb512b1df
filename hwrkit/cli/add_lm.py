"""Put a language model or a word list into a model of letters, so that it reads words.

example:
  add-lm --arpa=lm.arpa --dev=data/words_dev letters.mdl final.mdl
"""

import logging
from argparse import Namespace
from dataclasses import replace

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.text import read_prose
from hwrkit.kernels.arrays import pack_strings
from hwrkit.lm.arpa import read_arpa
from hwrkit.lm.automaton import Automaton
from hwrkit.search.words import spelled
from hwrkit.system.model_file import save_model
from hwrkit.training.lm_weight import tune_lm_weight

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model("MODEL_IN")
    parser.add_argument("model_out", metavar="MODEL_OUT")
    parser.add_argument("--arpa", metavar="FILE", help="from train-lm")
    parser.add_argument("--word-list", metavar="FILE", help="the only words to answer with")
    parser.add_argument("--dev", metavar="DIR", help="words on which to tune search.lm_weight")
    parser.add_encoding()
    parser.add_threads()


def run(args: Namespace) -> None:
    if not (args.arpa or args.word_list):
        raise HwrkitError("there is nothing to add. Give --arpa, --word-list or both.")
    model = searching_model(args)
    language = dict(model.language)
    if args.arpa:
        automaton = Automaton.of(read_arpa(args.arpa))
        if not (tokens := automaton.tokens_of(model.labels)).any():
            raise HwrkitError(
                f"{args.arpa}: knows none of the model's labels. Give a model of characters."
            )
        if not tokens.all():
            log.warning("%s lacks %d labels, which count as <unk>", args.arpa, (tokens == 0).sum())
        language |= automaton._asdict()
    if args.word_list:
        words = sorted(set(read_prose(args.word_list, args.encoding).split()))
        if not (usable := sum(map(len, spelled(words, model.labels).values()))):
            raise HwrkitError(
                f"{args.word_list}: the model's labels spell none of its words. Check both."
            )
        log.info("the labels spell %d of the %d listed words", usable, len(words))
        language["word_list"] = pack_strings(words)
    model = replace(model, language=language)
    save_model(
        (tune_lm_weight(model, DataDir.read(args.dev)) if args.dev else model), args.model_out
    )
