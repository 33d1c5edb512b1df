"""Draw where the pen tends to go in each class of a grid chain.

example:
  draw-arrows exp/words_grid/final.mdl arrows.png
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.report.arrows import draw_arrows
from hwrkit.report.figures import save_figure
from hwrkit.system.model_file import load_character_model


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("picture", metavar="PICTURE")


def run(args: Namespace) -> None:
    model = load_character_model(args.model)
    with located(args.model):
        figure = draw_arrows(model)
    save_figure(figure, args.picture)
