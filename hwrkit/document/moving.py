"""Move everything on a page to the pixels of another image."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from hwrkit.document.elements import Character, Line, Page, Region, Word
from hwrkit.document.geometry import Polygon, as_points, as_polygon, clipped, exact_polygon, mapped
from hwrkit.kernels.arrays import Array

# A line that has only its baseline reaches these shares of the page's longer side above and below.
REACH_ABOVE, REACH_BELOW = 0.025, 0.01


class Move:
    """A 3 x 3 matrix to an image of some width and height, to which what it moves is clipped."""

    def __init__(
        self,
        matrix: Array,
        size: tuple[int, int],
        rounded: Callable[[Array], Polygon] = as_polygon,
    ) -> None:
        self._matrix = matrix
        self._size = size
        self._rounded = rounded

    def page(self, page: Page) -> Page:
        regions = tuple(map(self._region, page.regions))
        return replace(page, width=self._size[0], height=self._size[1], regions=regions)

    def words(self, words: tuple[Word, ...]) -> tuple[Word, ...]:
        """Move words and their characters, all at once, since a page has thousands of those."""
        if not words:
            return ()
        polygons = ([word.polygon, *(each.polygon for each in word.characters)] for word in words)
        points = iter(self._points(tuple(chain.from_iterable(chain.from_iterable(polygons)))))

        def moved(polygon: Polygon) -> Polygon:
            return tuple(islice(points, len(polygon)))

        return tuple(
            replace(
                word,
                polygon=moved(word.polygon),
                characters=tuple(
                    Character(text=each.text, polygon=moved(each.polygon))
                    for each in word.characters
                ),
            )
            for word in words
        )

    def _region(self, region: Region) -> Region:
        return replace(
            region,
            polygon=self._outline(region.polygon),
            lines=tuple(map(self._line, region.lines)),
            regions=tuple(map(self._region, region.regions)),
        )

    def _line(self, line: Line) -> Line:
        return replace(
            line,
            polygon=self._outline(line.polygon),
            baseline=self._points(line.baseline),
            words=self.words(line.words),
        )

    def _points(self, polygon: Polygon) -> Polygon:
        return self._rounded(mapped(self._matrix, as_points(polygon)).clip(0, self._size))

    def _outline(self, polygon: Polygon) -> Polygon:
        points = mapped(self._matrix, as_points(polygon))
        return self._rounded(clipped(points, np.array(self._size)))


def has_place(line: Line) -> bool:
    return len(line.polygon) > 2 or len(line.baseline) > 1


def resized(page: Page, size: tuple[int, int]) -> Page:
    """Scale a page to a width and a height, if it has a size, and clip it to them."""
    scale = np.divide(size, (page.width, page.height)) if page.width and page.height else np.ones(2)
    return Move(np.diag([*scale, 1]), size, exact_polygon).page(page)


def fitted_to(page: Page, image: Array) -> Page:
    """Scale a stored page to its image, which may have been resized, and clip it to that.

    A line that has only a baseline gets a polygon, and one that has neither is left out.
    """
    size = image.shape[1], image.shape[0]
    scale = size[1] / page.height if page.width and page.height else 1
    return resized(with_polygons(page, max(size) / scale), size)


def with_polygons(page: Page, longer_side: float | None = None) -> Page:
    """Outline the lines that have only a baseline, and leave out those that have no place."""
    side = longer_side or max(page.width, page.height)
    above, below = np.outer([-REACH_ABOVE, REACH_BELOW], [0, side])

    def outlined(line: Line) -> Line | None:
        if not has_place(line):
            return None
        if len(line.polygon) > 2:
            return line
        baseline = as_points(line.baseline)
        polygon = np.vstack([baseline + above, baseline[::-1] + below])
        return replace(line, polygon=exact_polygon(polygon))

    return page.with_lines(map(outlined, page.lines))
