"""A whole training in one process: which steps run, on which data, and when they stop."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import in_blocks, split_evenly
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.pipeline import KeyedBatch
from hwrkit.training.characters.data import TrainingData, stream_with_copies
from hwrkit.training.characters.fusing import train_fused
from hwrkit.training.characters.steps import (
    accumulate,
    accumulate_epoch,
    calibrate,
    discriminate,
    estimate,
    hold_out,
    initialise,
)
from hwrkit.training.characters.updating import update
from hwrkit.training.scheduling import Advance, Split, run_steps
from hwrkit.training.statistics import Statistics

log = logging.getLogger(__name__)

Steps = list[Advance[CharacterModel]]


def iterate(
    model: CharacterModel,
    batches: Iterable[KeyedBatch],
    dev: Sequence[KeyedBatch],
    labels: Mapping[str, str],
    dev_labels: Mapping[str, str],
) -> CharacterModel:
    """Run one iteration. If it stops on dev, the model from before counts as having done them all.

    Dev has its own labels, since it may use the same keys as the data.
    """
    settings = model.system.training
    better = estimate(model, accumulate(model, batches, labels))
    if not (settings.stop_on_dev and dev):
        return better
    better = calibrate(better, dev, dev_labels)
    if model.iteration and better.calibration.dev_loss >= model.calibration.dev_loss:
        log.info("dev has stopped improving, so iteration %d stands", model.iteration)
        return replace(model, iteration=settings.iterations)
    return better


def train(
    system: System, data: DataDir, dev: DataDir | None = None, start: CharacterModel | None = None
) -> Iterator[CharacterModel]:
    """Yield the model after each step. Any of them can be the `start` of a resumed run.

    A given `dev` is never trained on. Without one, a part of `data` serves as dev and then
    joins the rest for the refit iterations, or as a last block.
    """
    if system.fusion.members:
        yield start or train_fused(system, data, dev, lambda member: train(member, data, dev))
        return
    settings = system.training
    labels = data.labels()
    rest, dev, held_out = Split.of(data, dev, partial(hold_out, system))
    model = start or initialise(system, data)
    first, *later = in_blocks(rest, settings.block, settings.seed) if settings.block else [rest]
    main = TrainingData(model, first)
    spare = TrainingData(model, dev)
    dev_labels = dev.labels()
    epochs = range(settings.iterations, settings.iterations + settings.discriminate.epochs)

    def fit(model: CharacterModel) -> CharacterModel:
        dev_features = spare.features if settings.stop_on_dev else []
        return iterate(model, main.with_copies(model.iteration), dev_features, labels, dev_labels)

    def learn_block(block: DataDir, model: CharacterModel) -> CharacterModel:
        log.info("a block of %d samples", len(block))
        return update(model, stream_with_copies(model, block), labels, settings.forgetting)

    def refit(model: CharacterModel) -> CharacterModel:
        batches = chain(main.with_copies(model.iteration), spare.with_copies(model.iteration))
        return estimate(model, accumulate(model, batches, labels))

    def epoch_on(parts: list[TrainingData], model: CharacterModel) -> CharacterModel:
        if model.scorer.learns_online:
            jobs = settings.discriminate.jobs
            shares = [share for part in parts for share in split_evenly(part.data, jobs)]
            passes = [(stream_with_copies(model, each, True), len(each)) for each in shares]
        else:
            batches = chain.from_iterable(part.with_copies(model.iteration) for part in parts)
            passes = [(batches, sum(len(part.data) for part in parts))]
        statistics = (accumulate_epoch(model, batches, labels, count) for batches, count in passes)
        return estimate(model, Statistics.sum(statistics))

    def tell_apart(parts: list[TrainingData], epochs: range) -> Steps:
        def batches(epoch: int) -> Iterator[KeyedBatch]:
            return chain.from_iterable(part.with_copies(epoch) for part in parts)

        if system.scorer_class.discriminates_in_jobs():
            return [partial(epoch_on, parts)] * len(epochs)
        return [partial(discriminate, batches=batches, labels=labels, epochs=epochs)]

    def refit_steps() -> Steps:
        count = settings.refit_iterations
        if not (held_out and count):
            return []
        if epochs:
            return tell_apart([main, spare], range(epochs.stop, epochs.stop + count))
        return [partial(learn_block, held_out)] if settings.block else [refit] * count

    def calibrated(model: CharacterModel) -> CharacterModel:
        return calibrate(model, spare.features, dev_labels)

    steps: Steps = [fit] * settings.iterations
    if epochs:
        steps += tell_apart([main], epochs)
    steps += [partial(learn_block, block) for block in later]
    yield from run_steps(model, steps, calibrated if dev else None, refit_steps())
