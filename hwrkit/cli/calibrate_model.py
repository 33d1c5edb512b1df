"""Fit a model's confidence and its thresholds of rejection on data that it was not trained on.

For lines, it first tunes the weights of the language models.

example:
  calibrate-model exp/1.mdl data/dev exp/final.mdl
"""

from argparse import Namespace
from dataclasses import asdict, replace

from hwrkit.cli.arguments import Parser
from hwrkit.config.options import parse_options
from hwrkit.errors import located
from hwrkit.io.data_dir import DataDir
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import Training
from hwrkit.system.model_file import load_model, save_model
from hwrkit.training.trainer import trainer_of


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model_in", metavar="MODEL_IN")
    parser.add_argument("dev_dir", metavar="DEV_DIR")
    parser.add_argument("model_out", metavar="MODEL_OUT")
    parser.add_argument(
        "--reject-error",
        type=float,
        metavar="SHARE",
        help="the error wanted among accepted samples; default: training.reject_error",
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    model = load_model(args.model_in)
    dev = DataDir.read(args.dev_dir)
    if args.reject_error is not None:
        with located(args.model_in):
            model = CharacterModel.expected(model, "--reject-error")
        changed = asdict(model.system.training) | {"reject_error": args.reject_error}
        training = parse_options(Training, changed, "training")
        model = replace(model, system=replace(model.system, training=training))
    save_model(trainer_of(model.kind).calibrate(model, dev), args.model_out)
