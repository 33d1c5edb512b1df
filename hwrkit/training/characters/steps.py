"""The steps of training. The small programs run one each, and schedule.py runs them all."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.contenders import Contenders
from hwrkit.confidence.garbage import garbage_zonings, scribbles
from hwrkit.confidence.outliers import OutlierModel, add_zonings, empty_moments
from hwrkit.confidence.placement import Placement, measures_of
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import choose_held_out, partition
from hwrkit.io.samples import in_batches
from hwrkit.kernels.arrays import Array, require
from hwrkit.models.scorer import Epoch, LabelledBatch, TrainingPlan
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.characters.system import System
from hwrkit.system.model_file import identity
from hwrkit.system.pipeline import KeyedBatch, class_finder, extract_features
from hwrkit.training.characters.projecting import learn_last_step
from hwrkit.training.statistics import Statistics

log = logging.getLogger(__name__)


def hold_out(system: System, data: DataDir) -> tuple[DataDir, DataDir]:
    """Split the data into a dev set, which may be empty, and the rest."""
    return partition(data, choose_held_out(data, system.training.held_out, system.training.seed))


def initialise(system: System, data: DataDir) -> CharacterModel:
    """Make the untrained model for the data's labels, with the front end's last step learned."""
    for sentence in system.idle_settings():
        log.warning("%s", sentence)
    labels = tuple(sorted(set(data.labels().values())))
    scorer = system.scorer(len(labels))
    front_end = system.front_end
    seed = system.training.seed
    learned = learn_last_step(front_end, data, seed)
    layout = scorer.layout
    garbage = garbage_zonings(
        lambda samples: layout.zoning(front_end.project(front_end.extract(samples), learned))
    )
    outliers = OutlierModel(layout, empty_moments(layout, len(labels)).astype(np.float32), garbage)
    return with_boxes_of(CharacterModel(system, labels, learned, scorer, outliers), data)


def with_boxes_of(model: CharacterModel, data: DataDir) -> CharacterModel:
    """Learn the size and place of the data's ink too, if its boxes are known."""
    if "utt2box" not in data.tables:
        return model
    classes_of = class_finder(model, data.labels())
    placement = model.placement or Placement.empty(len(model.labels))
    for keys, samples in in_batches(data.samples()):
        placement = placement.learned(measures_of(samples), classes_of(keys))
    return replace(model, placement=placement)


def known_classes(
    model: CharacterModel, labels: Mapping[str, str]
) -> Callable[[Sequence[str]], Array]:
    """Make a function from keys to their classes, which refuses a label that `model` lacks."""
    classes_of = class_finder(model, labels)

    def find(keys: Sequence[str]) -> Array:
        classes = classes_of(keys)
        if classes.min() < 0:
            key = keys[int(classes.argmin())]
            raise HwrkitError(
                f"key {key}: the model has no label {labels[key]}. "
                "Run init-model on data that has every label."
            )
        return classes

    return find


def accumulate(
    model: CharacterModel,
    batches: Iterable[KeyedBatch],
    labels: Mapping[str, str],
    alignments_of: Callable[[Sequence[str], Batch], Batch] | None = None,
) -> Statistics:
    """Gather the statistics of some data.

    `alignments_of` supplies stored alignments for a batch.
    """
    classes_of = known_classes(model, labels)
    samples = 0
    moments = empty_moments(model.outliers.layout, len(model.labels))

    def labelled() -> Iterator[LabelledBatch]:
        nonlocal samples
        for keys, features in batches:
            samples += len(keys)
            alignments = alignments_of(keys, features) if alignments_of else None
            add_zonings(moments, model.outliers.layout, features, classes := classes_of(keys))
            yield LabelledBatch(features, classes, alignments)

    arrays = model.scorer.accumulate(labelled())
    return Statistics(model.system.model_type, identity(model), samples, arrays, moments)


