"""The discrete HMMs' front end: a symbol for each scan line, which is a column or a row."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hwrkit.config.options import Between
from hwrkit.feats.batch import Batch
from hwrkit.feats.characters._normalise import moment_canvases
from hwrkit.feats.characters._scan_lines import VALUES, describe_scan_lines
from hwrkit.feats.codebook import fit_codebook, nearest
from hwrkit.feats.front_end import ImageFrontEnd
from hwrkit.feats.layouts import MAX_VALUE, SymbolStreams, VectorStreams
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array, Arrays, take
from hwrkit.kernels.threads import thread_count

READINGS = 2
# What each value counts for in a distance: 8 edges of 4, the ink and its change, the background.
_WEIGHTS = np.array([1, 1, 1, 0.3] * 8 + [1, 1] + [2] * 13, np.float32)


@dataclass(frozen=True)
class ScanLines(ImageFrontEnd):
    """Two streams, by columns and by rows. A codebook turns the 47 values of each into a symbol."""

    deskew: bool = True
    keep_aspect: Annotated[float, Between(0, 1)] = 0.3
    size: Annotated[int, Between(4, 128)] = 32
    codebook: Annotated[int, Between(2, 256)] = 256

    @property
    def raw_layout(self) -> VectorStreams:
        return VectorStreams(READINGS, VALUES)

    @property
    def layout(self) -> SymbolStreams:
        return SymbolStreams(READINGS, self.codebook)

    def extract(self, samples: Sequence[Sample]) -> Batch:
        margins = (self.size // 8,) * 2
        canvases = moment_canvases(
            self.images(samples), self.size, margins, self.deskew, self.keep_aspect, thread_count()
        )
        return describe_scan_lines(canvases.pixels.reshape(-1, *canvases.shapes[0]), thread_count())

    def learn(self, batches: Iterable[Batch], seed: int) -> Arrays:
        rows = np.concatenate([batch.rows for batch in batches])
        generator = np.random.default_rng(seed)
        books = [
            fit_codebook(_weighted(rows, n), self.codebook, generator) for n in range(READINGS)
        ]
        return {"codebooks": np.array(books)}

    def checked(self, learned: Arrays) -> Arrays:
        shape = READINGS, self.codebook, VALUES
        return {"codebooks": take(learned, "codebooks", np.float32, *shape, limit=MAX_VALUE)}

    def project(self, raw: Batch, learned: Arrays) -> Batch:
        codes = np.zeros((len(raw.rows), 3), np.uint8)
        codes[:, 0] = raw.rows[:, 0]
        for reading, centres in enumerate(learned["codebooks"]):
            codes[codes[:, 0] == reading, 1] = nearest(_weighted(raw.rows, reading), centres)
        return Batch(codes, raw.starts)


def _weighted(rows: Array, reading: int) -> Array:
    values: Array = rows[rows[:, 0] == reading, 1:] * _WEIGHTS
    return values
