"""A whole training for lines in one process."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hwrkit.io.data_dir import DataDir
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.pipeline import KeyedBatch, open_features
from hwrkit.training.lines import steps
from hwrkit.training.lines.data import hold_out, nothing_to_learn, usable_lines
from hwrkit.training.lines.tuning import calibrate_on
from hwrkit.training.scheduling import Advance, Split, run_steps

log = logging.getLogger(__name__)

CALIBRATION_SHARE = 0.08  # of `training.minutes`, which is left for it
CALIBRATION_SECONDS = 30  # the most that is left for it
ADAPTING_ITERATIONS = 5  # the most that fine-tuning an HMM takes
SPARE_ITERATIONS = 3  # the time that must be left: the next takes longer, and the refit is to come


def train(
    system: LineSystem,
    data: DataDir,
    dev: DataDir | None = None,
    start: LineModel | None = None,
    origin: LineModel | None = None,
) -> Iterator[LineModel]:
    """Yield the model after each step. Any of them can be the `start` of a resumed run.

    A given `dev` is never trained on. Without one, a part of `data` serves as dev, which an HMM
    then learns too. With an `origin`, training fine-tunes that model.
    """
    seconds = 60 * (system.training.minutes or math.inf)
    deadline = time.monotonic() + seconds - min(CALIBRATION_SHARE * seconds, CALIBRATION_SECONDS)
    split = Split.of(data, dev, partial(hold_out, system))
    prior = steps.inherit(system, data, origin) if origin else None
    model = start or steps.with_language(prior or steps.initialise(system, data), split.rest)
    if not model.scorer.is_network:
        yield from _train_hmm(model, split, prior, deadline)
    elif model.trainer_state or not model.iteration:
        from hwrkit.training.lines.network_rounds import train_network

        rounds = train_network(model, split.rest, split.dev, deadline, is_fine_tuning=bool(origin))
        for model in rounds:
            yield model
        model = replace(model, trainer_state={})
        yield calibrate_on(model, split.dev) if split.dev else model


def _train_hmm(
    model: LineModel, split: Split, prior: LineModel | None, deadline: float
) -> Iterator[LineModel]:
    settings = model.system.training
    transcripts = split.rest.transcripts() | split.held_out.transcripts()
    iterations = min(settings.iterations, ADAPTING_ITERATIONS) if prior else settings.iterations

    def features_of(part: DataDir) -> list[KeyedBatch]:
        return list(usable_lines(model, open_features(model, part), transcripts))

    def iterate(batches: list[KeyedBatch], model: LineModel) -> LineModel:
        begun = time.monotonic()
        model = steps.estimate(model, steps.accumulate(model, batches, transcripts), prior)
        now = time.monotonic()
        if model.iteration < iterations and now + SPARE_ITERATIONS * (now - begun) > deadline:
            log.info("the time is up after %d of %d iterations", model.iteration, iterations)
            return replace(model, iteration=iterations)
        return model

    if not (batches := features_of(split.rest)):
        raise nothing_to_learn(split.rest.path)
    refit_steps: list[Advance[LineModel]] = []
    if split.held_out and settings.refit_iterations:
        refit = partial(iterate, batches + features_of(split.held_out))
        refit_steps += [refit] * settings.refit_iterations
    calibrate = partial(calibrate_on, dev=split.dev) if split.dev else None
    return run_steps(model, [partial(iterate, batches)] * iterations, calibrate, refit_steps)
