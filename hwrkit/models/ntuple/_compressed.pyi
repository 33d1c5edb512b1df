from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array
from hwrkit.models.ntuple._tuples import TupleReader
from hwrkit.models.ntuple.table_set import TableSet

class CompressedScorer:
    def __init__(self, reader: TupleReader, tables: TableSet) -> None: ...
    @property
    def nbytes(self) -> int: ...
    def score(self, features: Batch, weights: Array, threads: int) -> Array: ...
