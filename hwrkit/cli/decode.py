"""Label the samples of a data directory, or a table of features.

Writes a line of KEY LABEL for each sample, or with a model for lines KEY WORD WORD ... If the
directory has utt2word, it writes KEY LETTER LETTER ... for each word, with the help of the model's
language model.

example:
  decode --nbest=3 --nbest-file=nbest --scores=ark:scores.ark final.mdl data/test hyp
"""

import logging
import math
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from typing import IO

import numpy as np

from hwrkit.cli.arguments import Parser, line_decoder, positive, searching_model
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.io.specifiers import is_specifier
from hwrkit.io.streams import open_output
from hwrkit.io.tables import TableWriter, write_table
from hwrkit.io.text import format_text_table, to_token
from hwrkit.kernels.arrays import Array
from hwrkit.search.readings import Reading, as_ctm
from hwrkit.search.words import by_word
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import AnyModel, for_characters, for_lines
from hwrkit.system.pipeline import decode_lines, open_features

log = logging.getLogger(__name__)

Scored = Iterable[tuple[list[str], Array, Array]]  # keys, scores, probabilities
Decoded = Iterator[
    tuple[str, Iterable[str], Iterable[tuple[str, float]]]
]  # key, hypothesis, n-best


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("source", metavar="DATA_DIR|FEATS_RSPECIFIER")
    parser.add_argument("hyp", metavar="HYP", nargs="?", default="-", help="default: stdout")
    parser.add_argument("--ref", metavar="FILE", help="write the references in the form of HYP")
    parser.add_argument(
        "--nbest-file", metavar="FILE", help="write lines of KEY LABEL CONFIDENCE LABEL ..."
    )
    parser.add_argument("--nbest", type=positive, help="guesses on such a line; default: 5")
    parser.add_argument(
        "--scores",
        metavar="WSPECIFIER",
        help="write a vector of scores, in model-info's order; for lines, a matrix of frames",
    )
    parser.add_argument(
        "--unit",
        choices=("log", "probability", "bits", "nrc"),
        default="log",
        help="of the scores; default: natural log",
    )
    parser.add_argument(
        "--ctm",
        metavar="FILE",
        help="for lines: write KEY 1 LEFT WIDTH WORD CONFIDENCE for each word",
    )
    parser.add_rejection()
    parser.add_constraints()
    parser.add_threads()


def run(args: Namespace) -> None:
    if args.nbest and not args.nbest_file:
        raise HwrkitError("--nbest has nowhere to write. Add --nbest-file=FILE.")
    model, decoded = searching_model(args), 0
    decoder = line_decoder(model, args)
    with located(args.model):
        if args.ctm:
            for_lines(model, "--ctm")
        if args.unit != "log":
            for_characters(model, "--unit")
    data = None if is_specifier(args.source) and not args.ref else DataDir.read(args.source)
    references = _references(model, data) if data and args.ref else {}
    with ExitStack() as outputs:
        hyp = outputs.enter_context(open_output(args.hyp))
        nbest = outputs.enter_context(open_output(args.nbest_file)) if args.nbest_file else None
        table = outputs.enter_context(write_table(args.scores)) if args.scores else None
        results: Decoded
        if isinstance(model, LineModel):
            ctm = outputs.enter_context(open_output(args.ctm)) if args.ctm else None
            count = (args.nbest or 5) if nbest else 1
            results = _lines(decode_lines(model, data or args.source, count, decoder, table), ctm)
        elif data and data.words:
            results = _words(model, _score(model, data, table, args), data.words, args)
        else:
            results = _labels(model, _score(model, data or args.source, table, args), args)
        for key, hypothesis, guesses in results:
            hyp.write(" ".join([key, *map(to_token, hypothesis)]).encode() + b"\n")
            if nbest:
                pairs = (
                    f"{to_token(label or ' ')} {confidence:.6f}" for label, confidence in guesses
                )
                nbest.write(f"{key} {' '.join(pairs)}\n".encode())
            decoded += 1
    if args.ref:
        lines = ((key, " ".join(map(to_token, labels))) for key, labels in references.items())
        write_text(args.ref, format_text_table(lines))
    log.info("decoded %d samples", decoded)


def _references(model: AnyModel, data: DataDir) -> dict[str, list[str]]:
    if isinstance(model, LineModel):
        return {key: text.split() for key, text in data.transcripts().items()}
    return data.references()


def _lines(readings: Iterable[tuple[str, Reading]], ctm: IO[bytes] | None) -> Decoded:
    for key, reading in readings:
        if ctm:
            ctm.write(as_ctm(key, reading).encode())
        yield key, reading.text.split(), reading.guesses


def _score(
    model: CharacterModel, source: DataDir | str, table: TableWriter | None, args: Namespace
) -> Scored:
    for keys, features in open_features(model, source):
        scores, outlier_scores = model.assess(features)
        probabilities = model.calibration.probabilities(scores, outlier_scores)
        if table:
            with located(args.model):
                converted = (
                    probabilities
                    if args.unit == "probability"
                    else _in_unit(scores, args.unit, model)
                )
            for key, row in zip(keys, converted.astype(np.float32), strict=True):
                table.write(key, row)
        yield keys, scores, probabilities


def _labels(model: CharacterModel, scored: Scored, args: Namespace) -> Decoded:
    for keys, scores, probabilities in scored:
        with located(args.model):
            rankings = model.best_guesses(probabilities, scores, args.nbest or 5, args.reject)
        yield from ((key, [best[0].label], best) for key, best in zip(keys, rankings, strict=True))


def _words(
    model: CharacterModel, scored: Scored, word_of: Mapping[str, str], args: Namespace
) -> Decoded:
    if args.reject:
        raise HwrkitError(
            f"{args.source}: holds words, and --reject is for single samples. Leave it out."
        )
    posteriors, unlisted = ((keys, model.calibration.log_posteriors(s)) for keys, s, _ in scored), 0
    for key, letters in by_word(posteriors, word_of):
        guesses = model.word_reader.read(letters, args.nbest or 5)
        unlisted += model.word_reader.fits_no_listed_word(len(letters))
        yield key, guesses[0].letters, [(guess.text, guess.confidence) for guess in guesses]
    if unlisted:
        log.warning(
            "no listed word is as long as %d of the words, so those were spelled freely", unlisted
        )


def _in_unit(scores: Array, unit: str, model: CharacterModel) -> Array:
    if unit == "log":
        return scores
    bits = scores / -math.log(2)
    return bits if unit == "bits" else bits / model.scorer.raw_bits()
