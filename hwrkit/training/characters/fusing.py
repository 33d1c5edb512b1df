"""Train a system of several members, and weigh them on dev."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import starmap

import numpy as np

from hwrkit.confidence.contenders import Contenders
from hwrkit.errors import HwrkitError
from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Sample, in_batches
from hwrkit.kernels.arrays import Array
from hwrkit.search.fusion import FLOOR, Fusion, fit_weights
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.pipeline import class_finder
from hwrkit.training.characters.steps import calibrate_on, hold_out

log = logging.getLogger(__name__)

CASCADES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 1)  # tried on dev, for the user to choose from


def train_fused(
    system: System,
    data: DataDir,
    dev: DataDir | None,
    train: Callable[[System], Iterator[CharacterModel]],
) -> CharacterModel:
    """Train the members, and fuse them.

    `train` runs one member, with the same data and dev. Members hold out the same samples.
    """
    dev = hold_out(system, data)[0] if dev is None else dev
    if not dev:
        raise HwrkitError(
            f"{data.path}: fusion needs dev data, and none can be held out. Give --dev."
        )
    members = system.members()
    for member in members:
        member.scorer(classes=1)  # so that one that cannot train says so before the others do
    before, after = [], []
    for number, member in enumerate(members, 1):
        log.info("member %d of %d", number, len(members))
        for model in train(member):
            if model.iteration == member.steps_before_dev:
                before.append(model)
        after.append(model)
    return fuse(system, before, after, dev)


def fuse(
    system: System, before: list[CharacterModel], after: list[CharacterModel], dev: DataDir
) -> CharacterModel:
    """Fuse trained members.

    The weights and the confidence are fitted with the members from `before` they learned dev.
    """
    classes_of = class_finder(before[0], dev.labels())

    def contenders(keys: list[str], samples: Sequence[Sample]) -> Contenders:
        shared = SharedSamples(samples)
        posteriors = [replace(each, placement=None).log_posteriors(shared) for each in before]
        return Contenders.of(np.maximum(posteriors, FLOOR), classes_of(keys))

    leading = Contenders.joined(starmap(contenders, in_batches(dev.samples())))
    weights = fit_weights(leading.scores, leading.truth)
    log.info("weights %s", " ".join(f"{weight:.2f}" for weight in weights))
    for cascade in CASCADES if system.fusion.cascade else ():
        asked, errors = cost_of_cascade(leading, weights, cascade)
        log.info("dev with cascade %g: %d samples passed on, %d errors", cascade, asked, errors)

    def fused(models: list[CharacterModel]) -> CharacterModel:
        first, *others = models
        others = [replace(other, placement=None) for other in others]  # it counts once
        fusion = Fusion(tuple(others), tuple(weights.tolist()), first.calibration.scale)
        return replace(first, system=system, fusion=fusion)

    return replace(fused(after), calibration=calibrate_on(fused(before), dev).calibration)


def cost_of_cascade(dev: Contenders, weights: Array, cascade: float) -> tuple[int, int]:
    """Count the samples that a cascade passes on to the other members, and its errors.

    The scores of `dev` are each member's log posteriors.
    """
    first = dev.scores[0]
    is_asked = np.exp(first.max(axis=1)) <= cascade
    scores = np.where(is_asked[:, None], np.tensordot(weights, dev.scores, 1), first)
    return int(is_asked.sum()), int((scores.argmax(axis=1) != dev.truth).sum())
