"""The front end for the layout of pages: how dark each pixel is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from hwrkit.config.options import Between
from hwrkit.document.lighting import PAPER, ready_to_cut
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.layouts import Layout, check_values
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array

_GRAIN = 16  # grey levels, above which darkness counts by its logarithm, so that pencil shows too
_DARKNESS = (np.arcsinh((PAPER - np.arange(256)) / _GRAIN) / 2).astype(np.float32)


@dataclass(frozen=True)
class PageImage(Layout):
    """A row for each column of a page's pixels."""

    description = "images of pages"
    dtype = np.float32

    def check(self, matrix: Array) -> None:
        check_values(matrix)


@dataclass(frozen=True)
class PagePixels(FrontEnd):
    """An evenly lit page, which the network sees with lines that are `line_height` pixels high."""

    line_height: Annotated[float, Between(12, 32)] = 20.0

    @property
    def layout(self) -> PageImage:
        return PageImage()

    def extract(self, samples: Sequence[Sample]) -> Batch:
        return Batch.of([darkness(ready_to_cut(as_scan(each))) for each in samples], np.float32)


def as_scan(sample: Sample) -> Array:
    if isinstance(sample, Ink):
        raise HwrkitError("a layout model takes images, and this is ink. Give it a scan.")
    return sample


def darkness(lit: Array) -> Array:
    """Turn an evenly lit uint8 (rows, columns) image into float32 (columns, rows). Paper is 0."""
    return _DARKNESS.take(np.ascontiguousarray(lit.T))
