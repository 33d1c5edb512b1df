"""Make a scan or a photo look like a corpus image: ink on blank paper, and nothing else.

Most images need only cropping, which is compiled. A quick survey picks the others, and the modules
that they need are imported only then.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning._specks import cut_out
from hwrkit.feats.cleaning._survey import survey
from hwrkit.feats.cleaning.pen_width import with_usual_pens
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import quantile
from hwrkit.kernels.threads import thread_count

MAX_PHOTO_SIDE = 1024  # at which the character is looked for
MAX_CHARACTER_SIDE = 200


def cleaned(
    images: PackedImages, margin: float = 0, are_drawn: Sequence[bool] | None = None
) -> PackedImages:
    """Crop each image to its character, with paper as 0. A blank image is all 0.

    `margin` is a share of the ink's longer side. Images that `are_drawn` from ink have no specks,
    rules or odd pens.
    """
    drawn = are_drawn or [False] * len(images.shapes)
    images = _shrunk(images, MAX_PHOTO_SIDE)
    odd = {} if all(drawn) else survey(images, thread_count())
    if bare := {i: _ink_on_plain_paper(images.image(i), odd[i]) for i in odd if not drawn[i]}:
        images = images.replaced(bare)
    images = cut_out(images, margin, thread_count(), True, bytes(drawn))
    redrawn = {} if all(drawn) else with_usual_pens(images, margin)
    if redrawn := {i: image for i, image in redrawn.items() if not drawn[i]}:
        cropped = cut_out(PackedImages.of([*redrawn.values()]), margin, 1, False).unpacked()
        images = images.replaced(dict(zip(redrawn, cropped, strict=True)))
    return _shrunk(images, MAX_CHARACTER_SIDE)


def _ink_on_plain_paper(image: Array, found: Mapping[str, bool]) -> Array:
    """Remove from an image what the survey has `found` in it."""
    from hwrkit.feats.cleaning import paper, rules

    if found["is_faint"] and paper.is_blank(image):
        return paper.BLANK
    if found["may_have_surround"] and (inner := paper.without_surround(image)) is not None:
        if paper.is_blank(inner):
            return paper.BLANK
        image = inner
        found = survey(PackedImages.of([inner]), 1).get(0, {})
    if found.get("has_uneven_border"):
        if (tight := paper.ink_of_tight_crop(image)) is not None:
            return tight
        if paper.is_blank(image):
            return paper.BLANK
        ink = paper.evenly_lit(image)
        return ink if (bare := rules.without_rules(ink[1:-1, 1:-1])) is None else np.pad(bare, 1)
    if found.get("has_line"):
        shade = quantile(np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]]), 0.5)
        if (bare := rules.without_rules(abs(image - shade).astype(np.uint8))) is not None:
            return np.pad(bare, 1)
    return image


def _shrunk(images: PackedImages, side: int) -> PackedImages:
    if images.shapes.max() <= side:
        return images
    from PIL import Image

    return PackedImages.of(
        [
            np.asarray(Image.fromarray(image).reduce(math.ceil(max(image.shape) / side)))
            for image in images.unpacked()
        ]
    )
