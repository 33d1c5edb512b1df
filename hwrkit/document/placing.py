"""Lay a stored page on its image: find which page of a file it is, and what its points measure."""

import logging
import math
from dataclasses import replace

import numpy as np

from hwrkit.document.elements import Line, Page
from hwrkit.document.geometry import (
    Polygon,
    as_points,
    as_polygon,
    box_of,
    box_polygon,
    exact_polygon,
)
from hwrkit.document.moving import Move, has_place
from hwrkit.errors import HwrkitError
from hwrkit.io.images import Pixels, Scan
from hwrkit.kernels.arrays import Array
from hwrkit.text.words import word_spans

log = logging.getLogger(__name__)

BASELINE_DEPTH = 0.75  # of a line's height, where its file draws none


def number_in_file(page: Page, page_count: int, name: str) -> int:
    """Find which page of its image's file a stored page is, from 0.

    Many programs number a page within its whole document, so a single image ignores the number.
    """
    if page.image_number > page_count > 1:
        raise HwrkitError(
            f"{name}: is of page {page.image_number}, and its image has {page_count}. Correct it."
        )
    return max(page.image_number - 1, 0) if page_count > 1 else 0


def placed_on(page: Page, scan: Scan, name: str) -> Page:
    """Move a stored page to its decoded image, where their sizes alone would not tell how."""
    for line in page.lines:
        if not has_place(line):
            log.warning(
                "%s: passed over line %s, which has no place", name, line.id or "without an id"
            )
    pixels = scan.file.pixels(scan.number)
    if not (source := page.source) or (matrix := _matrix_to(pixels, page, name)) is None:
        return page
    if matrix[0, 0] <= 0:  # it is turned, and so its lines no longer run to the right
        page = page.with_lines(with_baseline(line, 0) for line in page.lines)
    moved = Move(matrix, pixels.page_size, exact_polygon).page(page)
    return replace(moved, source=source._replace(to_page=matrix))


def with_baseline(line: Line, degrees: float) -> Line:
    """Give a line a straight baseline if it has none. It runs so far clockwise from the x axis."""
    if line.baseline or not line.polygon:
        return line
    angle = math.radians(degrees)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    level = as_points(line.polygon) @ turn
    (left, top), (right, bottom) = level.min(axis=0), level.max(axis=0)
    y = top + BASELINE_DEPTH * (bottom - top)
    return replace(line, baseline=exact_polygon(np.array([(left, y), (right, y)]) @ turn.T))


def word_polygons(line: Line) -> list[Polygon]:
    """Give a polygon for each word of a line's text. Words without one share its width."""
    if line.words and all(word.polygon for word in line.words):
        return [word.polygon for word in line.words]
    left, top, right, bottom = box_of(line.polygon or line.baseline)
    shares = np.array(word_spans(line.text)).reshape(-1, 2) / max(len(line.text), 1)
    if line.direction == "rtl":
        shares = 1 - shares[:, ::-1]
    sides = left + (right - left) * shares
    return [as_polygon(box_polygon(start, top, end, bottom)) for start, end in sides]


def _matrix_to(pixels: Pixels, page: Page, name: str) -> Array | None:
    is_transposed = pixels.to_page[0, 0] == 0
    if page.width and page.height:
        # Its shape tells whether it was drawn before the image was turned, or after.
        stored, upright = (
            abs(math.log(abs(page.width / page.height * height / width)))
            for width, height in (pixels.size, pixels.page_size)
        )
        scale = np.diag([*np.divide(pixels.size, (page.width, page.height)), 1])
        return pixels.to_page @ scale if is_transposed and stored < upright else None
    if page.source and page.source.units_per_inch:
        if not pixels.dots_per_inch:
            raise HwrkitError(
                f"{name}: is not in pixels and has no size, and its image states no resolution. "
                "Give its Page a WIDTH and a HEIGHT."
            )
        return np.diag([pixels.dots_per_inch / page.source.units_per_inch] * 2 + [1])
    return pixels.to_page if not is_transposed and pixels.size != pixels.page_size else None
