"""Random distortions for training. Each depends only on a seed and the sample's key."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, cast

import numpy as np

from hwrkit.config.options import Between
from hwrkit.feats._rewrite import CHANCES, rewritten
from hwrkit.feats._warp import FIELD_KNOTS, warp_images, warp_ink
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.cleaning.conversion import as_ink
from hwrkit.io.samples import Ink, Sample
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

_AFFINE = 4  # random numbers
_ELASTIC = 2 * FIELD_KNOTS**2


@dataclass(frozen=True)
class Distortion:
    """The `training.distort` section.

    Each pass of training sees so many new `copies` of each sample. The rest are limits.
    """

    copies: Annotated[int, Between(0, 1000)] = 0
    rotate: Annotated[float, Between(0, 180)] = 8.0
    shear: Annotated[float, Between(0, 1)] = 0.2
    stretch: Annotated[float, Between(0, 0.5)] = 0.1
    elastic: Annotated[float, Between(0, 0.25)] = 0.05
    reverse: Annotated[float, Between(0, 1)] = 0.0
    reorder: Annotated[float, Between(0, 1)] = 0.0
    shuffle: Annotated[float, Between(0, 1)] = 0.0
    join: Annotated[float, Between(0, 1)] = 0.0
    originals: bool = True

    @property
    def keeps_originals(self) -> bool:
        """Without copies, the samples are all that a pass can see."""
        return self.originals or not self.copies

    @property
    def views(self) -> int:
        """How often a pass sees each sample."""
        return self.copies + self.keeps_originals


def distorted(
    samples: Sequence[Sample], keys: Sequence[str], options: Distortion, seed: str, margin: float
) -> list[Sample]:
    """Make a distorted copy of each sample. They are all images or all ink."""
    size = _AFFINE + _ELASTIC + CHANCES
    digests = b"".join(hashlib.shake_128(f"{seed} {key}".encode()).digest(2 * size) for key in keys)
    numbers = np.frombuffer(digests, "<i2").reshape(-1, size) / 2**15  # uniform in -1..1
    fields = _fields(numbers[:, :_AFFINE], numbers[:, _AFFINE : _AFFINE + _ELASTIC], options)
    if not isinstance(samples[0], Ink):
        images = PackedImages.of(cast(Sequence[Array], samples))
        return [*warp_images(images, fields, margin, thread_count()).unpacked()]
    ink = as_ink(samples)
    return rewritten(Batch(warp_ink(ink, fields), ink.starts), abs(numbers[:, -CHANCES:]), options)


def _fields(affine: Array, elastic: Array, options: Distortion) -> Array:
    angle, shear, tilt, stretch = (
        affine * [np.radians(options.rotate), options.shear, options.shear / 2, options.stretch]
    ).T
    cos = np.cos(angle)
    sin = np.sin(angle)
    change = np.array(
        [[cos * (1 + stretch) - 1, shear - sin], [sin + tilt, cos * (1 - stretch) - 1]]
    )
    y, x = np.mgrid[-0.5 : 0.5 : FIELD_KNOTS * 1j, -0.5 : 0.5 : FIELD_KNOTS * 1j]
    moves = np.einsum("ijn,jyx->nyxi", change, [x, y])
    return np.ascontiguousarray(moves + options.elastic * elastic.reshape(moves.shape), np.float32)