def accumulate_epoch(
    model: CharacterModel, batches: Iterable[KeyedBatch], labels: Mapping[str, str], samples: int
) -> Statistics:
    """Gather the statistics of discriminative training, on so many `samples` and their copies."""
    classes_of = known_classes(model, labels)
    epoch = _epoch(model, samples * model.system.training.distort.views)
    labelled = (LabelledBatch(features, classes_of(keys)) for keys, features in batches)
    arrays = model.scorer.accumulate_epoch(labelled, epoch)
    return Statistics(
        model.system.model_type, identity(model), epoch.samples, arrays, np.zeros((0, 0)), True
    )


def _epoch(model: CharacterModel, samples: int) -> Epoch:
    settings = model.system.training
    if not (model.scorer.discriminates_in_jobs() and settings.discriminate.epochs):
        raise HwrkitError("the model has no epochs that run as jobs. Run train-model.")
    if model.iteration < settings.iterations:
        raise HwrkitError(
            f"the model has done {model.iteration} of its {settings.iterations} iterations. "
            "Do the others without --discriminate."
        )
    number = model.iteration - settings.iterations
    return Epoch(settings.discriminate, number, samples, settings.seed)


def estimate(model: CharacterModel, statistics: Statistics) -> CharacterModel:
    """Estimate the model of the next iteration."""
    step = statistics.next_step(model)
    if statistics.discriminates:
        arrays = model.scorer.estimate_epoch(statistics.arrays, _epoch(model, statistics.samples))
        return replace(model, scorer=model.scorer.like(arrays), iteration=step.iteration)
    arrays = model.scorer.estimate(statistics.arrays, step)
    require(
        statistics.zoning_moments.shape == model.outliers.moments.shape,
        "the zoning moments do not fit",
    )
    outliers = replace(model.outliers, moments=statistics.zoning_moments.astype(np.float32))
    return replace(
        model, scorer=model.scorer.like(arrays), outliers=outliers, iteration=step.iteration
    )


def discriminate(
    model: CharacterModel,
    batches: Callable[[int], Iterable[KeyedBatch]],
    labels: Mapping[str, str],
    epochs: range,
) -> CharacterModel:
    """Run all the epochs in one step. `batches` gives the data of each of the `epochs`."""
    classes_of = known_classes(model, labels)
    settings = model.system.training

    def labelled(epoch: int) -> Iterator[LabelledBatch]:
        return (LabelledBatch(features, classes_of(keys)) for keys, features in batches(epoch))

    log.info("discriminative training, for %d epochs", len(epochs))
    arrays = model.scorer.discriminated(
        TrainingPlan(settings.discriminate, epochs, labelled, settings.seed)
    )
    return replace(model, scorer=model.scorer.like(arrays), iteration=model.iteration + 1)


def calibrate(
    model: CharacterModel, batches: Iterable[KeyedBatch], labels: Mapping[str, str]
) -> CharacterModel:
    """Fit the confidence and the thresholds of rejection on dev features."""
    classes_of = class_finder(model, labels)
    model, placement = replace(model, placement=None), model.placement  # which needs the scale
    contenders = []
    outlier_scores = []
    for keys, features in batches:
        scores, outliers = model.assess_whole(features)
        contenders.append(Contenders.of(scores, classes_of(keys)))
        outlier_scores.append(outliers)
    fitted = Calibration.fit(
        Contenders.joined(contenders),
        len(model.labels),
        np.concatenate(outlier_scores),
        model.assess(model.features(scribbles(seed=1)))[1],
        model.system.training.reject_error,
    )
    errors = fitted.dev_errors
    samples = fitted.dev_samples
    log.info("dev error %.2f%% (%d of %d)", 100 * errors / samples, errors, samples)
    return replace(model, calibration=fitted, placement=placement)


def calibrate_on(model: CharacterModel, dev: DataDir) -> CharacterModel:
    """Calibrate on a data directory."""
    return calibrate(model, extract_features(model.features, dev), dev.labels())
