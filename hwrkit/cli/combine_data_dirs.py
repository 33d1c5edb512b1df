"""Join data directories, each with a weight if you like.

In an epoch, a network for lines sees each sample as often as its weight says: 3 times, or with
0.5 in every second epoch. Other models see every sample once. The samples are not copied.
If a directory repeats a key of an earlier one, its keys get its number in front, as in 2/a.png.

example:
  combine-data-dirs data/all data/letters:3 data/generated:0.5 data/forms
"""

import logging
import os
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.io.data_dir import DataDir, parse_weight
from hwrkit.io.data_join import combine

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("data_out", metavar="DATA_OUT")
    parser.add_argument("parts", metavar="DATA_DIR[:WEIGHT]", nargs="+")


def run(args: Namespace) -> None:
    data = combine([*map(_weighted, args.parts)])
    data.write(args.data_out)
    log.info("%s: %s", args.data_out, data.summary())


def _weighted(operand: str) -> tuple[DataDir, float]:
    path, colon, weight = operand.rpartition(":")
    if not colon or os.path.exists(operand):
        return DataDir.read(operand), 1.0
    data = DataDir.read(path)
    with located(operand):
        return data, parse_weight(weight)
