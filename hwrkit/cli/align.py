"""Find the state of each block of some labelled samples.

Writes an integer vector for each, in the order of its features. The states of a grid are
numbered row by row. An untrained model gives the equal alignment.

example:
  align exp/1.mdl data/train ark:exp/1.ali
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.errors import located
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import write_table
from hwrkit.system.pipeline import open_features
from hwrkit.training.alignments import align

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("alignments", metavar="ALI_WSPECIFIER")
    parser.add_stored_features()
    parser.add_threads()


def run(args: Namespace) -> None:
    model, labels = searching_model(args), DataDir.read(args.data_dir).labels()
    with located(args.model):
        model.aligner()
    with write_table(args.alignments) as table:
        for key, states in align(model, open_features(model, args.feats or args.data_dir), labels):
            table.write(key, states)
    log.info("aligned %d samples", len(table.offsets))
