"""Read a line of ink while it is being written."""

from typing import Any

import numpy as np

from hwrkit.document.elements import Reading, Word
from hwrkit.io.samples import Ink
from hwrkit.kernels.arrays import Array
from hwrkit.search.decoders import Decoders
from hwrkit.search.places import renumbered
from hwrkit.system.lines.model import LineModel
from hwrkit.text.direction import has_right_to_left, line_direction

_OPEN_WORDS = 2  # on each side of a new stroke, which it may change
_CONTEXT_WORDS = 1  # beyond those, which are read with them and stay as they are
_MAX_UNPLACED = 30  # strokes in no word, such as stray taps, that are tried again


class InkStream:
    """Reads one line of ink stroke by stroke, for one thread.

    A stroke costs the same however long the line is: only the words near it are read again.
    """

    def __init__(self, model: LineModel, decoder: Decoders | None = None) -> None:
        self._model = model
        self._decoder = decoder
        # A pattern is for the whole line, and so is the order of words that run both ways.
        self._reads_whole_line = decoder is not None or has_right_to_left(model.labels)
        self._strokes: list[Array] = []
        self._history: list[tuple[Word, ...]] = [()]  # the words after each number of strokes

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self._history[-1])

    @property
    def reading(self) -> Reading:
        """The line so far. Its words number the strokes in the order in which they came."""
        words = self._history[-1]
        confidences = np.array([word.confidence for word in words])
        sure = self._model.calibration.line_confidence(confidences) if words else 1.0
        direction = line_direction(self.text, self._model.direction)
        return Reading(text=self.text, confidence=sure, words=words, direction=direction)

    def add(self, stroke: Any) -> str:
        """Take one more stroke.

        Args:
            stroke: Its (n, 2) points, with x to the right and y down.

        Returns:
            The text so far.

        Raises:
            HwrkitError: The stroke is no list of points. The stream stays as it was.
        """
        points = Ink([stroke]).points[: len(stroke), :2]
        strokes = [*self._strokes, points]
        words = self._history[-1]
        first = end = 0
        if len(points):
            first, end = _touched(words, points)
        start, stop = max(first - _OPEN_WORDS, 0), min(end + _OPEN_WORDS, len(words))
        if self._reads_whole_line:
            start, stop = 0, len(words)
        before, after = words[max(start - _CONTEXT_WORDS, 0) : start], words[stop:][:_CONTEXT_WORDS]
        found = self._read(strokes, [*before, *words[start:stop], *after], words)
        # The context stands as it was, unless the new reading joins it to its neighbour.
        if before and found and found[0].strokes == before[0].strokes:
            found = found[1:]
        else:
            start -= len(before)
        if after and found and found[-1].strokes == after[-1].strokes:
            found = found[:-1]
        else:
            stop += len(after)
        self._strokes = strokes
        self._history.append((*words[:start], *found, *words[stop:]))
        return self.text

    def undo(self) -> str:
        """Take the last stroke back, and return the text as it was before."""
        if self._strokes:
            self._strokes.pop()
            self._history.pop()
        return self.text

    def _read(
        self, strokes: list[Array], window: list[Word], words: tuple[Word, ...]
    ) -> tuple[Word, ...]:
        """Read the strokes of those words, and the latest ones that are in no word yet."""
        latest = range(max(len(strokes) - _MAX_UNPLACED, 0), len(strokes))
        placed = {n for word in words if word.strokes[-1:] >= (latest[0],) for n in word.strokes}
        chosen = {*(n for word in window for n in word.strokes), *set(latest) - placed}
        numbers = [number for number in sorted(chosen) if len(strokes[number])]
        ink = Ink([strokes[number] for number in numbers])
        return renumbered(next(self._model.read([ink], 1, self._decoder)).words, numbers)


def _touched(words: tuple[Word, ...], points: Array) -> tuple[int, int]:
    """Find the range of words that a stroke overlaps, which is empty if it lies in a gap."""
    left, right = np.percentile(points[:, 0], (10, 90))
    first = end = len(words)
    while end and words[end - 1].polygon[0][0] > right:
        first = end = end - 1
    while first and words[first - 1].polygon[1][0] > left:
        first -= 1
    return first, end
