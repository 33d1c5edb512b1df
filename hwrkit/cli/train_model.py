"""Train any system in one process.

After a kill, the same command goes on from the last finished iteration.

example:
  train-model conf/fcm_paper.yaml data/train final.mdl
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.system.config import read_system
from hwrkit.system.kinds import CHARACTERS
from hwrkit.system.model_file import load_model
from hwrkit.training.trainer import train_to_file

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("model", metavar="MODEL_OUT")
    parser.add_argument("--dev", metavar="DIR", help="calibrate on this, and hold nothing out")
    parser.add_argument(
        "--from", dest="origin", metavar="MODEL", help="for lines and layouts: fine-tune this model"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    system = read_system(args.conf, args.set)
    data = DataDir.read(args.data_dir)
    dev = DataDir.read(args.dev) if args.dev else None
    origin = load_model(args.origin) if args.origin else None
    if origin and (origin.kind is CHARACTERS or origin.kind is not system.kind):
        raise HwrkitError(
            f"{args.origin}: --from needs a model and a config that are both for lines, or both "
            "for layouts. Remove it, or give another model."
        )
    train_to_file(system, data, dev, args.model, origin)
    log.info("%s: trained on %s", args.model, data.summary())
