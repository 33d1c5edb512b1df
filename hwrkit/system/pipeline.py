"""Streams of features, from samples or from a Kaldi table, in batches."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.feats.batch import Batch
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import BATCH_SAMPLES, Sample, in_batches
from hwrkit.io.specifiers import is_specifier
from hwrkit.io.tables import read_table
from hwrkit.kernels.arrays import Array
from hwrkit.runners.progress import progress
from hwrkit.system.trained import TrainedModel

KeyedBatch = tuple[list[str], Batch]


def extract_features(
    extract: Callable[[Sequence[Sample]], Batch], data: DataDir, most: int = BATCH_SAMPLES
) -> Iterator[KeyedBatch]:
    """Yield the data's samples in batches, through `extract`."""
    for keys, samples in in_batches(progress(data.samples(), "samples", len(data)), most):
        yield keys, extract(samples)


def open_features(model: TrainedModel, source: DataDir | str) -> Iterator[KeyedBatch]:
    """Yield what `model` scores, from a data directory or from an rspecifier of features."""
    return ((keys, model.in_scan_order(each)) for keys, each in _features_of(model, source))


def _features_of(model: TrainedModel, source: DataDir | str) -> Iterator[KeyedBatch]:
    if isinstance(source, DataDir) or not is_specifier(source):
        data = source if isinstance(source, DataDir) else DataDir.read(source)
        yield from extract_features(model.features, data, model.system.front_end.batch_samples)
        return
    front_end = model.system.front_end
    is_empty = True
    for keys, matrices in in_batches(
        progress(read_table(source), "samples"), front_end.batch_samples
    ):
        # A config gives features without the learned step, which is then taken here.
        is_raw = front_end.raw_layout.resembles(matrices[0])
        layout = front_end.raw_layout if is_raw else front_end.layout
        for key, matrix in zip(keys, matrices, strict=True):
            with located(f"{source}, key {key}"):
                layout.check(matrix)
        is_empty = False
        features = Batch.of(matrices, layout.dtype)
        yield keys, model.project(features) if is_raw else features
    if is_empty:
        raise HwrkitError(f"{source}: holds no features. Run compute-feats again.")


def class_finder(
    model: TrainedModel, labels: Mapping[str, str]
) -> Callable[[Iterable[str]], Array]:
    """Make a function from keys to their classes, with -1 for a label that `model` lacks."""
    class_of = {label: index for index, label in enumerate(model.labels)}

    def find(keys: Iterable[str]) -> Array:
        try:
            return np.array([class_of.get(labels[key], -1) for key in keys], np.int32)
        except KeyError as error:
            raise HwrkitError(
                f"the key {error.args[0]} has features but no label. "
                "Give the data directory that the features were made from."
            ) from None

    return find
