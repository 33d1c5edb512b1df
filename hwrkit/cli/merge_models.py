"""Join models that learned apart from a common start.

example:
  merge-models --start=shipped.mdl ann.mdl bob.mdl both.mdl
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError, located
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import load_model_of, save_model
from hwrkit.training.characters.updating import check_mergeable, merge


def add_arguments(parser: Parser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="+")
    parser.add_argument("model_out", metavar="MODEL_OUT")
    parser.add_argument(
        "--start", metavar="MODEL", help="what all were updated from, so that it counts only once"
    )


def run(args: Namespace) -> None:
    if len(args.models) < 2:
        raise HwrkitError(
            "there is only one model to merge. Name at least two, and then the output."
        )
    paths = args.models + ([args.start] if args.start else [])
    models = [load_model_of(CharacterModel, path) for path in paths]
    for path, model in zip(paths, models, strict=True):
        with located(path):
            check_mergeable(model, models[0], paths[0])
    with located(", ".join(paths)):
        merged = merge(models[: len(args.models)], models[-1] if args.start else None)
    save_model(merged, args.model_out)
