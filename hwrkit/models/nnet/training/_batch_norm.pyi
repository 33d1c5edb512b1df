from hwrkit.kernels.arrays import Array

def moments(sums: Array) -> tuple[Array, Array]: ...
def activate(
    sums: Array, factor: Array, offset: Array, inside: Array, residual: Array | None
) -> Array: ...
def backward(
    gradient: Array,
    sums: Array,
    factor: Array,
    offset: Array,
    inside: Array,
    mean: Array,
    deviation: Array,
) -> tuple[Array, Array, Array]: ...
