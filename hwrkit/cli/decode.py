"""Label the samples of a data directory, or a table of features.

Writes a line of KEY LABEL for each sample, or with a model for lines KEY WORD WORD ... If the
directory has utt2word, it writes KEY LETTER LETTER ... for each word, with the help of the model's
language model.

example:
  decode --nbest=3 --nbest-file=nbest --scores=ark:scores.ark final.mdl data/test hyp
"""

import logging
from argparse import Namespace
from contextlib import ExitStack

from hwrkit.cli.arguments import Parser, constraints, positive, searching_model
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.io.specifiers import is_specifier
from hwrkit.io.streams import open_output
from hwrkit.io.tables import write_table
from hwrkit.io.text import format_text_table, to_token
from hwrkit.system.decoding import Request

log = logging.getLogger(__name__)

DEFAULT_NBEST = 5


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
    parser.add_language()
    parser.add_threads()


def run(args: Namespace) -> None:
    if args.nbest and not args.nbest_file:
        raise HwrkitError("--nbest has nowhere to write. Add --nbest-file=FILE.")
    model = searching_model(args)
    decoding = model.kind.decoding
    pattern, words = constraints(args)
    data = None if is_specifier(args.source) and not args.ref else DataDir.read(args.source)
    references = decoding.references(data) if args.ref else {}
    decoded = 0
    with ExitStack() as outputs:
        hyp = outputs.enter_context(open_output(args.hyp))
        nbest = outputs.enter_context(open_output(args.nbest_file)) if args.nbest_file else None
        request = Request(
            source=data or args.source,
            model_name=args.model,
            count=(args.nbest or DEFAULT_NBEST) if nbest else 1,
            scores=outputs.enter_context(write_table(args.scores)) if args.scores else None,
            unit=args.unit,
            reject=args.reject,
            pattern=pattern,
            words=words,
            words_name=args.words,
            ctm=outputs.enter_context(open_output(args.ctm)) if args.ctm else None,
        )
        for key, hypothesis, guesses in decoding.decode(model, request):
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
