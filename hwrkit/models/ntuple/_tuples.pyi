from collections.abc import Sequence

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.kernels.arrays import Array

SPARE_FLOATS: int

class TupleReader:
    tables: int
    rows: int
    columns: int
    streams: Array
    def __init__(
        self, layout: SymbolStreams, length: int, spacings: Sequence[Sequence[int]]
    ) -> None: ...
    def count(self, features: Batch, classes: Array, counts: Array, threads: int) -> None: ...
    def spread(self, features: Batch, signals: Array, totals: Array, threads: int) -> None: ...
    def score(
        self, features: Batch, tables: Array, classes: int, weights: Array, threads: int
    ) -> Array: ...
