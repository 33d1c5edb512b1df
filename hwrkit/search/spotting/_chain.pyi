from hwrkit.kernels.arrays import Array

def advance(
    slots: Array, costs: Array, chain: Array, totals: Array, tags: Array, floor: int, restarts: bool
) -> Array: ...
