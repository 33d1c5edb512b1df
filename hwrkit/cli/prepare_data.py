"""Make a data directory from a corpus.

SOURCE is a file, a folder or an archive. It holds images as <label>/<image> files, a CSV list, a
CSV of pixels, IDX, SD19 or CASIA's .gnt; or ink as JSON Lines, UNIPEN, InkML, zinnia's
S-expressions or CASIA's .pot. Images of lines come with a list, with NAME.gt.txt files, with
PyLaia's table, or as IAM is laid out.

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
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.lm.prose import read_running_text
from hwrkit.runners.progress import progress
from hwrkit.system.kinds import KINDS, Kind

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_switch("--unlabelled", "read the samples only")
    parser.add_argument(
        "--kind",
        choices=KINDS,
        help="of model to train: the labels are classes, transcripts, or the lines of ALTO or "
        "PAGE files; default: one of the first two, as the labels look",
    )
    add_corpus_options(parser)


def add_corpus_options(parser: Parser) -> None:
    parser.add_reading()
    parser.add_switch("--drop-duplicates", "keep only the first of equal samples")
    parser.add_argument("--classes", metavar="FILE", help="keep only the labels that it lists")
    parser.add_argument("--space-symbol", metavar="S", help="in PyLaia's tables; default: <space>")
    parser.add_argument("--labels", metavar="FILE", help="IDX labels; default: found by name")
    parser.add_argument("--writers", metavar="FILE", help="IDX writer ids, or QMNIST's labels")
    parser.add_argument(
        "--lm-text",
        action="append",
        default=[],
        metavar="FILE",
        help="for lines: running text for the language model; may be repeated",
    )


def read_records(args: Namespace, labelled: bool, kind: Kind | None = None) -> Iterator[Record]:
    """Yield the records of the SOURCE operands, chosen by the options of `add_corpus_options`."""
    options = replace(
        read_options(args), labelled=labelled, labels=args.labels, writers=args.writers
    )
    read = kind.trainer_class().records if kind else read_corpora
    records = read([Source(path, args.only) for path in args.sources], options, args.format)
    if args.classes:
        records = only_listed(records, args.classes)
    return progress(without_duplicates(records) if args.drop_duplicates else records, "samples")


def prepare(args: Namespace, path: StrPath, kind: Kind | None, labelled: bool = True) -> DataDir:
    """Write the data directory for a kind of model. Without one, the readers tell."""
    lm_text = read_lm_text(args)
    records = read_records(args, labelled, kind)
    return create_data_dir(records, path, kind.has_transcripts if kind else None, lm_text)


def read_lm_text(args: Namespace) -> str:
    return " ".join(read_running_text(path, args.encoding) for path in args.lm_text)


def run(args: Namespace) -> None:
    data = prepare(args, args.data_dir, KINDS.get(args.kind), not args.unlabelled)
    log.info("%s: %s", args.data_dir, data.summary())
