"""A whole training for lines in one process."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import replace

from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import partition
from hwrkit.system.line_model import LineModel
from hwrkit.system.line_system import LineSystem
from hwrkit.system.pipeline import KeyedBatch, open_features
from hwrkit.training import line_steps
from hwrkit.training.line_data import hold_out, nothing_to_learn, usable_lines
from hwrkit.training.line_tuning import calibrate_on

log = logging.getLogger(__name__)

# Of `training.minutes`, calibration is left this share, or these seconds if they are fewer.
CALIBRATION_SHARE, CALIBRATION_SECONDS = 0.08, 30
ADAPTING_ITERATIONS = 5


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
    held_out, rest = hold_out(system, data) if dev is None else partition(data, [])
    dev = held_out if dev is None else dev
    prior = line_steps.inherit(system, data, origin) if origin else None
    model = start or line_steps.with_language(prior or line_steps.initialise(system, data), rest)
    if not model.scorer.is_network:
        yield from _train_hmm(model, rest, held_out, dev, prior, deadline)
    elif model.trainer_state or not model.iteration:
        from hwrkit.training.network_rounds import train_network

        for model in train_network(model, rest, dev, deadline, is_fine_tuning=bool(origin)):  # noqa: B020
            yield model
        model = replace(model, trainer_state={})
        yield calibrate_on(model, dev) if dev else model


def _train_hmm(
    model: LineModel,
    data: DataDir,
    held_out: DataDir,
    dev: DataDir,
    prior: LineModel | None,
    deadline: float,
) -> Iterator[LineModel]:
    settings = model.system.training
    transcripts = data.transcripts() | held_out.transcripts()

    def features_of(part: DataDir) -> list[KeyedBatch]:
        return list(usable_lines(model, open_features(model, part), transcripts))

    if not (batches := features_of(data)):
        raise nothing_to_learn(data.path)
    iterations = min(settings.iterations, ADAPTING_ITERATIONS) if prior else settings.iterations
    refit = batches + features_of(held_out) if held_out and settings.refit_iterations else []
    while model.iteration < iterations + settings.refit_iterations * bool(refit):
        begun = time.monotonic()
        part = batches if model.iteration < iterations else refit
        model = line_steps.estimate(model, line_steps.accumulate(model, part, transcripts), prior)
        # The next iteration takes longer than this one, and the refit is still to come.
        if (
            model.iteration < iterations
            and time.monotonic() + 3 * (time.monotonic() - begun) > deadline
        ):
            log.info("the time is up after %d of %d iterations", model.iteration, iterations)
            model = replace(model, iteration=iterations)
        if model.iteration == iterations and dev:
            model = calibrate_on(model, dev)
        yield model
