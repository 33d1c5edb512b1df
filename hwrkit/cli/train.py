"""Train a recogniser on your own samples, and print the accuracy to expect.

SOURCE is anything that prepare-data reads, or a data directory.

example:
  train symbols/ symbols.mdl
"""

import logging
import tempfile
from argparse import Namespace
from pathlib import Path

from hwrkit.cli import prepare_data
from hwrkit.cli.arguments import Parser
from hwrkit.confidence.calibration import Calibration
from hwrkit.config.files import PRESETS, parse_overrides
from hwrkit.errors import HwrkitError
from hwrkit.io.container import has_container_start
from hwrkit.io.data_dir import IMAGES, INK, DataDir, create_data_dir
from hwrkit.report.decodes import wilson_interval
from hwrkit.training.checkpoints import train_to_file
from hwrkit.training.presets import choose_system

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("sources", metavar="SOURCE", nargs="+")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--preset", help=f"{', '.join(PRESETS)} or a YAML file; default: by the samples"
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
    with tempfile.TemporaryDirectory() as scratch:
        if len(args.sources) == 1 and any(
            Path(args.sources[0], name).exists() for name in (IMAGES, INK)
        ):
            data = DataDir.read(args.sources[0])
        else:
            data = create_data_dir(prepare_data.read_records(args, labelled=True), scratch)
        log.info("%s", data.summary())
        if len(labels := set(data.labels().values())) < 2:
            raise HwrkitError(
                f"{args.sources[0]}: every sample has the label {min(labels)}. Arrange images as "
                "<label>/<image>, or list them as path,label."
            )
        model = train_to_file(
            choose_system(data, args.preset, parse_overrides(args.set)), data, None, target
        )
    print(_expectation(model.calibration))


def _expectation(calibration: Calibration) -> str:
    right, samples = calibration.dev_samples - calibration.dev_errors, calibration.dev_samples
    if not samples:
        return "expected accuracy: unknown, since no sample could be held out"
    low, high = wilson_interval(right, samples)
    interval = f"95% interval {low:.1%} to {high:.1%}, from {samples} held-out samples"
    return f"expected accuracy: {right / samples:.1%} ({interval})"
