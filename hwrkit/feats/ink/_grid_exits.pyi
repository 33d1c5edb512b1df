from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array

def count_exits(ink: Batch, rows: int, columns: int, keep_aspect: float, threads: int) -> Array: ...
