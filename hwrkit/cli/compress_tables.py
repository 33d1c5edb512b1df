"""Compress an n-tuple model, or a Kaldi table of joint probability matrices.

Fits mixtures by EM, keeps the entries that they miss most, and stores each value in a byte.
Prints the bytes, their ratio to plain floats, and the mean relative entropy in bits.
A matrix KEY becomes KEY.left, KEY.right, KEY.floor, KEY.addresses and KEY.values.

example:
  compress-tables --max-bytes=300000 exp/snt/final.mdl small.mdl
"""

import sys
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from hwrkit.cli.arguments import Parser, positive
from hwrkit.config.options import parse_options
from hwrkit.errors import HwrkitError, located
from hwrkit.io.specifiers import is_specifier
from hwrkit.io.tables import read_table, write_table
from hwrkit.kernels.arrays import Array
from hwrkit.models.ntuple.compression import (
    CompressedTable,
    Compression,
    as_distribution,
    compress_tables,
)
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import load_model_of, save_model
from hwrkit.training.characters.shrinking import Shrunk, compress_model


def add_arguments(parser: Parser) -> None:
    parser.add_argument("source", metavar="MODEL_IN|RSPECIFIER")
    parser.add_argument("target", metavar="MODEL_OUT|WSPECIFIER")
    parser.add_argument("--mixtures", type=int, help="0 for none; default: 6")
    parser.add_argument("--threshold", type=float, help="of a discrepancy; default: 4e-5")
    parser.add_argument(
        "--rule",
        choices=("difference", "divergence"),
        help="what the threshold limits; default: the paper's difference, or with --max-bytes "
        "an entry's share of the relative entropy",
    )
    parser.add_switch("--no-discrepancies", "keep no discrepancy table")
    parser.add_switch("--no-quantise", "store floats")
    parser.add_argument("--max-bytes", type=positive, help="choose mixtures and threshold to fit")
    parser.add_switch("--expanded", "write each matrix as the approximation that it decodes to")


def run(args: Namespace) -> None:
    options = _options(args)
    if is_specifier(args.source):
        result = _compress_archive(args, options)
    else:
        model = load_model_of(CharacterModel, args.source)
        with located(args.source):
            model, result = compress_model(model, options)
        save_model(model, args.target)
    # Beside a table on stdout, the report must not get into it.
    print(*result.report(), sep="\n", file=sys.stderr if args.target.endswith(":-") else None)


def _options(args: Namespace) -> Compression:
    given = {name: getattr(args, name) for name in ("mixtures", "threshold", "max_bytes")}
    settings = {name: value for name, value in given.items() if value is not None}
    if "threshold" in settings and (args.no_discrepancies or args.max_bytes):
        raise HwrkitError("--no-discrepancies and --max-bytes set the threshold. Leave it out.")
    if args.no_discrepancies:
        settings["threshold"] = None
    settings["rule"] = args.rule or ("divergence" if args.max_bytes else "difference")
    return parse_options(Compression, {**settings, "quantise": not args.no_quantise}, "compress")


def _compress_archive(args: Namespace, options: Compression) -> Shrunk:
    exact: dict[str, Array] = {}
    for key, matrix in read_table(args.source):
        with located(f"{args.source}, key {key}"):
            exact[key] = as_distribution(matrix)
    if not exact:
        raise HwrkitError(f"{args.source}: holds no matrices. Check the path.")
    tables, chosen = compress_tables([*exact.values()], options)
    with write_table(args.target) as out:
        for key, table in zip(exact, tables, strict=True):
            for suffix, value in [("", table.expand())] if args.expanded else _parts(table):
                out.write(key + suffix, value)
    return Shrunk([*exact.values()], tables, chosen)


def _parts(table: CompressedTable) -> Sequence[tuple[str, Array]]:
    return [
        (f".{name}", part.astype(np.int32 if name == "addresses" else np.float32))
        for name, part in zip(table._fields[1:], table[1:], strict=True)
        if part.size
    ]
