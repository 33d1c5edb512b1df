"""Normalise images by the moments of their ink."""

import numpy as np

from hwrkit.feats._normalise import find_frames, redraw
from hwrkit.feats.batch import PackedImages
from hwrkit.kernels.threads import thread_count


def moment_canvases(
    images: PackedImages, size: int, margins: tuple[int, int], deskew: bool, keep_aspect: float
) -> PackedImages:
    """Four standard deviations of the ink span `size` pixels."""
    frames = find_frames(images, True, deskew, thread_count())
    # The shorter side gets some paper, so that a 1 is not stretched into a block.
    longer = np.maximum(frames["height"], frames["width"])
    for side in ("height", "width"):
        frames[side] *= (longer / frames[side]) ** keep_aspect
    return redraw(
        images, frames, np.full((len(frames), 2), size, np.int32), margins, thread_count()
    )
