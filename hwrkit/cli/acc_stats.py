"""Gather a model's training statistics over some data.

example:
  acc-stats exp/0.mdl data/train/split2/1 exp/1.stats
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import located
from hwrkit.io.data_dir import DataDir
from hwrkit.system.model_file import load_model
from hwrkit.training.alignments import StoredAlignments
from hwrkit.training.trainer import Pass, trainer_of

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("stats", metavar="STATS_OUT")
    parser.add_stored_features()
    parser.add_argument(
        "--alignments", metavar="RSPECIFIER", help="from align; default: find them with MODEL"
    )
    parser.add_argument(
        "--discriminate", action="store_true", help="for the next epoch of training.discriminate"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    model = load_model(args.model)
    data = DataDir.read(args.data_dir)
    trainer = trainer_of(model.kind)
    stored = None
    if args.alignments:
        with located(args.model):
            stored = StoredAlignments(trainer.alignment_checker(model), args.alignments)
    work = Pass(data, args.feats, stored, args.discriminate, args.model)
    statistics = trainer.accumulate(model, work)
    if stored:
        stored.finish()
    statistics.save(args.stats)
    log.info("accumulated %d samples", statistics.samples)
