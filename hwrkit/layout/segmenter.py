"""What every segmenter provides, and their names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from hwrkit.config.registry import look_up
from hwrkit.document.elements import Line, Page
from hwrkit.kernels.arrays import Array
from hwrkit.layout.view import View

SEGMENTERS = {"ridges": "hwrkit.layout.ridges.segmenter:RidgeSegmenter"}
DEFAULT_SEGMENTER = "ridges"


@dataclass(frozen=True)
class Segmentation:
    """The regions and lines of a page, in reading order and without text.

    `view` is the evenly lit image that the lines are to be cut from, which a segmenter may have
    turned or flattened. `page` is in its pixels.
    """

    view: View
    page: Page

    def other_orientations(self) -> Iterator["Segmentation"]:
        """Yield the page as it would be another way up, for each way that is still in doubt."""
        return iter(())

    def strokes_across(self, line: Line) -> int:
        """Count the strokes that go on outside a line's polygon, as those of a drawing do."""
        return 0


class Segmenter(Protocol):
    """Finds the writing on a page. It never changes, so threads may share one."""

    def segment(self, image: Array) -> Segmentation:
        """Find the regions and lines of a grey image, which is uint8 (height, width)."""


def open_segmenter(name: str | None = None) -> Segmenter:
    """Make the segmenter of that name, or else the default one."""
    return look_up(SEGMENTERS, name or DEFAULT_SEGMENTER, "the segmenter")()
