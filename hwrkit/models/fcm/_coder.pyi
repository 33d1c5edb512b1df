from hwrkit.kernels.arrays import Array
from hwrkit.models.fcm._contexts import ContextReader
from hwrkit.models.fcm.counts import SharedRows

class Coder:
    def __init__(
        self, reader: ContextReader, table: SharedRows, classes: int, alpha: float
    ) -> None: ...
    @property
    def nbytes(self) -> int: ...
    def score(self, rows: Array, threads: int) -> Array: ...
