"""Draw where the pen tends to go in each class of a grid chain.

example:
  draw-arrows exp/words_grid/final.mdl arrows.png
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.report.arrows import draw_arrows
from hwrkit.report.figures import save_figure
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import load_model_of


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("picture", metavar="PICTURE")


def run(args: Namespace) -> None:
    model = load_model_of(CharacterModel, args.model)
    with located(args.model):
        figure = draw_arrows(model)
    save_figure(figure, args.picture)
