"""Add up statistics that were gathered with one model.

example:
  sum-stats exp/all.stats exp/1.stats exp/2.stats
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.training.statistics import Statistics

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("total", metavar="STATS_OUT")
    parser.add_argument("parts", metavar="STATS_IN", nargs="+")


def run(args: Namespace) -> None:
    total = Statistics.load_sum(args.parts)
    total.save(args.total)
    log.info("summed the statistics of %d samples", total.samples)
