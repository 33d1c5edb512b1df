"""Train any system in one process.

After a kill, the same command goes on from the last finished iteration.

example:
  train-model conf/fcm_paper.yaml data/train final.mdl
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.io.data_dir import DataDir
from hwrkit.system.config import read_system
from hwrkit.training.trainer import train_to_file

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("model", metavar="MODEL_OUT")
    parser.add_argument("--dev", metavar="DIR", help="calibrate on this, and hold nothing out")
    parser.add_threads()


def run(args: Namespace) -> None:
    system = read_system(args.conf, args.set)
    data = DataDir.read(args.data_dir)
    train_to_file(system, data, DataDir.read(args.dev) if args.dev else None, args.model)
    log.info("%s: trained on %s", args.model, data.summary())
