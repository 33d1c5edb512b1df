"""Find the paper in an image, and the ink on it, where the border does not show them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import ndimage

from hwrkit.kernels.arrays import Array

BLANK = np.zeros((3, 3), np.uint8)
_THUMBNAIL_SIDE = 40
_SMALL = 40  # pixels; a cell this small has thick borders, and little room for a gap


def without_surround(image: Array) -> Array | None:
    """Crop to the paper, without the desk around it or a cell's border along the edges.

    None if there is no such thing, as where a character fills the image.
    """
    is_light = image > _otsu(image)
    height, width = image.shape
    centre = is_light[height // 4 : height - height // 4, width // 4 : width - width // 4]
    for paper_is_light in (True, False) if centre.mean() > 0.5 else (False, True):
        is_paper = is_light == paper_is_light
        inside = _inside(is_paper)
        if (
            inside is not None
            and _is_a_sheet(inside, paper_is_light and max(image.shape) > _SMALL)
            and _holds_one_character(is_paper, inside, paper_is_light)
        ):
            # The rim between paper and surround is neither.
            inside = ndimage.binary_erosion(
                inside, iterations=1 + max(image.shape) // 100, border_value=1
            )
            if not inside.any():
                return None
            nearest = ndimage.distance_transform_edt(
                ~(inside & is_paper), return_distances=False, return_indices=True
            )
            filled = np.where(inside, image, ndimage.median_filter(image, 3)[tuple(nearest)])
            [box] = ndimage.find_objects(inside.astype(np.uint8))
            return (
                filled[box]
                if max(image.shape) > _SMALL
                else _on_one_shade(filled, image[inside & is_paper])
            )
    return None


def _on_one_shade(image: Array, paper: Array) -> Array:
    return np.pad(image, 2, constant_values=np.median(paper))


def _inside(is_paper: Array) -> Array | None:
    """Peel the runs of other pixels off each side, and give what is left if they end straight."""
    inside = np.ones_like(is_paper)
    for turns in range(4):
        paper = np.rot90(is_paper, turns)
        kept = np.rot90(inside, turns)
        rows = np.flatnonzero(paper.any(axis=1))
        if len(rows) < 8:
            return None
        kept[: rows[0]] = kept[rows[-1] + 1 :] = False
        runs = paper[rows].argmax(axis=1)
        if np.mean(runs > 0) < 0.3:
            continue
        # A median passes over the strokes that touch the side, and keeps a corner.
        straight = ndimage.median_filter(runs, len(runs) // 2 | 1, mode="nearest")
        is_even = np.mean(abs(runs - straight) <= 1 + 0.02 * len(runs)) >= 0.5
        middle = straight[len(runs) // 5 : -(len(runs) // 5)]
        if not is_even or _bend(middle) > max(0.9, 0.02 * len(runs)):
            return None
        is_corner = np.minimum(rows - rows[0], rows[-1] - rows) < 0.2 * len(runs)
        depths = np.where(is_corner, np.maximum(runs, straight), np.minimum(runs, straight + 1))
        kept[rows] &= np.arange(paper.shape[1]) >= depths[:, None]
    return None if inside.all() else inside


def _bend(values: Array) -> float:
    """Measure the mean distance of values from the straight line that fits them best."""
    places = np.arange(len(values)) - (len(values) - 1) / 2
    values = values - values.mean()
    return float(abs(values - places * (places @ values) / (places @ places)).mean())


def _is_a_sheet(inside: Array, is_photo: bool) -> bool:
    """Tell whether what is left is a sheet of paper.

    Only in a photo may it lie askew, or be small. Elsewhere that would be a thick stroke.
    """
    fill = inside.sum() / max(inside.any(axis=0).sum() * inside.any(axis=1).sum(), 1)
    return bool(fill > 0.65 if is_photo else fill > 0.93 and inside.mean() > 0.4)


def _holds_one_character(is_paper: Array, inside: Array, paper_is_light: bool) -> bool:
    """Tell whether the inside holds one character, or nothing.

    Otherwise what was peeled off is a part of the character.
    """
    ink = inside & ~is_paper
    rim = inside & ~ndimage.binary_erosion(inside)
    if min(inside.any(axis=0).sum(), inside.any(axis=1).sum()) < 12 or inside.mean() < 0.08:
        return False
    labels, count = ndimage.label(ink, np.ones((3, 3)))
    sizes = np.bincount(labels.ravel())[1:]
    central = np.unique(
        labels[
            ndimage.binary_erosion(inside, iterations=max(round(0.2 * math.sqrt(inside.sum())), 1))
        ]
    )
    if not count or not (sizes[central[central > 0] - 1] > 0.004 * inside.sum()).any():
        # A thick closed frame of dark on light, with nothing in it, is a character.
        is_closed = not (inside[[0, -1]].any() or inside[:, [0, -1]].any())
        is_glyph = paper_is_light and is_closed and inside.mean() < 0.7
        return inside.mean() > 0.35 and not is_glyph and _reaches_an_edge(inside, is_paper)
    sides = sum(
        (np.rot90(ink & rim, turns)[_outer_quarter(np.rot90(inside, turns))]).any()
        for turns in range(4)
    )
    if sides > 2 or (sides == 2 and (ink & rim)[:, [0, -1]].any()):
        return False
    if ink.sum() >= 0.45 * inside.sum():
        return False
    # Paper leaves more room around a character than a stroke does around its holes.
    room, pen = (
        ndimage.distance_transform_edt(np.pad(part, 1)).max() for part in (inside & is_paper, ink)
    )
    return bool(room >= 1.15 * pen)


def _reaches_an_edge(inside: Array, is_paper: Array) -> bool:
    """Tell whether the paper is most of the image, and not a filled shape on a ground."""
    return bool(inside.mean() > 0.5 or is_paper[[0, -1]].any() or is_paper[:, [0, -1]].any())


def _outer_quarter(inside: Array) -> tuple[slice, slice]:
    """Select the outer quarter along the top, without the corners."""
    rows, columns = (np.flatnonzero(inside.any(axis=axis)) for axis in (1, 0))
    margin = len(columns) // 6
    return slice(rows[0], rows[0] + len(rows) // 6 + 1), slice(
        columns[0] + margin, columns[-1] - margin
    )


def is_blank(image: Array) -> bool:
    """Tell whether nothing stands out from the grain of the paper and the slope of its light."""
    grey = image.astype(np.float32)
    smooth = ndimage.uniform_filter(grey, 3)[1:-1, 1:-1] if min(grey.shape) > 8 else grey
    step = max(max(smooth.shape) // _THUMBNAIL_SIDE, 1)
    ground = ndimage.median_filter(smooth[::step, ::step], 15, mode="nearest")
    relief = abs(smooth - _resized(ground, *smooth.shape))
    grain = float(np.quantile(relief, 0.4)) / 0.52
    return bool(
        np.quantile(relief, 1 - 3 / (relief.size + 3))
        < min(6 * grain + 3, 0.05 * grey.max() + 4.5 * grain)
        and grain < 0.1 * grey.max()
    )


def ink_of_tight_crop(image: Array) -> Array | None:
    """Find the ink where two clear shades both reach the edges. The result has a border of 0."""
    is_light = image > _otsu(image)
    if is_light.all() or not is_light.any():
        return None
    light, dark = (image[part].astype(np.float32) for part in (is_light, ~is_light))
    gap = light.mean() - dark.mean()
    border = np.ones_like(is_light)
    corners = is_light[[0, 0, -1, -1], [0, -1, 0, -1]]
    border[1:-1, 1:-1] = False
    # Paper has most of the border, of the corners and of the area, and is more often light.
    has_dark_ink = is_light[border].mean() + corners.mean() / 2 + is_light.mean() > 1.05
    ink = is_light != has_dark_ink
    edges = sum(np.rot90(ink, turns)[:2].any() for turns in range(4))
    is_sharp = abs(np.diff(image.astype(np.int16))).max(initial=0) > 0.3 * gap
    is_stroke = ndimage.distance_transform_edt(np.pad(ink, 1)).max() < 0.2 * max(image.shape)
    if not (edges >= 3 and is_sharp and is_stroke and gap > 2 * (light.std() + dark.std())):
        return None
    paper, level = (light, dark.mean()) if has_dark_ink else (dark, light.mean())
    share = (image - paper.mean()) / (level - paper.mean())
    floor = min(1.5 * float(paper.std()) / gap + 0.05, 0.45)
    return np.pad((255 * ((share - floor) / (1 - floor)).clip(0, 1)).astype(np.uint8), 2)


def _otsu(image: Array) -> int:
    """Find Otsu's threshold, up to which a pixel is of the darker class."""
    counts = np.bincount(image.ravel(), minlength=256)
    below = np.cumsum(counts)
    sums = np.cumsum(counts * np.arange(256.0))
    between = (sums[-1] * below - sums * below[-1]) ** 2 / np.maximum(
        below * (below[-1] - below), 1
    )
    return int(between.argmax())


