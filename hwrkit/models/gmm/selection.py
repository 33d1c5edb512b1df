"""Put a set of mixtures together from those of other sets, without changing a bit of them."""

from collections.abc import Sequence

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, gather_runs, starts_of


def choose_pdfs(sets: Sequence[Arrays], chosen: Array) -> Arrays:
    """`chosen` numbers the pdfs of all `sets` in turn."""
    sizes = np.concatenate([np.diff(arrays["starts"]) for arrays in sets])
    rows = gather_runs(starts_of(sizes)[chosen], sizes[chosen])
    return {"starts": starts_of(sizes[chosen])} | {
        name: np.concatenate([arrays[name] for arrays in sets])[rows]
        for name in sets[0]
        if name != "starts"
    }
