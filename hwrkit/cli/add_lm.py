"""Put a language model into a model, or a word list into a model of letters.

A model of letters then reads words. A model for lines gets the ARPA file in place of its own
language model.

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
from hwrkit.lm.line_language import LanguageOptions
from hwrkit.lm.ngrams import SPACE
from hwrkit.search.words import spelled
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import AnyModel, save_model
from hwrkit.training import line_tuning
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
    model, dev = searching_model(args), DataDir.read(args.dev) if args.dev else None
    if isinstance(model, LineModel):
        if args.word_list:
            raise HwrkitError(f"{args.model}: reads lines. Give the list to recognize --words.")
        model = replace(model, language=model.language._replace(characters=_automaton(model, args)))
        if not (options := model.system.language).order:
            # So that fine-tuning, too, learns a language model from now on.
            system = replace(model.system, language=replace(options, order=LanguageOptions.order))
            model = replace(model, system=system)
        save_model(line_tuning.calibrate_on(model, dev) if dev else model, args.model_out)
        return
    language = dict(model.language) | (_automaton(model, args)._asdict() if args.arpa else {})
    if args.word_list:
        words = sorted(set(read_prose(args.word_list, args.encoding).split()))
        if not (usable := sum(map(len, spelled(words, model.labels).values()))):
            raise HwrkitError(
                f"{args.word_list}: the model's labels spell none of its words. Check both."
            )
        log.info("the labels spell %d of the %d listed words", usable, len(words))
        language["word_list"] = pack_strings(words)
    model = replace(model, language=language)
    save_model(tune_lm_weight(model, dev) if dev else model, args.model_out)


def _automaton(model: AnyModel, args: Namespace) -> Automaton:
    automaton = Automaton.of(read_arpa(args.arpa))
    if not (tokens := automaton.tokens_of(model.labels)).any():
        raise HwrkitError(
            f"{args.arpa}: knows none of the model's labels. Give a model of characters."
        )
    if " " in model.labels and isinstance(model, LineModel) and not automaton.tokens_of(" ")[0]:
        raise HwrkitError(f"{args.arpa}: has no {SPACE}. Make it with train-lm --running-text.")
    if not tokens.all():
        log.warning("%s lacks %d labels, which count as <unk>", args.arpa, (tokens == 0).sum())
    return automaton
