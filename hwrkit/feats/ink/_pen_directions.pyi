from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array

STEP_CHANNELS: int

def steps_along(ink: Batch, options: object, threads: int) -> Array: ...

class DirectionMaps:
    def __init__(self, weights: Array, options: object) -> None: ...
    def extract(self, ink: Batch, threads: int) -> Array: ...
