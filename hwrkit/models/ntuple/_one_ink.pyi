from hwrkit.feats.characters._chain_codes import ChainCoder
from hwrkit.kernels.arrays import Array
from hwrkit.models.ntuple._tuples import TupleReader

class InkClassifier:
    def __init__(
        self, coder: ChainCoder, reader: TupleReader, tables: Array, classes: int, weights: Array
    ) -> None: ...
    def __call__(self, strokes: object) -> int | None: ...
