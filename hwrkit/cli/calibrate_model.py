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
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import for_characters, load_model, save_model
from hwrkit.system.sections import Training
from hwrkit.training import line_tuning
from hwrkit.training.steps import calibrate_on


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
    model, dev = load_model(args.model_in), DataDir.read(args.dev_dir)
    if isinstance(model, LineModel) and args.reject_error is None:
        save_model(line_tuning.calibrate_on(model, dev), args.model_out)
        return
    with located(args.model_in):
        model = for_characters(model, "--reject-error")
    if args.reject_error is not None:
        changed = asdict(model.system.training) | {"reject_error": args.reject_error}
        training = parse_options(Training, changed, "training")
        model = replace(model, system=replace(model.system, training=training))
    save_model(calibrate_on(model, dev), args.model_out)
