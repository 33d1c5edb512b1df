"""`cnn`: a convolutional network reads the whole grid, and scores every class."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import FixedGrid, VectorGrid
from hwrkit.kernels.arrays import Array, Arrays, section, sections, take
from hwrkit.kernels.threads import map_in_threads
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.nnet.runtime.layers import CnnOptions, Shape, shapes_of
from hwrkit.models.nnet.runtime.network import NO_STATISTICS, ConvNetwork
from hwrkit.models.scorer import Epoch, LabelledBatch, Scorer

GROUP = 24  # samples that go through the layers together, and stay in cache


class CharacterNetwork(Scorer):
    """An epoch's statistics are its trainer's state times the samples that it has learned from.

    So the estimate from several jobs is the average of their networks, as in Kaldi (Povey, Zhang
    and Khudanpur, 2015). Until the last epoch, the arrays keep that state in the section `trainer`.
    """

    options: CnnOptions
    options_class = CnnOptions
    reads = VectorGrid
    default_epochs = 10
    learns_online = True

    def __init__(
        self, options: CnnOptions, layout: VectorGrid, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        shapes = list(shapes_of(options.layers, layout.rows, layout.dim))
        self.columns = layout.columns if isinstance(layout, FixedGrid) else layout.rows
        rows = layout.rows
        columns = self.columns
        channels = layout.dim
        for shape in shapes:
            if columns % shape.stride[1]:
                raise HwrkitError(
                    f"a layer's stride_across does not divide its {columns} columns. Change it."
                )
            rows = shape.rows_out
            columns = columns // shape.stride[1]
            channels = shape.units
        dense = Shape(rows, channels, options.hidden, (rows, columns), (1, columns), (0, 0), 1)
        self.network = ConvNetwork([*shapes, dense], classes, arrays)
        self._trainer_state = section(arrays or {}, "trainer")

    def arrays(self) -> Arrays:
        return {**self.network.arrays, **sections(trainer=self._trainer_state)}

    def grids(self, features: Batch) -> Array:
        """Reshape features to (samples, columns, rows, dim)."""
        if (features.lengths != self.columns * self.layout.rows).any():
            raise HwrkitError("a cnn reads square grids of windows. Give the features equal sides.")
        return features.rows.reshape(-1, self.columns, self.layout.rows, self.layout.dim)

    def score(self, features: Batch) -> Array:
        grids = np.ascontiguousarray(self.grids(features))
        kernel = self.network.kernel
        groups = [grids[first : first + GROUP] for first in range(0, len(grids), GROUP)]
        logits = map_in_threads(lambda group: kernel.apply(group, False)[:, 0], groups)
        return np.concatenate(logits, dtype=np.float64)

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        deque(batches, maxlen=0)  # the pass is for the outlier model
        return {}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        return self.arrays()

    def accumulate_epoch(self, batches: Iterable[LabelledBatch], epoch: Epoch) -> Arrays:
        from hwrkit.models.nnet.training.cnn import CnnTrainer

        trainer = CnnTrainer(self.network, self._trainer_state)
        examples = ((self.grids(features), classes) for features, classes, _ in batches)
        loss = trainer.run_epoch(examples, self.options, epoch)
        state = {name: array.astype(np.float64) for name, array in trainer.state().items()}
        weighted = {name: epoch.samples * array for name, array in state.items()}
        return {**weighted, LIKELIHOOD: np.array([-loss, epoch.samples])}

    def estimate_epoch(self, statistics: Arrays, epoch: Epoch) -> Arrays:
        state = {
            name: (take(statistics, name, np.float64, *array.shape) / epoch.samples).astype("f4")
            for name, array in statistics.items()
            if name != LIKELIHOOD
        }
        arrays = {
            name: array if name.startswith("norm") else array.astype(np.float16)
            for name, array in state.items()
            if name in self.network.arrays
        }
        is_last = epoch.number + 1 >= epoch.options.epochs
        return arrays if is_last else {**arrays, **sections(trainer=state)}

    def check_can_learn(self) -> None:
        raise HwrkitError(NO_STATISTICS)

    def describe(self) -> dict[str, object]:
        return self.network.describe()
