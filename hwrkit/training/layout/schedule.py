"""Train a layout network in rounds, after each of which it can be saved."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hwrkit.confidence.logistic import logistic
from hwrkit.feats.page_pixels import darkness
from hwrkit.io.data_join import combine
from hwrkit.models.nnet.page_scorer import FINE_MAPS, LEVEL_RULE, PageNetwork, as_outputs
from hwrkit.models.nnet.training.network import SHARES, scheduled_rate, training_threads
from hwrkit.models.nnet.training.unet import Strip, UnetTrainer
from hwrkit.runners.progress import progress
from hwrkit.system.layout.model import LayoutModel
from hwrkit.training.clock import Clock
from hwrkit.training.layout.crops import Crop, Crops
from hwrkit.training.layout.measuring import calibrated
from hwrkit.training.layout.targets import RULE_WEIGHT, targets_of
from hwrkit.training.scheduling import Split

log = logging.getLogger(__name__)

ROUND_STEPS = 250
WATCHED_PAGES = 8  # of dev, on which each round is measured
FINE_TUNING_RATE = 0.3
REFIT_FROM = 0.8  # the share of the training from which the held-out pages are learned too
SPARE_SECONDS = 5  # of `training.minutes`, for the last measurement


def train(
    model: LayoutModel, split: Split, origin: LayoutModel | None, begun: float
) -> Iterator[LayoutModel]:
    """Yield the model after each round, and last without the state that a resumed run needs.

    Fine-tuning keeps what `origin` knows of rules, of which ALTO and PAGE say nothing. `begun` is
    on the clock of time.monotonic.
    """
    if model.iteration and not model.trainer_state:
        return
    settings = model.system.training
    pages = combine([(split.rest, 1), (split.held_out, 1)]) if split.held_out else split.rest
    crops = Crops(pages, model.system.front_end.line_height)
    trainer = UnetTrainer(model.scorer.network, model.trainer_state)
    seconds = 60 * (settings.minutes or math.inf) - SPARE_SECONDS - (time.monotonic() - begun)
    clock = Clock.resumed(model.trainer_state, settings.iterations, seconds)
    rate = settings.rate * (FINE_TUNING_RATE if origin else 1)
    watched = split.dev.subset(split.dev.keys[:: max(len(split.dev) // WATCHED_PAGES, 1)])
    with training_threads() as pool:
        begun = time.monotonic() - clock.seconds
        while clock.share < 1:
            is_refit = bool(split.held_out) and clock.share >= REFIT_FROM
            end = REFIT_FROM if split.held_out and not is_refit else 1
            keys = set((pages if is_refit else split.rest).keys)
            rngs = (
                np.random.default_rng([settings.seed, model.iteration, n]) for n in range(SHARES)
            )
            sources = [_strips(model, crops.endless(keys, rng), origin) for rng in rngs]
            errors = []
            for _ in progress(range(ROUND_STEPS), "steps", ROUND_STEPS, logs=False):
                errors.append(trainer.step(sources, rate * scheduled_rate(clock.share), pool))
                clock.work += 1
                clock.seconds = time.monotonic() - begun
                if clock.share >= end:
                    break
            model = replace(
                model,
                scorer=model.scorer.like(trainer.arrays()),
                iteration=model.iteration + 1,
                trainer_state={**trainer.state(), **clock.state()},
            )
            report = ""
            if split.dev and not is_refit:
                model = calibrated(model, split.dev if clock.share >= end else watched)
                report = f", dev line F {100 * model.calibration.dev_line_f:.1f}"
            log.info("%.0f%%: error of the maps %.4f%s", 100 * clock.share, np.mean(errors), report)
            yield model
    yield replace(model, trainer_state={})


def _strips(
    model: LayoutModel, crops: Iterator[Crop], origin: LayoutModel | None
) -> Iterator[Strip]:
    """Lay crops side by side, until they fill a batch's columns."""
    stride = model.scorer.stride
    width = -(-model.system.training.batch // stride) * stride
    while True:
        parts: list[Strip] = []
        room = width
        while room:
            image, labels = next(crops)
            image = image[:, :room]
            room -= image.shape[1]
            drawn = targets_of(labels, image.shape, model.system.front_end.line_height)
            parts.append(Strip(darkness(image), *map(as_outputs, drawn)))
        strip = Strip(*map(np.concatenate, zip(*parts, strict=True)))
        yield _with_rules_of(origin.scorer, strip) if origin else strip


def _with_rules_of(teacher: PageNetwork, strip: Strip) -> Strip:
    """Take the targets for the rules from another network, wherever the labels give none."""
    rules = np.s_[..., 4 * LEVEL_RULE : 4 * FINE_MAPS]
    is_unknown = strip.weights[rules] == 0
    taught = logistic(teacher.outputs(strip.darkness[..., None])[rules])
    np.copyto(strip.targets[rules], taught, where=is_unknown)
    np.copyto(strip.weights[rules], RULE_WEIGHT, where=is_unknown)
    return strip
