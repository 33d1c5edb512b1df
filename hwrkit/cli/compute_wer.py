"""Compare hypotheses with references, and print the error rates.

Both hold lines of KEY WORD... A key that is missing from HYP counts as an error.

example:
  compute-wer data/test/text exp/decode_test/hyp
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError
from hwrkit.io.specifiers import is_specifier, parse_rspecifier
from hwrkit.io.streams import open_input
from hwrkit.io.text import decode_text, parse_text_table
from hwrkit.report.wer import ErrorRates

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("ref", metavar="REF", help="a file, or ark:FILE as in Kaldi")
    parser.add_argument("hyp", metavar="HYP", help="likewise")
    parser.add_switch("--cer", "count characters, spaces included, in place of words")
    parser.add_switch("--plain", "compare two whole texts, which have no keys")
    parser.add_switch("--text", "accepted for Kaldi's scripts; tables are always text")
    parser.add_argument("--mode", choices=("all",), help="likewise; every key is always scored")


def run(args: Namespace) -> None:
    references = _read(args.ref, args.plain)
    hypotheses = _read(args.hyp, args.plain)
    if not any(references.values()):
        raise HwrkitError(f"{args.ref}: holds no labels. Give a data directory's text file.")
    if hypotheses and references.keys().isdisjoint(hypotheses):
        raise HwrkitError(
            f"{args.hyp}: shares no key with {args.ref}. If they are plain texts, add --plain."
        )
    if extra := hypotheses.keys() - references.keys():
        log.warning("%d keys of %s have no reference, such as %s", len(extra), args.hyp, min(extra))
    print(ErrorRates.measure(references, hypotheses, args.cer))


def _read(name: str, is_plain: bool) -> dict[str, str]:
    if is_specifier(name):
        specifier = parse_rspecifier(name)
        if specifier.is_script:
            raise HwrkitError(f"{name}: labels are not read through a script. Use ark:FILE.")
        name = specifier.name
    with open_input(name) as stream:
        text = decode_text(stream.read(), name)
    if is_plain:
        return {"text": " ".join(text.split())}
    try:
        return parse_text_table(text, name)
    except HwrkitError as error:
        raise HwrkitError(f"{error} If it is a plain text, add --plain.") from None
