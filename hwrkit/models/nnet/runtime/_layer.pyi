from hwrkit.kernels.arrays import Array

MULTIPLIES_QUADS: bool
WEIGHTS_OF_TERMS: Array

def in_strips(
    weights: Array, has_8_bits: bool = False, in_quads: bool = False
) -> tuple[Array, Array]: ...
