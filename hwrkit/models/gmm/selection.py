"""Put a set of mixtures together from those of other sets, without changing a bit of them."""

from collections.abc import Sequence

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, gather_runs, starts_of


def joined_pdfs(sets: Sequence[Arrays]) -> Arrays:
    """Join the pdfs of all `sets` in turn."""
    joined = {name: np.concatenate([arrays[name] for arrays in sets]) for name in sets[0]}
    sizes = np.concatenate([np.diff(arrays["starts"]) for arrays in sets])
    return {**joined, "starts": starts_of(sizes)}


def choose_pdfs(sets: Sequence[Arrays], chosen: Array) -> Arrays:
    """Gather some pdfs. `chosen` numbers the pdfs of all `sets` in turn."""
    joined = dict(joined_pdfs(sets))
    starts = joined.pop("starts")
    sizes = np.diff(starts)[chosen]
    rows = gather_runs(starts[chosen], sizes)
    return {"starts": starts_of(sizes)} | {name: array[rows] for name, array in joined.items()}
