from hwrkit.kernels.arrays import Array

WEIGHTS_OF_TERMS: Array

def in_strips(weights: Array) -> tuple[Array, Array]: ...
