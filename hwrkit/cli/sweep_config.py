"""Train with each mix of some settings, and print the error on dev.

Prints a table with tabs. The last --vary goes on the plot's x axis. For lines the error is in
characters.

example:
  sweep-config --vary "model.alpha=0.1 0.5 1" --plot alpha.png conf/fcm.yaml data/train data/dev
"""

import itertools
from argparse import Namespace
from collections import deque

from hwrkit.cli.arguments import Parser
from hwrkit.io.data_dir import DataDir
from hwrkit.report.curves import draw_curves
from hwrkit.report.figures import picture_format, save_figure
from hwrkit.system.config import read_system
from hwrkit.system.line_system import LineSystem
from hwrkit.system.system import System
from hwrkit.training import line_schedule
from hwrkit.training.schedule import train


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
    data, dev, errors = DataDir.read(args.train_dir), DataDir.read(args.dev_dir), {}
    print(*names, "dev_error%", sep="\t")
    for mix, system in systems.items():
        errors[mix] = 100 * _dev_error(system, data, dev)
        print(*mix, f"{errors[mix]:.2f}", sep="\t", flush=True)
    if args.plot:
        save_figure(draw_curves(names, errors), args.plot)


def _dev_error(system: System | LineSystem, data: DataDir, dev: DataDir) -> float:
    if isinstance(system, LineSystem):
        fitted = deque(line_schedule.train(system, data, dev), maxlen=1).pop().calibration
        return fitted.dev_errors / max(fitted.dev_characters, 1)
    return deque(train(system, data, dev), maxlen=1).pop().calibration.dev_errors / len(dev)
