"""What people hand to a recogniser by mistake: blanks, dots, dashes and scribbles."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array

_TURNS, _EACH = (10, 16, 25, 50), 40


def scribbles(seed: int) -> list[Ink]:
    """Draw random zigzags of 10 to 50 points."""
    generator = np.random.default_rng([19, seed])
    return [Ink(generator.random((1, turns, 2))) for turns in _TURNS for _ in range(_EACH)]


def garbage_zonings(zonings_of: Callable[[Sequence[Sample]], Array]) -> Array:
    """Compute the zoning features of garbage samples, as (kinds of garbage, zoning size).

    `zonings_of` stands for the front end.
    """
    lines = [Ink([[(0, 0), (10, slope)]]) for slope in (-1.5, 0, 1.5)]
    zonings = [*zonings_of([Ink([]), *lines])]
    zonings += [*zonings_of(scribbles(seed=0)).reshape(len(_TURNS), _EACH, -1).mean(axis=1)]
    with suppress(HwrkitError):  # a front end that follows the pen takes no images
        zonings += [*zonings_of([_bar(*size) for size in ((0, 0), (4, 4), (2, 26), (4, 16))])]
    return np.array(zonings, np.float32)


def _bar(height: int, width: int) -> Array:
    return np.pad(np.full((height, width), 255, np.uint8), [[16 - height // 2], [16 - width // 2]])
