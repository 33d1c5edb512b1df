"""Train a network for lines in rounds, after each of which it is measured and can be saved."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from hwrkit.io.data_dir import DataDir
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.training.ctc import CtcTrainer, Share
from hwrkit.models.nnet.training.dropout import Dropout
from hwrkit.models.nnet.training.network import scheduled_rate, training_threads
from hwrkit.runners.progress import progress
from hwrkit.system.lines.model import LineModel
from hwrkit.training.clock import Clock
from hwrkit.training.lines.stream import LineStream
from hwrkit.training.lines.tuning import count_errors, some_scored

log = logging.getLogger(__name__)

ROUND_STEPS = 250
WATCHED_FRAMES = 12_000  # of dev, on which each round is measured
FINE_TUNING_RATE = 0.4
MIN_STRENGTH = 0.4  # of the distortions, for a line that is new
MAX_STRENGTH = 1.3


def train_network(
    model: LineModel, data: DataDir, dev: DataDir, deadline: float, is_fine_tuning: bool
) -> Iterator[LineModel]:
    """Yield the model after each round, with the state that a resumed run needs.

    `deadline` is on the clock of time.monotonic. A resumed run keeps the time that it had left.
    """
    settings = model.system.training
    stream = LineStream(model, data)
    trainer = CtcTrainer(cast(CtcNetwork, model.scorer), model.trainer_state)
    planned_lines = settings.epochs * stream.epoch_size
    clock = Clock.resumed(model.trainer_state, planned_lines, deadline - time.monotonic())
    rate = settings.rate * (FINE_TUNING_RATE if is_fine_tuning else 1)
    with training_threads(settings.shares) as pool:
        begun = time.monotonic() - clock.seconds
        while clock.share < 1:
            shares = [_share(model, trainer, stream, clock, n) for n in range(settings.shares)]
            losses = []
            for _ in progress(range(ROUND_STEPS), "steps", ROUND_STEPS, logs=False):
                now = rate * scheduled_rate(clock.share)
                loss, seen = trainer.step(shares, settings.batch, now, pool)
                losses.append(loss)
                clock.work += sum(not example.is_excerpt for example in seen)
                clock.seconds = time.monotonic() - begun
                if clock.share >= 1:
                    break
            model = replace(
                model,
                scorer=model.scorer.like(trainer.arrays()),
                iteration=model.iteration + 1,
                trainer_state={**trainer.state(), **clock.state()},
            )
            summary = f"{clock.share:.0%}, epoch {clock.work / stream.epoch_size:.1f}"
            log.info("%s: loss %.3f%s", summary, np.mean(losses), _dev_report(model, dev))
            yield model
    stream.skipped.report()


def _share(
    model: LineModel, trainer: CtcTrainer, stream: LineStream, clock: Clock, share: int
) -> Share:
    """Set one share to work. The shares take turns at the lines, from where the clock stands."""
    settings = model.system.training

    def strength(visits: int) -> float:
        # Distortions only help once lines recur, and the end should see lines as they are read.
        rising = MIN_STRENGTH + 0.15 * math.sqrt(visits)
        return settings.distortion * min(rising, 0.6 + 4 * (1 - clock.share), MAX_STRENGTH)

    rng = np.random.default_rng([settings.seed, model.iteration, share])
    examples = stream.examples(int(clock.work) + share, settings.shares, rng, strength)
    return Share(trainer.strips(examples, settings.batch), Dropout(settings.dropout, rng))


def _dev_report(model: LineModel, dev: DataDir) -> str:
    if not dev:
        return ""
    lines = some_scored(model, dev, WATCHED_FRAMES)
    best_path = replace(model.system.search, use_lm=False, beam=2)
    errors = count_errors(model.decoders_with(best_path), lines)
    share = errors / max(sum(len(line.text) for line in lines), 1)
    return f", dev {share:.2%} of characters wrong without the language model"
