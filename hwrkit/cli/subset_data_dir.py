"""Choose some samples of a data directory.

The subset points into the archive of DATA_DIR, so keep that.

example:
  subset-data-dir --fraction=0.1 --rest=data/train data/all data/dev
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import (
    choose_held_out,
    choose_per_class,
    choose_unseen,
    partition,
    shuffled,
)
from hwrkit.io.text import read_text, split_lines

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("out_dir", metavar="OUT_DIR")
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--count", type=positive, help="this many, at random")
    how.add_argument("--per-class", type=positive, help="up to this many of each label")
    how.add_argument("--fraction", type=float, help="a dev set: whole writers, at most 0.5")
    how.add_argument("--keys", metavar="FILE", help="those that start the lines of FILE")
    how.add_argument("--unseen-in", metavar="DIR", help="the lines whose text DIR does not hold")
    parser.add_argument("--rest", metavar="DIR", help="write the other samples here")
    parser.add_argument("--seed", type=int, default=0)


def run(args: Namespace) -> None:
    data = DataDir.read(args.data_dir)
    chosen, rest = partition(data, _choose(data, args))
    outputs = [(args.out_dir, chosen), *([(args.rest, rest)] if args.rest else [])]
    for path, part in outputs:
        if not part:
            raise HwrkitError(f"{path}: would be empty. Choose another share of {data.path}.")
    for path, part in outputs:
        part.write(path)
        log.info("%s: %s", path, part.summary())


def _choose(data: DataDir, args: Namespace) -> list[str]:
    if args.count:
        if args.count > len(data):
            raise HwrkitError(f"{data.path}: has only {len(data)} samples. Lower --count.")
        return shuffled(data.keys, args.seed)[: args.count]
    if args.per_class:
        return choose_per_class(data, args.per_class, args.seed)
    if args.unseen_in:
        return choose_unseen(data, DataDir.read(args.unseen_in))
    if args.keys:
        keys = [key for _, key, _ in split_lines(read_text(args.keys))]
        if unknown := set(keys) - set(data.keys):
            raise HwrkitError(f"{args.keys}: {min(unknown)} is not in {data.path}. Remove it.")
        return keys
    if not 0 < (args.fraction or 0) <= 0.5:
        raise HwrkitError(f"--fraction is {args.fraction}. Use a value above 0, up to 0.5.")
    return choose_held_out(data, args.fraction, args.seed)
