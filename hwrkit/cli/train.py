"""Train a model on your own characters, lines or layouts, and print the accuracy to expect.

SOURCE is anything that prepare-data reads, or a data directory. It may also hold whole pages with
plain transcripts, as NAME.jpg and NAME.txt.

example:
  train symbols/ symbols.mdl
  train --minutes=10 lines/ my.mdl
  train --from=builtin:latin --self-train scans/ hand.mdl
  train --preset=layout --from=builtin:layout pages/ layout.mdl
"""

import logging
import tempfile
from argparse import Namespace
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from hwrkit.cli import prepare_data
from hwrkit.cli.arguments import Parser
from hwrkit.collection.learning.pages import has_plain_transcripts
from hwrkit.collection.learning.rounds import PageTraining
from hwrkit.config.files import PRESETS, parse_overrides
from hwrkit.errors import HwrkitError, located
from hwrkit.io.container import has_container_start
from hwrkit.io.data_dir import IMAGES, INK, DataDir
from hwrkit.reading.segmenters import open_segmenter
from hwrkit.system.kinds import CHARACTERS, LINES, Kind
from hwrkit.system.model_file import load_model
from hwrkit.system.trained import TrainedModel
from hwrkit.training.presets import choose_system, wanted_kind
from hwrkit.training.trainer import train_to_file

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--preset", help=f"{', '.join(PRESETS)} or a YAML file; default: by the samples"
    )
    parser.add_argument(
        "--minutes", type=float, help="for lines and layouts: fit the training to this time"
    )
    parser.add_argument(
        "--from", dest="origin", metavar="MODEL", help="for lines and layouts: fine-tune this model"
    )
    parser.add_switch("--self-train", "with --from: also learn from the pages that have no text")
    parser.add_segmenter()
    parser.add_overrides()
    prepare_data.add_corpus_options(parser)
    parser.add_threads()


def run(args: Namespace) -> None:
    target = Path(args.model)
    if target.is_dir() or (
        target.is_file() and target.stat().st_size and not has_container_start(target)
    ):
        raise HwrkitError(f"{target}: exists, and is not a model. Put the new model's name last.")
    origin = load_model(args.origin) if args.origin else None
    with located(args.origin) if origin else nullcontext():
        if origin and origin.kind is CHARACTERS:
            raise CHARACTERS.refusal("--from", LINES)
        kind = wanted_kind(args.preset, origin)
    if args.self_train and not (origin and origin.kind is LINES):
        raise HwrkitError("--self-train goes on from a model for lines. Add --from=builtin:latin.")
    model: TrainedModel
    may_be_pages = kind in (None, LINES) and not (args.format or args.only)
    if args.self_train or (may_be_pages and has_plain_transcripts(args.sources)):
        training = PageTraining(
            args.preset,
            parse_overrides(args.set),
            args.minutes,
            args.self_train,
            prepare_data.read_lm_text(args),
            args.skip_bad,
        )
        model = training.run(args.sources, origin, open_segmenter(args.segmenter), target)
    else:
        model = _train_on_samples(args, target, origin, kind)
    print(model.calibration.expectation())


def _train_on_samples(
    args: Namespace, target: Path, origin: TrainedModel | None, kind: Kind | None
) -> TrainedModel:
    with tempfile.TemporaryDirectory() as scratch:
        data = _read_data(args, scratch, kind)
        system = choose_system(data, args.preset, parse_overrides(args.set), args.minutes, origin)
        if system.kind.has_transcripts:
            log.info("the labels are transcripts, so this trains a model for lines")
        elif system.kind is CHARACTERS and len(labels := set(data.labels().values())) < 2:
            raise HwrkitError(
                f"{args.sources[0]}: every sample has the label {min(labels)}. Arrange images as "
                "<label>/<image>, or list them as path,label."
            )
        return train_to_file(system, data, None, target, origin)


def _read_data(args: Namespace, scratch: str, kind: Kind | None) -> DataDir:
    first = args.sources[0]
    if len(args.sources) == 1 and any(Path(first, name).exists() for name in (IMAGES, INK)):
        data = DataDir.read(first)
        data = replace(data, lm_text=f"{data.lm_text} {prepare_data.read_lm_text(args)}".strip())
    else:
        data = replace(prepare_data.prepare(args, scratch, kind), path=Path(first))
    log.info("%s", data.summary())
    return data
