"""NIST Special Database 19, second edition: `by_class/<hex code>/hsf_<partition>/<image>.png`.

The folders `train_<hex code>` beside the partitions only repeat some of their images.
"""

import re
from collections.abc import Iterator

import numpy as np

from hwrkit.corpora.image_files import read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array

_IMAGE = re.compile(r"(?:^|/)([0-9a-f]{2})/hsf_[0-9]/[^/]+\.png$", re.IGNORECASE)
_MARGIN = 4


def detect(source: Source) -> bool:
    return any(map(_IMAGE.search, source.members))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    matches = filter(None, map(_IMAGE.search, source.members))
    for record in read_images(
        source, ((m.string, chr(int(m[1], 16)), None) for m in matches), options
    ):
        yield record._replace(sample=_trimmed(np.asarray(record.sample)))


def _trimmed(image: Array) -> Array:
    """Crop an image to its ink. Nine tenths of each 128 x 128 image is paper."""
    rows, columns = (np.flatnonzero((image < 255).any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return image
    return np.pad(
        image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], _MARGIN, constant_values=255
    )