def evenly_lit(image: Array) -> Array:
    """Divide out the paper's light, and take off its grain. The result has a border of 0."""
    height, width = image.shape
    scale = min(_THUMBNAIL_SIDE / max(height, width), 1)
    grey = image.astype(np.float32)
    small = _resized(grey, math.ceil(height * scale), math.ceil(width * scale))
    reach = math.ceil(0.2 * max(small.shape))  # more than half the width of any stroke
    # Ink is the rare extreme among its surroundings, so it skews them towards its side.
    middle = _filtered(np.pad(small, reach, "edge"), reach, np.median)
    if ((small - middle) ** 3).sum() > 0:
        grey = 255 - grey
        small = 255 - small
    lightest = _filtered(np.pad(small, 2 * reach, "edge"), reach, np.max)
    paper = _resized(_filtered(lightest, reach, np.min), height, width)
    ink = 1 - grey / np.maximum(paper, 8)
    # Only grain makes paper lighter than its median.
    low, median = np.quantile(ink, (0.16, 0.5))
    ink -= min(median, 0.25) + min(2 * (median - low), 0.3) + 0.02
    return np.pad((255 * ink.clip(0, 1)).astype(np.uint8), 1)


def _resized(grey: Array, height: int, width: int) -> Array:
    return np.asarray(Image.fromarray(grey).resize((width, height), Image.Resampling.BILINEAR))


def _filtered(grey: Array, reach: int, summary: Callable[..., Array]) -> Array:
    """Apply `summary` over each window that fits whole, one axis after the other."""
    for axis in (0, 1):
        grey = summary(sliding_window_view(grey, 2 * reach + 1, axis), axis=-1)
    return grey
