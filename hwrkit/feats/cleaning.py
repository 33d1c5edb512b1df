"""Make a scan or a photo look like a corpus image: ink on blank paper, and nothing else.

Most images need only cropping, which is compiled. A quick survey picks the others, and the modules
that they need are imported only then.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hwrkit.feats._specks import cut_out
from hwrkit.feats._survey import survey
from hwrkit.feats.batch import PackedImages
from hwrkit.feats.pen_width import with_usual_pens
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

MAX_PHOTO_SIDE = 1024  # at which the character is looked for
MAX_CHARACTER_SIDE = 200
_FAINT = 0.3  # a range of greys below this share of the lightest may be paper alone
_EDGE_INK, _SOLID = 0.3, 0.55  # from which there may be a desk or a cell's border


def cleaned(
    images: PackedImages, margin: float = 0, are_drawn: Sequence[bool] | None = None
) -> PackedImages:
    """Cropped to the character, with paper as 0. A blank image is all 0.

    `margin` is a share of the ink's longer side. Images that `are_drawn` from ink have no specks,
    rules or odd pens.
    """
    drawn = np.zeros(len(images.shapes), bool) if are_drawn is None else np.array(are_drawn, bool)
    images = _shrunk(images, MAX_PHOTO_SIDE)
    if not drawn.all():
        found = survey(images, thread_count())
        is_plain = found["has_even_border"] & ~(
            found["has_line"] | _is_faint(found) | _may_have_surround(found)
        )
        if odd := np.flatnonzero(~(is_plain | drawn)).tolist():
            pictures = images.unpacked()
            images = _replaced(images, {i: _ink_on_plain_paper(pictures[i], found[i]) for i in odd})
    images = cut_out(images, margin, thread_count(), True, drawn.view(np.uint8))
    redrawn = {} if drawn.all() else with_usual_pens(images, margin)
    if redrawn := {i: image for i, image in redrawn.items() if not drawn[i]}:
        cropped = cut_out(PackedImages.of([*redrawn.values()]), margin, 1, False).unpacked()
        images = _replaced(images, dict(zip(redrawn, cropped, strict=True)))
    return _shrunk(images, MAX_CHARACTER_SIDE)


def _ink_on_plain_paper(image: Array, found: Array) -> Array:
    """`found` is its row of the survey."""
    from hwrkit.feats import paper, rules

    if _is_faint(found) and paper.is_blank(image):
        return paper.BLANK
    if _may_have_surround(found) and (inner := paper.without_surround(image)) is not None:
        image, found = inner, _surveyed(inner)
        if paper.is_blank(image):
            return paper.BLANK
    if not found["has_even_border"]:
        if (tight := paper.ink_of_tight_crop(image)) is not None:
            return tight
        if paper.is_blank(image):
            return paper.BLANK
        ink = paper.evenly_lit(image)
        return ink if (bare := rules.without_rules(ink[1:-1, 1:-1])) is None else np.pad(bare, 1)
    if found["has_line"]:
        shade = np.median(np.concatenate([*image[[0, -1]], *image.T[[0, -1]]]))
        if (bare := rules.without_rules(abs(image - shade).astype(np.uint8))) is not None:
            return np.pad(bare, 1)
    return image


def _surveyed(image: Array) -> Array:
    return survey(PackedImages.of([image]), 1)[0]


def _is_faint(found: Array) -> Array:
    return found["high"] - found["low"] < _FAINT * found["high"]


def _may_have_surround(found: Array) -> Array:
    return (found["edge_ink"] > _EDGE_INK) | (found["fill"] > _SOLID)


def _replaced(images: PackedImages, changes: Mapping[int, Array]) -> PackedImages:
    return PackedImages.of([changes.get(i, image) for i, image in enumerate(images.unpacked())])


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
