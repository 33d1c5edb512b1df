"""Make a data directory from a corpus.

SOURCE is a file, a folder or an archive. It holds images as <label>/<image> files, a CSV list, a
CSV of pixels, IDX, SD19 or CASIA's .gnt; or ink as JSON Lines, UNIPEN, InkML, zinnia's
S-expressions or CASIA's .pot.

example:
  prepare-data train-images-idx3-ubyte.gz data/train
"""

import logging
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

from hwrkit.cli.arguments import Parser, read_options
from hwrkit.corpora.reader import read_corpora
from hwrkit.corpora.selection import only_listed, without_duplicates
from hwrkit.corpora.source import Source
from hwrkit.io.data_dir import create_data_dir
from hwrkit.io.samples import Record
from hwrkit.runners.progress import progress

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_switch("--unlabelled", "read the samples only")
    add_corpus_options(parser)


def add_corpus_options(parser: Parser) -> None:
    parser.add_reading()
    parser.add_switch("--drop-duplicates", "keep only the first of equal samples")
    parser.add_argument("--classes", metavar="FILE", help="keep only the labels that it lists")
    parser.add_argument("--labels", metavar="FILE", help="IDX labels; default: found by name")
    parser.add_argument("--writers", metavar="FILE", help="IDX writer ids, or QMNIST's labels")


def read_records(args: Namespace, labelled: bool) -> Iterator[Record]:
    """The records of the SOURCE operands, chosen by the options of `add_corpus_options`."""
    options = replace(
        read_options(args), labelled=labelled, labels=args.labels, writers=args.writers
    )
    records = read_corpora([Source(path, args.only) for path in args.sources], options, args.format)
    if args.classes:
        records = only_listed(records, args.classes)
    return progress(without_duplicates(records) if args.drop_duplicates else records, "samples")


def run(args: Namespace) -> None:
    data = create_data_dir(read_records(args, not args.unlabelled), args.data_dir)
    log.info("%s: %s", args.data_dir, data.summary())
