from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.hmm2d._topology import HmmTopology2D

START: int

class TransitionModel2D:
    topology: HmmTopology2D
    arcs: Array
    counts: Array
    log_probs: Array
    def __init__(
        self, topology: HmmTopology2D, classes: int, arrays: Arrays | None = None
    ) -> None: ...
    def accumulate(self, alignments: Batch, rows: int, classes: Array, counts: Array) -> None: ...
