from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.models.hmm2d._transitions import TransitionModel2D

class Decoder:
    def __init__(
        self,
        mixtures: DiagGmms,
        transitions: TransitionModel2D,
        rows: int,
        reach: float,
        by_recursion: bool,
        exchanges: int,
    ) -> None: ...
    def score(self, features: Batch, candidates: Array, threads: int) -> Array: ...
    def align(self, features: Batch, classes: Array, threads: int) -> Batch: ...
