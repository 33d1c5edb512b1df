"""Train log tables by softmax with a margin."""

import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count
from hwrkit.models.ntuple._tuples import TupleReader
from hwrkit.models.scorer import TrainingPlan

STEP = 0.3  # nats
_DAMPING = 1.0


def train_tables(
    reader: TupleReader, flat: Array, weights: Array, free: Array, classes: int, plan: TrainingPlan
) -> Array:
    """Run Adagrad on the `free` entries of flat log tables. Returns how far each of them moved."""
    tables = flat.copy()
    squares = np.zeros(len(flat), np.float32)
    gradient = np.zeros((reader.tables, reader.rows * reader.columns, classes), np.float32)
    is_free = np.zeros(gradient.size, bool)
    is_free[free] = True
    for epoch in plan.epochs:
        for features, labels, _ in plan.batches(epoch):
            scores = reader.score(features, tables, classes, weights, thread_count())
            signals = plan.options.error_signals(scores, labels).astype(np.float32)
            signals[abs(signals) < 1e-3] = 0
            reader.spread(features, signals, gradient, thread_count())
            touched = np.flatnonzero((gradient.ravel() != 0) & is_free)
            slopes = gradient.ravel()[touched]
            squares[touched] += slopes**2
            tables[touched] += (
                STEP * plan.options.rate * slopes / np.sqrt(squares[touched] + _DAMPING)
            )
            gradient[:] = 0
    return tables[free] - flat[free]
