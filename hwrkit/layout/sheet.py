"""Find the paper in a scan or a photo, lay it flat, and light it evenly."""

import numpy as np
from PIL import Image, ImageDraw

from hwrkit.document.geometry import area_of, box_polygon, homography, mapped
from hwrkit.document.lighting import PAPER, evenly_lit, has_light_ink, shade_of_paper
from hwrkit.kernels._filters import label
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import gaussian, running
from hwrkit.layout.view import View

_EDGE = 0.035  # a change of the log shade over one coarse pixel, which uneven light never makes
_MIN_PART = 0.03  # of the image, that a region must cover to be a part of the paper
_MIN_PAPER = 0.15  # of the image, below which what was found is not the sheet
_ALL_PAPER = 0.97  # of the image, above which there is no desk to cut away
_MIN_BARE_SHADE = 0.8  # of the main part's shade, for a bare region to be paper
_MIN_WRITTEN_SHADE = 0.35  # the same for a region with writing, which may lie in a shadow
_COARSE_SIDE = 750  # pixels
_DIRECTIONS = 64  # in which the hull is touched


def find_sheet(image: Array, side: int) -> View:
    """Make a view of the sheet alone, with dark ink on paper of the shade PAPER.

    It is reduced to about `side` pixels on its longer side.
    """
    coarse = View.of(image).reduced(max(image.shape) // _COARSE_SIDE)
    if has_light_ink(coarse.image):
        image, coarse = ~image, coarse._replace(image=~coarse.image)
    hull = _hull_of_paper(shade_of_paper(coarse.image), evenly_lit(coarse.image))
    extent = max(image.shape) if hull is None else np.ptp(mapped(coarse.to_original, hull), 0).max()
    view = View.of(image).reduced(int(extent / side + 0.3))
    view = view._replace(image=evenly_lit(view.image))
    if hull is None:
        return view
    hull = mapped(np.linalg.inv(view.to_original) @ coarse.to_original, hull)
    inside = Image.new("1", view.size)
    ImageDraw.Draw(inside).polygon(hull.ravel().tolist(), fill=1)
    view.image[~np.asarray(inside)] = PAPER
    corners = _corners(hull)
    # Only a sheet that is wholly seen tells the perspective.
    is_whole = (abs(corners / view.size - 0.5) < 0.495).all()
    if not is_whole or area_of(corners) < 0.96 * area_of(hull):
        return view
    top, right, bottom, left = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    size = np.array([top + bottom, left + right]) / 2
    width, height = size * min(side / size.max(), 1)
    margin = 0.015 * max(width, height)
    flat = box_polygon(0, 0, width, height) + margin
    return view.warped(
        homography(flat, corners), (int(width + 2 * margin), int(height + 2 * margin))
    )


def _hull_of_paper(shade: Array, lit: Array) -> Array | None:
    """Find the paper's convex hull, as clockwise points of `lit`, or None if there is no desk.

    Edges part the image into regions. The paper is the main one with all that are as bright or
    written on, so that a fold or a shadow does not cut it.
    """
    if min(shade.shape) < 20:
        return None
    slopes = (gaussian(gaussian(np.log(shade + 8), 1, 1 - a), 1, a, order=1) for a in (0, 1))
    regions, _ = label(np.hypot(*slopes) < _EDGE, joins_corners=False)
    areas = np.bincount(regions.flat)
    size = shade.shape[::-1]
    shares = (
        np.asarray(Image.fromarray(mask.astype(np.float32)).resize(size, Image.Resampling.BOX))
        for mask in (lit < 0.75 * PAPER, lit > 0.97 * PAPER)
    )
    shades, inked, bare = (
        np.bincount(regions.flat, values.ravel()) / np.maximum(areas, 1)
        for values in (shade, *shares)
    )
    areas[0] = 0
    # The grain of a desk has all shades, where paper is mostly either bare or inked.
    is_written = (inked > 0.002) & (bare > 0.6) & (inked > 0.08 * (1 - bare))
    main = np.argmax(areas * shades**2 * bare * (1 + 3 * is_written))
    is_bright = (shades > _MIN_BARE_SHADE * shades[main]) & (bare > 0.75 * bare[main])
    is_paper = is_bright | (is_written & (shades > _MIN_WRITTEN_SHADE * shades[main]))
    is_paper &= areas > _MIN_PART * shade.size
    mask = is_paper[regions]
    is_inner = running(np.minimum, mask, 3, 0) & running(np.minimum, mask, 3, 1)
    points = np.argwhere(mask & ~is_inner)[:, ::-1] + 0.5
    if not len(points):
        return None
    angles = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    hull = points[(points @ [np.cos(angles), np.sin(angles)]).argmax(axis=0)]
    if not _MIN_PAPER < area_of(hull) / shade.size < _ALL_PAPER:
        return None
    return hull * np.divide(lit.shape, shade.shape)[::-1]


def _corners(hull: Array) -> Array:
    """Choose the four points of a hull that enclose the most, clockwise from the top left."""
    corners = hull[np.arange(1, 8, 2) * len(hull) // 8]
    for index in list(range(4)) * 3:
        across = corners[(index + 1) % 4] - corners[index - 1]
        corners[index] = hull[np.argmax(hull @ (across[1], -across[0]))]
    return np.roll(corners, -int(np.argmax((np.roll(corners, -1, axis=0) - corners)[:, 0])), axis=0)
