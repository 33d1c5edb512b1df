"""Train a recogniser on your own characters or lines, and print the accuracy to expect.

SOURCE is anything that prepare-data reads, or a data directory.

example:
  train symbols/ symbols.mdl
  train --minutes=10 lines/ my.mdl
"""

import logging
import tempfile
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from hwrkit.cli import prepare_data
from hwrkit.cli.arguments import Parser
from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.line_calibration import LineCalibration
from hwrkit.config.files import PRESETS, parse_overrides
from hwrkit.errors import HwrkitError, located
from hwrkit.io.container import has_container_start
from hwrkit.io.data_dir import IMAGES, INK, DataDir
from hwrkit.report.decodes import wilson_interval
from hwrkit.system.line_system import LineSystem
from hwrkit.system.model_file import for_lines, load_model
from hwrkit.training.checkpoints import train_to_file
from hwrkit.training.presets import choose_system, wants_lines

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--preset", help=f"{', '.join(PRESETS)} or a YAML file; default: by the samples"
    )
    parser.add_argument("--minutes", type=float, help="for lines: fit the training to this time")
    parser.add_argument(
        "--from", dest="origin", metavar="MODEL", help="for lines: fine-tune this model"
    )
    parser.add_overrides()
    prepare_data.add_corpus_options(parser)
    parser.add_threads()


def run(args: Namespace) -> None:
    target = Path(args.model)
    if target.is_dir() or (
        target.is_file() and target.stat().st_size and not has_container_start(target)
    ):
        raise HwrkitError(f"{target}: exists, and is not a model. Put the new model's name last.")
    given = load_model(args.origin) if args.origin else None
    with located(args.origin):
        origin = for_lines(given, "--from") if given else None
    with tempfile.TemporaryDirectory() as scratch:
        data = _read_data(args, scratch, wants_lines(args.preset, origin))
        system = choose_system(data, args.preset, parse_overrides(args.set), args.minutes, origin)
        if isinstance(system, LineSystem):
            log.info("the labels are transcripts, so this trains a model for lines")
        elif len(labels := set(data.labels().values())) < 2:
            raise HwrkitError(
                f"{args.sources[0]}: every sample has the label {min(labels)}. Arrange images as "
                "<label>/<image>, or list them as path,label."
            )
        model = train_to_file(system, data, None, target, origin)
    print(_expectation(model.calibration))


def _read_data(args: Namespace, scratch: str, has_lines: bool | None) -> DataDir:
    first = args.sources[0]
    if len(args.sources) == 1 and any(Path(first, name).exists() for name in (IMAGES, INK)):
        data = DataDir.read(first)
        data = replace(data, lm_text=f"{data.lm_text} {prepare_data.read_lm_text(args)}".strip())
    else:
        data = replace(prepare_data.prepare(args, scratch, has_lines), path=Path(first))
    log.info("%s", data.summary())
    return data


def _expectation(calibration: Calibration | LineCalibration) -> str:
    if isinstance(calibration, LineCalibration) and calibration.dev_characters:
        share = calibration.dev_errors / calibration.dev_characters
        source = f"from {calibration.dev_samples} held-out lines"
        return f"expected character error rate: {share:.1%} ({source})"
    right, samples = calibration.dev_samples - calibration.dev_errors, calibration.dev_samples
    if not samples or isinstance(calibration, LineCalibration):
        return "expected accuracy: unknown, since no sample could be held out"
    low, high = wilson_interval(right, samples)
    interval = f"95% interval {low:.1%} to {high:.1%}, from {samples} held-out samples"
    return f"expected accuracy: {right / samples:.1%} ({interval})"
