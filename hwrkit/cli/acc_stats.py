"""Gather a model's training statistics over some data.

example:
  acc-stats exp/0.mdl data/train/split2/1 exp/1.stats
"""

import logging
from argparse import Namespace
from collections.abc import Iterator

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError, located
from hwrkit.io.data_dir import DataDir
from hwrkit.models.hmm.scorer import LineHmm
from hwrkit.models.scorer import Aligner
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.line_model import LineModel
from hwrkit.system.model_file import AnyModel, for_characters, load_model
from hwrkit.system.pipeline import KeyedBatch, open_features
from hwrkit.training import line_steps
from hwrkit.training.alignments import StoredAlignments
from hwrkit.training.data import stream_with_copies
from hwrkit.training.steps import accumulate, accumulate_epoch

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
    model, data = load_model(args.model), DataDir.read(args.data_dir)
    with located(args.model):
        stored = (
            StoredAlignments(_aligner(model).check_alignment, args.alignments)
            if args.alignments
            else None
        )
    if args.discriminate:
        with located(args.model):
            model = for_characters(model, "--discriminate")
        if stored or (args.feats and model.scorer.learns_online):
            raise HwrkitError("--discriminate aligns and shuffles itself. Give it just the data.")
        statistics = accumulate_epoch(model, _features(model, data, args), data.labels(), len(data))
    elif isinstance(model, LineModel):
        features = open_features(model, args.feats or data)
        statistics = line_steps.accumulate(model, features, data.transcripts(), stored)
    else:
        statistics = accumulate(model, _features(model, data, args), data.labels(), stored)
    if stored:
        stored.finish()
    statistics.save(args.stats)
    log.info("accumulated %d samples", statistics.samples)


def _aligner(model: AnyModel) -> Aligner | LineHmm:
    return line_steps.hmm_of(model) if isinstance(model, LineModel) else model.aligner()


def _features(model: CharacterModel, data: DataDir, args: Namespace) -> Iterator[KeyedBatch]:
    if model.system.fusion.members and not model.fusion:
        raise HwrkitError(f"{args.model}: has members, which train in turn. Run train-model.")
    if (args.feats or args.alignments) and model.system.training.distort.copies:
        raise HwrkitError(
            f"{args.model}: trains on distorted copies, which are made anew. Give it just the data."
        )
    if args.feats:
        return open_features(model, args.feats)
    return stream_with_copies(model, data, args.discriminate and model.scorer.learns_online)
