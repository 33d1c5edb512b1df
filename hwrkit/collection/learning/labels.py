"""Label the lines of some pages with a model's help."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwrkit.collection.learning.aligning import OTHER_PAGE, placements_on
from hwrkit.collection.learning.pages import PageLines
from hwrkit.document.elements import Line
from hwrkit.runners.progress import progress
from hwrkit.search.spotting.transcripts import DEPTH, MIN_SURE
from hwrkit.system.lines.model import LineModel

log = logging.getLogger(__name__)

SURE_SHARE = 0.6  # of the lines without a text, which self-training learns
MIN_SURENESS = 0.3  # of such a line: the mean confidence of its words
MIN_SYMBOLS = 4  # of its reading


class Labels(NamedTuple):
    """Texts by the numbers of their lines, which count on through the pages."""

    true: dict[int, str]  # a person's
    own: dict[int, str]  # the model's
    misfits: list[str]  # the pages whose transcripts are of others


def label_lines(model: LineModel, pages: Sequence[PageLines], self_trains: bool) -> Labels:
    """Take a person's text for a line, or its share of its page's, or else its sure reading."""
    labels = Labels({}, {}, [])
    guesses: dict[int, Line] = {}
    first = 0
    for page in progress(pages, "pages", len(pages), logs=False):
        texts = list(page.texts)
        readings: Sequence[Line] = ()
        if not all(texts) and (page.transcript or self_trains):
            readings = model.read_page(page.images, depth=DEPTH if page.transcript else 0)
        if readings and page.transcript:
            placements = placements_on(readings, page.transcript)
            if not any(text for text, _ in placements):
                labels.misfits.append(f"{page.name}: {OTHER_PAGE}")
            for index, (text, confidence) in enumerate(placements):
                texts[index] = texts[index] or (text if confidence >= MIN_SURE else "")
        labels.true.update((first + n, text) for n, text in enumerate(texts) if text)
        if self_trains:
            guesses |= {first + n: line for n, line in enumerate(readings) if not texts[n]}
        first += len(texts)
    sureness = {n: _sureness(line) for n, line in guesses.items() if len(line.text) >= MIN_SYMBOLS}
    surest = sorted(sureness, key=lambda n: -sureness[n])[: round(SURE_SHARE * len(sureness))]
    labels.own.update((n, guesses[n].text) for n in surest if sureness[n] >= MIN_SURENESS)
    return labels


def _sureness(line: Line) -> float:
    confidences, lengths = zip(*((w.confidence, len(w.text)) for w in line.words), strict=True)
    return float(np.average(confidences, weights=lengths))
