from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array

VALUES: int

def describe_scan_lines(canvases: Array, threads: int) -> Batch: ...
