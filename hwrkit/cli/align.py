"""Find the state of each window or frame of some labelled samples.

Writes an integer vector for each, in the order of its features. The states of a grid are
numbered row by row. An untrained model gives the equal alignment. A line that cannot be aligned
is named and skipped.

example:
  align exp/1.mdl data/train ark:exp/1.ali
"""

import logging
from argparse import Namespace

from hwrkit.cli.arguments import Parser, searching_model
from hwrkit.document.formats.json_text import as_json_line
from hwrkit.errors import located
from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import write_table
from hwrkit.system.lines.model import LineModel
from hwrkit.system.pipeline import open_features
from hwrkit.training.trainer import trainer_of

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_searching_model()
    parser.add_argument("data_dir", metavar="DATA_DIR")
    parser.add_argument("alignments", metavar="ALI_WSPECIFIER")
    parser.add_argument(
        "--places",
        metavar="FILE",
        help="for lines: write the polygons of words and characters, as JSON Lines",
    )
    parser.add_stored_features()
    parser.add_threads()


def run(args: Namespace) -> None:
    model = searching_model(args)
    data = DataDir.read(args.data_dir)
    batches = open_features(model, args.feats or data)
    with located(args.model):
        placer = LineModel.expected(model, "--places") if args.places else None
        alignments = trainer_of(model.kind).align(model, batches, data)
    with write_table(args.alignments) as table:
        for key, states in alignments:
            table.write(key, states)
    if placer:
        aligned = data.subset(table.offsets)
        readings = placer.align(
            (sample for _, sample in aligned.samples()), aligned.transcripts().values()
        )
        write_text(args.places, "".join(map(as_json_line, aligned.keys, readings)))
    log.info("aligned %d samples", len(table.offsets))
