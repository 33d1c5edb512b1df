"""Improve a finite-context template on dev, by adding or removing one cell at a time.

Prints the best template as YAML, for a config's model section.

example:
  search-template --tries=60 conf/fcm_paper.yaml data/fit data/dev
"""

import logging
import random
from argparse import Namespace
from dataclasses import replace
from itertools import product

from hwrkit.cli.arguments import Parser, positive
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.models.fcm.templates import Cell, draw_template, extent
from hwrkit.system.characters.system import System
from hwrkit.system.config import read_system
from hwrkit.training.characters.data import TrainingData
from hwrkit.training.characters.steps import accumulate, calibrate, estimate, initialise

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_config()
    parser.add_argument("train_dir", metavar="TRAIN_DIR")
    parser.add_argument("dev_dir", metavar="DEV_DIR")
    parser.add_argument("--tries", type=positive, default=50, help="default: 50")
    parser.add_threads()


def run(args: Namespace) -> None:
    system = read_system(args.conf, args.set)
    data = DataDir.read(args.train_dir)
    if not isinstance(system, System) or system.model_type != "fcm":
        raise HwrkitError(
            f"{args.conf}: model.type is {system.model_type}, which has no template. Use fcm."
        )
    blank = initialise(system, data)
    fit = TrainingData(blank, data)
    dev = TrainingData(blank, DataDir.read(args.dev_dir))

    def dev_loss(cells: set[Cell]) -> float:
        options = replace(
            system.model_options, template=draw_template(cells), depth=None, mirror="none"
        )
        trial = replace(system, model_options=options)
        model = replace(blank, system=trial, scorer=trial.scorer(len(blank.labels)))
        model = estimate(model, accumulate(model, fit.features, data.labels()))
        return calibrate(model, dev.features, dev.data.labels()).calibration.dev_loss

    cells = set(system.model_options.cells())
    window = [(down, right) for down, right in product(*extent(cells))]
    best = dev_loss(cells)
    random.Random(system.training.seed).shuffle(window)
    for attempt in range(args.tries):
        changed = cells ^ {window[attempt % len(window)]}
        if (loss := dev_loss(changed)) < best:
            log.info(
                "try %d lowers the cross-entropy to %.4f, with %d cells",
                attempt + 1,
                loss,
                len(changed),
            )
            cells = changed
            best = loss
    print("template: |", *draw_template(cells).splitlines(), sep="\n  ")
