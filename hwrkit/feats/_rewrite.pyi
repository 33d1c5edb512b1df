from hwrkit.feats.batch import Batch
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array

CHANCES: int

def rewritten(ink: Batch, chances: Array, options: object) -> list[Sample]: ...
