"""The public class of layout models."""

from collections.abc import Iterable
from typing import Any, NoReturn

from hwrkit.api.model import Model
from hwrkit.document.elements import Page
from hwrkit.errors import HwrkitError
from hwrkit.io.given import as_sample
from hwrkit.io.samples import Ink
from hwrkit.layout.segmenter import checked_rotation
from hwrkit.system.kinds import LINES
from hwrkit.system.layout.model import LayoutModel


class LineFinder(Model):
    """A `Model` that finds the regions and lines of a page. `hwrkit.read` takes it as `segmenter`.

    Example:
        >>> finder = hwrkit.load("builtin:layout")
        >>> page = finder.segment("page.jpg")
    """

    trained: LayoutModel

    def segment(self, image: Any, rotate: int | None = None) -> Page:
        """Find the regions, tables and lines of a page, without reading them.

        Args:
            image: The page, as an image or its path.
            rotate: As for `hwrkit.read`.

        Returns:
            A `Page` in reading order. Each line's `confidence` is the chance that it is writing.

        Raises:
            HwrkitError: It is no image, or `rotate` is no quarter turn.

        Example:
            >>> baselines = [line.baseline for line in finder.segment("page.jpg").lines]
        """
        if isinstance(grey := as_sample(image, is_page=True), Ink):
            raise HwrkitError("image is ink. Give an image.")
        return self.trained.segmenter.segment(grey, checked_rotation(rotate)).page_on(grey)

    def _predict(self, samples: Iterable[Any], *constraints: Any) -> NoReturn:
        raise self.trained.kind.refusal("predict", LINES)

    def _updated(self, samples: Iterable[Any], *others: Any) -> NoReturn:
        raise HwrkitError("a layout model learns from ALTO or PAGE files. Use hwrkit train --from.")
