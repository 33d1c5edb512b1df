"""The endless stream of distorted lines that a network learns from.

A line is read and analysed when its turn first comes, and then kept on disk. So training starts at
once, and its memory does not grow with the images.
"""

import pickle
import threading
import zlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

from hwrkit.io.data_dir import DataDir
from hwrkit.io.spool import Spool
from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.training.ctc import Example
from hwrkit.system.lines.model import LineModel
from hwrkit.training.lines.data import SkippedLines, nothing_to_learn, why_unusable

Analysed = list[tuple[Any, Array]]  # a line and its excerpts, each with its transcript's symbols

_GOLDEN_RATIO = 0.6180339887  # whose multiples spread out most evenly
_NOT_KEPT, _UNUSABLE = -1, -2


class LineStream:
    """Draws each line as often in an epoch as its weight says. Threads may share it."""

    def __init__(self, model: LineModel, data: DataDir) -> None:
        self._model = model
        self._data = data
        self._keys = data.keys
        self._weights = np.array([*data.weights().values()])
        self._ends = np.cumsum(self._weights)
        self.epoch_size = max(round(self._ends[-1]), 1)
        self.skipped = SkippedLines()
        self._kept = Spool[bytes]()
        self._places = np.where(self._weights > 0, _NOT_KEPT, _UNUSABLE)  # in `_kept`
        self._lock = threading.Lock()
        self._order = lru_cache(2)(self._shuffled)

    def examples(
        self, first: int, step: int, rng: np.random.Generator, strength: Callable[[int], float]
    ) -> Iterator[Example]:
        """Yield every `step`-th line of all the epochs, from the `first` on.

        `strength` gives that of the distortions, for a line that has been seen so many times.
        """
        front_end = self._model.system.front_end
        for number in count(first, step):
            epoch, place = divmod(number, self.epoch_size)
            index = self._order(epoch)[place]
            visits = int(epoch * self._weights[index])
            for part, (line, symbols) in enumerate(self._analysed(index)):
                normalised = front_end.normalise(line, rng, strength(visits))
                features = self._model.features_of([normalised])
                yield Example(features.rows, symbols, is_excerpt=part > 0)

    def _shuffled(self, epoch: int) -> Array:
        """Choose an epoch's lines by systematic sampling, which moves on with each epoch."""
        marks = np.arange(self.epoch_size) + (0.5 + epoch * _GOLDEN_RATIO) % 1
        chosen = np.searchsorted(self._ends, marks * self._ends[-1] / self.epoch_size, "right")
        return np.random.default_rng([self._model.system.training.seed, epoch]).permutation(chosen)

    def _analysed(self, index: int) -> Analysed:
        if (place := self._places[index]) >= 0:
            return pickle.loads(zlib.decompress(self._kept[place]))
        lines = [] if place == _UNUSABLE else self._analyse(index)
        if not lines:
            self._places[index] = _UNUSABLE
            if (self._places == _UNUSABLE).all():
                raise nothing_to_learn(self._data.path)
        elif self._weights[index] * self._model.system.training.epochs > 1:
            packed = zlib.compress(pickle.dumps(lines, pickle.HIGHEST_PROTOCOL), 1)
            with self._lock:
                self._kept.append(packed)
                self._places[index] = len(self._kept) - 1
        return lines

    def _analyse(self, index: int) -> Analysed:
        model = self._model
        front_end = model.system.front_end
        ((key, sample),) = self._data.samples([self._keys[index]])
        text = self._data.transcript(key)
        line = front_end.analyse(sample)
        if reason := why_unusable(model, text, front_end.rows_of(line)):
            self.skipped.add(key, reason)
            return []
        lines = [(line, model.symbols_of(text))]
        rng = np.random.default_rng([model.system.training.seed, index])
        for excerpt, part_of_text in front_end.excerpts(sample, text, rng):
            part = front_end.analyse(excerpt)
            if not why_unusable(model, part_of_text, front_end.rows_of(part)):
                lines.append((part, model.symbols_of(part_of_text)))
        return lines
