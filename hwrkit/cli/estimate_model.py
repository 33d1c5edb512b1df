"""Estimate the next model from statistics.

example:
  estimate-model exp/0.mdl exp/all.stats exp/1.mdl
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.system.model_file import load_model, save_model
from hwrkit.training.statistics import Statistics
from hwrkit.training.trainer import trainer_of


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model_in", metavar="MODEL_IN")
    parser.add_argument("stats", metavar="STATS", nargs="+", help="several are summed")
    parser.add_argument("model_out", metavar="MODEL_OUT")


def run(args: Namespace) -> None:
    model = load_model(args.model_in)
    statistics = Statistics.load_sum(args.stats)
    with located(args.stats[0]):
        model = trainer_of(model.kind).estimate(model, statistics)
    save_model(model, args.model_out)
