"""Tell writing that shows through from the back of the sheet, and take it out of the image.

It looks much like pencil. But it is mirrored, and a recogniser reads it better the other way round.
"""

from collections.abc import Sequence

import numpy as np

from hwrkit.document.cropping import cut_line
from hwrkit.document.elements import Line
from hwrkit.document.lighting import PAPER, ready_to_cut
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile
from hwrkit.layout.segmenter import Segmentation
from hwrkit.reading.recogniser import Recogniser, mean_confidence

MAX_DARKNESS = 0.45 * PAPER  # of what shows through
MAX_CONFIDENCE = 0.4  # of a line that may be such
MEASURED_LINES = 20  # the longest of those
TRIED_LINES = 3
MIN_MIRROR_GAIN = 0.2  # of confidence
_DARKEST = 0.003  # the share of a line's pixels that tells how dark its ink is


def darkness_of_back(
    found: Segmentation, readings: Sequence[Line], recogniser: Recogniser
) -> float:
    """Measure how dark the mirror writing among a page's lines is. It is 0 if there is none."""
    doubtful = [n for n, line in enumerate(readings) if mean_confidence([line]) < MAX_CONFIDENCE]
    doubtful = sorted(doubtful, key=lambda n: -len(readings[n].text))[:MEASURED_LINES]
    if not doubtful:
        return 0
    lines = found.page.lines
    crops = [cut_line(found.view.image, lines[n]).image for n in doubtful]
    levels = np.array([PAPER - quantile(crop.ravel(), _DARKEST) for crop in crops])
    # The faintest ones, since a line in which ink and mirror writing overlap reads neither way.
    is_faint = levels < min(MAX_DARKNESS, 1.3 * quantile(levels, 0.25))
    if not (tried := np.flatnonzero(is_faint)[:TRIED_LINES].tolist()):
        return 0
    mirrored = recogniser.read([np.ascontiguousarray(crops[n][:, ::-1]) for n in tried])
    gain = mean_confidence([*mirrored]) - mean_confidence([readings[doubtful[n]] for n in tried])
    return float(levels[tried].max()) if gain > MIN_MIRROR_GAIN else 0


def without_back(image: Array, darkness: float) -> Array:
    """Light a page evenly, and bleach all that is no darker than `darkness`."""
    shades = np.minimum(np.arange(256) * PAPER / (PAPER - darkness), PAPER)
    return shades.astype(np.uint8)[ready_to_cut(image)]
