"""Train with each mix of some settings, and print the error on dev.

Prints a table with tabs. The last --vary goes on the plot's x axis. For lines the error is in
characters.

example:
  sweep-config --vary "model.alpha=0.1 0.5 1" --plot alpha.png conf/fcm.yaml data/train data/dev
"""

import itertools
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.io.data_dir import DataDir
from hwrkit.report.curves import draw_curves
from hwrkit.report.figures import picture_format, save_figure
from hwrkit.system.config import read_system
from hwrkit.training.trainer import train_in_memory


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("train_dir", metavar="TRAIN_DIR")
    parser.add_argument("dev_dir", metavar="DEV_DIR")
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="'SECTION.KEY=A B C'",
        help="the values to try, with spaces between them; may be repeated",
    )
    parser.add_argument("--plot", metavar="PICTURE")
    parser.add_threads()


def run(args: Namespace) -> None:
    if args.plot:
        picture_format(args.plot)
    names = [text.partition("=")[0] for text in args.vary]
    mixes = itertools.product(*(text.partition("=")[2].split() or [""] for text in args.vary))
    # Every config is read first, so that a typing error does not wait for hours of training.
    systems = {
        mix: read_system(args.conf, [*args.set, *map("=".join, zip(names, mix, strict=True))])
        for mix in mixes
    }
    data = DataDir.read(args.train_dir)
    dev = DataDir.read(args.dev_dir)
    errors = {}
    print(*names, "dev_error%", sep="\t")
    for mix, system in systems.items():
        errors[mix] = 100 * train_in_memory(system, data, dev=dev).calibration.dev_error_rate
        print(*mix, f"{errors[mix]:.2f}", sep="\t", flush=True)
    if args.plot:
        save_figure(draw_curves(names, errors), args.plot)
