"""Draw a line again, narrower, if a network has left most of its ink unread.

A network that has learned to leave out what is no text may also leave out poor writing, and above
all that which is drawn wider than most. What is no text stays unread at any width.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.line_front_end import NormalisedLine
from hwrkit.feats.lines.image_lines import LinePixels, NormalisedImage
from hwrkit.kernels.arrays import Array

MIN_STROKES = 6  # in a line, for it to be tried again
MAX_STROKES_PER_SYMBOL = 1.7  # in a line that has been read in full
NARROWING = 0.6
MIN_GAIN = 3  # sure symbols


def with_second_look(
    front_end: LinePixels,
    lines: Sequence[NormalisedLine],
    score: Callable[[Sequence[NormalisedLine]], Batch],
) -> tuple[list[NormalisedLine], Batch]:
    """Score lines, and give them as they read best, with their CTC log posteriors."""
    lines = list(lines)
    frames = score(lines)
    scores = list(frames)
    sparse = [n for n, line in enumerate(lines) if _is_sparse(front_end, line, scores[n])]
    if not sparse:
        return lines, frames
    narrower = replace(front_end, density=NARROWING * front_end.density)
    redrawn = [narrower.normalise(cast(NormalisedImage, lines[n]).line) for n in sparse]
    for number, line, again in zip(sparse, redrawn, score(redrawn), strict=True):
        if _sure_symbols(again) > _sure_symbols(scores[number]) + MIN_GAIN:
            lines[number], scores[number] = line, again
    return lines, Batch.of(scores, np.float32)


def _is_sparse(front_end: LinePixels, line: NormalisedLine, scores: Array) -> bool:
    strokes = np.count_nonzero(line.has_ink) / front_end.density
    symbols = -np.expm1(scores[:, 0]).sum()
    return bool(strokes > max(MIN_STROKES, MAX_STROKES_PER_SYMBOL * symbols))


def _sure_symbols(scores: Array) -> float:
    """Count the frames that have a symbol. The fourth power discounts the doubtful ones."""
    return float(np.exp(4 * scores[:, 1:].max(axis=1)).sum())
