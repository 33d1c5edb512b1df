from hwrkit.kernels.arrays import Array, Arrays

class DiagGmms:
    starts: Array
    occupancies: Array
    coefficients: Array
    dim: int
    shape: tuple[int, int]
    def __init__(self, arrays: Arrays, pdfs: int, dim: int, bits: int = 32) -> None: ...
    def arrays(self) -> Arrays: ...
    def log_likelihoods(self, frames: Array, threads: int, only: Array | None = None) -> Array: ...
    def accumulate(
        self, frames: Array, pdfs: Array, moments: Array, threads: int, weights: Array | None = None
    ) -> float: ...
