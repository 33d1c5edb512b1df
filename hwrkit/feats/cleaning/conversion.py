"""Bring samples of either kind, images and ink, to the kind that a front end reads."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.cleaning._render import render
from hwrkit.feats.cleaning._strays import without_stray_taps
from hwrkit.io.samples import Ink, PackedInk, Sample
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

# Twice MNIST's box of 20 pixels in 28, for the front ends that do not find the ink themselves.
RENDER_SIZE, RENDER_MARGIN = 40, 10
PEN_WIDTH = 0.1


def as_images(samples: Sequence[Sample], pen_width: float = PEN_WIDTH) -> PackedImages:
    """Turn samples into images.

    Ink is drawn with a pen as wide as that share of its longer side.
    """
    pen = pen_width * RENDER_SIZE
    return by_kind(
        samples,
        lambda ink: render(ink, RENDER_SIZE, RENDER_MARGIN, pen, 1, thread_count()),
        lambda images: images,
    )


def by_kind(
    samples: Sequence[Sample],
    for_ink: Callable[[Batch], PackedImages],
    for_images: Callable[[PackedImages], PackedImages],
) -> PackedImages:
    """Turn ink and images into images, each by its own function, and keep their order."""
    if isinstance(samples, PackedInk):
        return for_ink(as_ink(samples))
    ink = [sample for sample in samples if isinstance(sample, Ink)]
    if not ink:
        return for_images(PackedImages.of(cast(Sequence[Array], samples)))
    if len(ink) == len(samples):
        return for_ink(as_ink(ink))
    images = [sample for sample in samples if not isinstance(sample, Ink)]
    parts = [iter(by_kind(part, for_ink, for_images).unpacked()) for part in (images, ink)]
    return PackedImages.of([next(parts[isinstance(sample, Ink)]) for sample in samples])


def as_ink(samples: Sequence[Sample]) -> Batch:
    """Turn samples into rows of x, y, and 1 where a stroke starts, without stray taps.

    Refuses images.
    """
    if isinstance(samples, PackedInk):
        return without_stray_taps(Batch(samples.points, samples.starts))
    matrices = [sample.points for sample in samples if isinstance(sample, Ink)]
    if len(matrices) < len(samples):
        raise HwrkitError(
            "the model follows the pen, and an image has no strokes. Give it ink, or train a "
            "model that reads images."
        )
    return without_stray_taps(Batch.of(matrices, np.float64))
