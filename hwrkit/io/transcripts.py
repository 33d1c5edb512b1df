"""Tell the transcripts of lines from the labels of characters."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from hwrkit.io.samples import Ink, Sample

SAMPLES_TO_LOOK_AT = 25


class Transcript(str):
    """A label that a reader knows to be the text of a line."""

    __slots__ = ()


def look_like_transcripts(labels: Sequence[str], samples: Iterable[Sample]) -> bool:
    """Guess whether labels are transcripts.

    Classes recur, and their samples are about square. Transcripts are many, and lie on strips.

    `samples` are a few of those that are labelled. They are read only if the labels leave a doubt.
    """
    several_characters = sum(len(label) > 1 for label in labels)
    unique = sum(count == 1 for count in Counter(labels).values())
    if several_characters < 0.7 * len(labels) or unique < 0.15 * len(labels):
        return False
    aspects = [*map(_aspect, samples)]
    return bool(aspects and np.median(aspects) >= 1.6)


def _aspect(sample: Sample) -> float:
    height, width = np.ptp(sample.points[:, 1::-1], 0) if isinstance(sample, Ink) else sample.shape
    return float(width / (height or 1))


def spread_out(count: int) -> range:
    """Choose the indices of the samples to look at, among so many."""
    return range(0, count, max(count // SAMPLES_TO_LOOK_AT, 1))
