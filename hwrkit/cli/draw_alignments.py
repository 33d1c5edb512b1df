"""Draw the states of some 2D-HMMs over the same samples, side by side.

example:
  draw-alignments exp/hmm1d_1x5/final.mdl exp/hmm2d_3x3/final.mdl data/test states.png
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.errors import located
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import choose_per_class
from hwrkit.report.alignments import draw_alignments, paint_states
from hwrkit.report.figures import save_figure
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import load_model_of
from hwrkit.training.characters.steps import known_classes


def add_arguments(parser: Parser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="+")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("picture", metavar="PICTURE")
    parser.add_argument("--count", type=positive, default=10, help="classes to show; default: 10")
    parser.add_argument("--seed", type=int, default=0, help="chooses the samples")


def run(args: Namespace) -> None:
    data = DataDir.read(args.data_dir)
    labels = data.labels()
    chosen = choose_per_class(data, 1, args.seed)[: args.count]
    sample_of = dict(data.subset(chosen).samples())
    keys = sorted(chosen, key=labels.__getitem__)
    rows = []
    for path in args.models:
        model = load_model_of(CharacterModel, path)
        with located(path):
            classes = known_classes(model, labels)(keys)
            rows.append(paint_states(model, [sample_of[key] for key in keys], classes))
    save_figure(draw_alignments(rows), args.picture)
