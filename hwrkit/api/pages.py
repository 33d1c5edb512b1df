"""The public function `read`."""

import os
from functools import cache
from typing import Any

from hwrkit.api.model import Model, load
from hwrkit.collection.inputs import list_inputs
from hwrkit.collection.jobs import read_input
from hwrkit.document.elements import Page
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.given import as_sample
from hwrkit.io.samples import Ink
from hwrkit.layout.segmenter import open_segmenter
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.system.lines.model import LineModel


def read(
    page: Any,
    model: Model | StrPath | None = None,
    *,
    segmenter: str | None = None,
    language: str | None = None,
    min_confidence: float = 0.0,
) -> Page:
    """Find and read the lines of one page.

    Args:
        page: An image or ink, or the path of either. An ALTO or PAGE file keeps its own lines.
        model: A model for lines, or its path. The default is "builtin:latin".
        segmenter: The name of what finds the lines. The default is "ridges".
        language: A code such as "fr", or "none" for names and codes. By default the page tells.
        min_confidence: Lines that are less sure than this are left out.

    Returns:
        A `Page`, whose `lines` are in reading order.

    Raises:
        HwrkitError: The page cannot be read or is one of several, or the model is for characters.

    Example:
        >>> print(hwrkit.read("page.jpg").text)
    """
    if not isinstance(model, Model):
        model = _latin() if model is None else load(model)
    trained = LineModel.expected(model.trained, "read")
    recogniser = ModelRecogniser(trained.in_language(language) if language else trained)
    reader = PageReader(recogniser, open_segmenter(segmenter), min_confidence)
    if isinstance(page, str | os.PathLike):
        if not os.path.isfile(page):
            raise HwrkitError(f"{page}: is not a file. Check the path.")
        inputs = list_inputs([os.fspath(page)])
        first, *others = read_input(reader, inputs[0]).pages
        if others or inputs[1:]:
            raise HwrkitError(f"{page}: has several pages. Give each alone, or run hwrkit read.")
        return first
    sample = as_sample(page)
    return reader.read_ink(sample) if isinstance(sample, Ink) else reader.read(sample)


@cache
def _latin() -> Model:
    return load("builtin:latin")
