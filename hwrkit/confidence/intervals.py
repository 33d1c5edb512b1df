"""How far a measured rate may be from the true one."""

import math
from collections.abc import Sequence

import numpy as np

NO_EXPECTATION = "expected accuracy: unknown, since no sample could be held out"


def bootstrap_interval(errors: Sequence[int], sizes: Sequence[int]) -> tuple[float, float]:
    """Find where the errors over the sizes lie with 95% confidence, by drawing the groups anew."""
    counts = np.array([errors, sizes])
    rng = np.random.default_rng(0)
    totals = np.array(
        [counts[:, rng.integers(len(sizes), size=len(sizes))].sum(1) for _ in range(1000)]
    )
    rates = np.sort(totals[:, 0] / np.maximum(totals[:, 1], 1))
    return float(rates[25]), float(rates[-26])


def wilson_interval(errors: int, samples: int) -> tuple[float, float]:
    """Find the Wilson interval, in which the true share lies with 95% confidence."""
    z = 1.959964
    spread = z * math.sqrt(errors * (samples - errors) / samples + z * z / 4)
    return max(errors + z * z / 2 - spread, 0) / (samples + z * z), (
        errors + z * z / 2 + spread
    ) / (samples + z * z)
