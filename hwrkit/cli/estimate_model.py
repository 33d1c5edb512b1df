"""Estimate the next model from statistics.

example:
  estimate-model exp/0.mdl exp/all.stats exp/1.mdl
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import load_model, save_model
from hwrkit.training import line_steps
from hwrkit.training.statistics import Statistics
from hwrkit.training.steps import estimate


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model_in", metavar="MODEL_IN")
    parser.add_argument("stats", metavar="STATS", nargs="+", help="several are summed")
    parser.add_argument("model_out", metavar="MODEL_OUT")


def run(args: Namespace) -> None:
    model, statistics = load_model(args.model_in), Statistics.load_sum(args.stats)
    with located(args.stats[0]):
        model = (
            line_steps.estimate(model, statistics)
            if isinstance(model, LineModel)
            else estimate(model, statistics)
        )
    save_model(model, args.model_out)
