"""Split a data directory into equal parts for jobs.

Writes OUT_DIR/1 to OUT_DIR/N and prints N, which is less than PARTS only if the samples are.

example:
  split-data-dir data/train 4 data/train/split4
"""

from argparse import Namespace
from pathlib import Path

from hwrkit.cli.arguments import Parser, positive
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import split_by_label, split_evenly


def add_arguments(parser: Parser) -> None:
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("parts", metavar="PARTS", type=positive)
    parser.add_argument("out_dir", metavar="OUT_DIR", type=Path)
    parser.add_argument(
        "--by-label", action="store_true", help="give each part few labels, and not few writers"
    )


def run(args: Namespace) -> None:
    split = split_by_label if args.by_label else split_evenly
    parts = split(DataDir.read(args.data_dir), args.parts)
    for number, part in enumerate(parts, 1):
        part.write(args.out_dir / str(number))
    print(len(parts))
