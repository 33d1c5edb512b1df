"""Gather a model's training statistics over some data.

example:
  acc-stats exp/0.mdl data/train/split2/1 exp/1.stats
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.system.model_file import load_model
from hwrkit.system.pipeline import open_features
from hwrkit.training.alignments import StoredAlignments
from hwrkit.training.data import stream_with_copies
from hwrkit.training.steps import accumulate

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("stats", metavar="STATS_OUT")
    parser.add_stored_features()
    parser.add_argument(
        "--alignments", metavar="RSPECIFIER", help="from align; default: find them with MODEL"
    )
    parser.add_threads()


def run(args: Namespace) -> None:
    model, data = load_model(args.model), DataDir.read(args.data_dir)
    if model.system.fusion.members and not model.fusion:
        raise HwrkitError(f"{args.model}: has members, which train in turn. Run train-model.")
    stored = StoredAlignments(model, args.alignments) if args.alignments else None
    if (args.feats or stored) and model.system.training.distort.copies:
        raise HwrkitError(
            f"{args.model}: trains on distorted copies, which are made anew. Give it just the data."
        )
    features = open_features(model, args.feats) if args.feats else stream_with_copies(model, data)
    statistics = accumulate(model, features, data.labels(), stored)
    if stored:
        stored.finish()
    statistics.save(args.stats)
    log.info("accumulated %d samples", statistics.samples)
