"""Change a trained model without the data that it was trained on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hwrkit.confidence.outliers import add_zonings
from hwrkit.confidence.placement import Placement
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.labels import one_form_each
from hwrkit.io.text import to_token
from hwrkit.kernels.arrays import Array, placed
from hwrkit.models.family import Step
from hwrkit.models.scorer import LabelledBatch, weighted_sum
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.pipeline import KeyedBatch, class_finder
from hwrkit.training.characters.data import stream_with_copies
from hwrkit.training.characters.steps import with_boxes_of


def with_labels(model: CharacterModel, labels: Iterable[str]) -> CharacterModel:
    """Add untrained classes. The labels stay sorted, as if all had been there from the start."""
    everyone = sorted({*model.labels, *labels})
    if len(everyone) == len(model.labels):
        return model
    place_of = {label: place for place, label in enumerate(everyone)}
    places = np.array([place_of[label] for label in model.labels])
    classes = len(everyone)
    return replace(
        model,
        labels=tuple(everyone),
        scorer=model.system.scorer(classes, model.scorer.with_classes(places, classes)),
        outliers=replace(model.outliers, moments=placed(model.outliers.moments, places, classes)),
        calibration=model.calibration.for_changed_model(places, classes),
        placement=model.placement and Placement(placed(model.placement.moments, places, classes)),
    )


def update_on(model: CharacterModel, data: DataDir, forgetting: float | None) -> CharacterModel:
    """Run `update` with the copies, and by default the forgetting, of the model's config."""
    forgetting = model.system.training.forgetting if forgetting is None else forgetting
    forms = one_form_each(data.labels().values(), model.labels)
    text = {key: to_token(forms[label]) for key, label in data.labels().items()}
    data = replace(data, tables={**data.tables, "text": text})
    model = update(model, stream_with_copies(model, data), data.labels(), forgetting)
    return with_boxes_of(model, data)


def update(
    model: CharacterModel,
    batches: Iterable[KeyedBatch],
    labels: Mapping[str, str],
    forgetting: float = 0,
) -> CharacterModel:
    """Learn one block. Each class that it holds first forgets that share of what it had learned."""
    if not 0 <= forgetting < 1:
        raise HwrkitError(f"the forgetting factor is {forgetting}. Use a share from 0 to below 1.")
    model.check_can_learn()
    batches = list(batches)
    model = with_labels(model, (labels[key] for keys, _ in batches for key in keys))
    classes_of = class_finder(model, labels)
    kept = np.ones(len(model.labels))
    block = [LabelledBatch(features, classes_of(keys)) for keys, features in batches]
    kept[np.concatenate([batch.classes for batch in block])] = 1 - forgetting
    moments = model.outliers.moments * kept[:, None]
    for features, classes, _ in block:
        add_zonings(moments, model.outliers.layout, features, classes)
    settings = model.system.training
    step = Step(model.iteration + 1, settings.iterations, settings.seed)
    return _changed(model, model.scorer.updated(block, kept, step), moments)


def check_mergeable(model: CharacterModel, first: CharacterModel, first_name: str) -> None:
    """Refuse a model whose settings or front end differ from those of `first`."""
    model.check_can_learn()
    ours, theirs = (
        {**m.system.choices(), "training": None, "search": None} for m in (model, first)
    )
    if ours != theirs:
        raise HwrkitError(f"has other settings than {first_name}. Train both with one config.")
    if not all(np.array_equal(array, first.learned[name]) for name, array in model.learned.items()):
        raise HwrkitError(
            f"has another codebook or PCA than {first_name}. "
            "Make both from one model, with update-model."
        )


def merge(models: Sequence[CharacterModel], start: CharacterModel | None) -> CharacterModel:
    """Add up what the models have learned. What all have from `start` counts once."""
    weighted = [(model, 1) for model in models] + ([(start, 1 - len(models))] if start else [])
    labels = {label for model, _ in weighted for label in model.labels}
    terms = [
        (with_labels(model, labels), np.full(len(labels), weight)) for model, weight in weighted
    ]
    first = terms[0][0]
    moments = weighted_sum([(model.outliers.moments, weights) for model, weights in terms])
    arrays = first.scorer.combined([(model.scorer, weights) for model, weights in terms])
    boxes = [(model.placement.moments, weights) for model, weights in terms if model.placement]
    placement = Placement(weighted_sum(boxes)) if boxes else None
    return replace(_changed(first, arrays, moments), placement=placement)


def _changed(model: CharacterModel, arrays: Mapping[str, Array], moments: Array) -> CharacterModel:
    classes = len(model.labels)
    return replace(
        model,
        scorer=model.scorer.like(arrays),
        outliers=replace(model.outliers, moments=moments.astype(np.float32)),
        iteration=model.iteration + 1,
        calibration=model.calibration.for_changed_model(np.arange(classes), classes),
    )
