"""What every segmenter provides, and their names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from hwrkit.document.elements import Line, Page
from hwrkit.document.moving import Move
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.layout.view import View

# Those that need no model.
SEGMENTERS = {"ridges": "hwrkit.layout.ridges.segmenter:RidgeSegmenter"}
ROTATIONS = (0, 90, 180, 270)
MIN_TURNING_GAIN = 0.06  # of confidence, which chance alone seldom gives


@dataclass(frozen=True)
class Segmentation:
    """The regions and lines of a page, in reading order and without text.

    `view` is the evenly lit image that the lines are to be cut from, which a segmenter may have
    turned or flattened. `page` is in its pixels.
    """

    view: View
    page: Page

    def page_on(self, image: Array) -> Page:
        """Move the page to the pixels of the image that was segmented."""
        return Move(self.view.to_original, (image.shape[1], image.shape[0])).page(self.page)

    def from_the_right(self) -> "Segmentation":
        """Order its columns and the cells of its tables for a script that starts at the right."""
        return self

    def other_orientations(self) -> Iterator["Segmentation"]:
        """Yield the page as it would be another way up, for each way that is still in doubt."""
        return iter(())

    @property
    def min_turning_gain(self) -> float:
        """By how much more surely one of those must be read, to take this one's place."""
        return MIN_TURNING_GAIN

    def are_writing(self, readings: Sequence[Line]) -> Sequence[bool]:
        """Tell which of its lines are writing, now that each has been read."""
        return [bool(reading.text) for reading in readings]


class Segmenter(Protocol):
    """Finds the writing on a page. It never changes, so threads may share one."""

    def segment(self, image: Array, rotate: int | None = None) -> Segmentation:
        """Find the regions and lines of a grey image, which is uint8 (height, width).

        `rotate` is the clockwise turn in degrees that makes it upright, if that is known.
        """


def checked_rotation(rotate: object) -> int | None:
    """Check a user's turn. "auto" and None give None."""
    if rotate in (None, "auto"):
        return None
    if str(rotate) not in map(str, ROTATIONS):
        raise HwrkitError(f"rotate is {rotate!r}. Use auto, 0, 90, 180 or 270.")
    return int(str(rotate))
