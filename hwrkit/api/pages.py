"""The public functions for pages."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any, NoReturn

from hwrkit.api.model import Model, load
from hwrkit.collection.jobs import read_page
from hwrkit.collection.listing import list_inputs
from hwrkit.collection.stored import load_document
from hwrkit.document.elements import Page
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.given import as_sample, file_content
from hwrkit.io.images import Scan, ScanFile
from hwrkit.io.samples import Ink
from hwrkit.layout.segmenter import Segmenter, checked_rotation
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.reading.segmenters import open_segmenter
from hwrkit.system.layout.model import LayoutModel
from hwrkit.system.lines.model import LineModel

Work = Callable[[], tuple[Page, ...]]


def read(
    page: Any,
    model: Model | StrPath | None = None,
    *,
    segmenter: Model | StrPath | None = None,
    language: str | None = None,
    min_confidence: float = 0.0,
    rotate: int | None = None,
) -> Page:
    """Find and read the lines of one page.

    Args:
        page: An image or ink, or the path of either. An ALTO or PAGE file keeps its own lines.
            An image or a PDF may also come as bytes, or as a file that is open for them.
        model: A model for lines, or its path. The default is "builtin:latin".
        segmenter: A layout model or its path, or "ridges". The default is "builtin:layout".
        language: A code such as "fr", or "none" for names and codes. By default the page tells.
        min_confidence: Lines that are less sure than this are left out.
        rotate: The clockwise turn that makes it upright: 0, 90, 180 or 270. By default it tells.

    Returns:
        A `Page`, whose `lines` are in reading order.

    Raises:
        HwrkitError: The page cannot be read or is one of several, or the model is for characters.

    Example:
        >>> print(hwrkit.read("page.jpg").text)
    """
    return read_one(page_reader(model, segmenter, language, min_confidence, rotate), page)


def read_one(reader: PageReader, page: Any) -> Page:
    """Read what a caller gave as one page."""
    if isinstance(page, str | os.PathLike) and not os.path.isfile(page):
        raise HwrkitError(f"{page}: is not a file. Check the path.")
    (work, *others) = _works(reader, page)
    pages = () if others else work()
    if len(pages) != 1:
        name = page if isinstance(page, str | os.PathLike) else "the file"
        raise HwrkitError(f"{name}: has several pages. Use read_pages.")
    return pages[0]


def read_pages(
    source: Any,
    model: Model | StrPath | None = None,
    *,
    segmenter: Model | StrPath | None = None,
    language: str | None = None,
    min_confidence: float = 0.0,
    rotate: int | None = None,
) -> Iterator[Page]:
    """Read every page of a file, a folder or an archive, each when it is asked for.

    Args:
        source: What `read` takes, with any number of pages, or the path of a folder or an archive.
        model: As for `read`.
        segmenter: As for `read`.
        language: As for `read`.
        min_confidence: As for `read`.
        rotate: As for `read`.

    Returns:
        An iterator of each `Page`. After a page that raises an error, it can go on to the next.

    Raises:
        HwrkitError: A page cannot be read, or the model is for characters.
        OSError: There is no such file.

    Example:
        >>> texts = [page.text for page in hwrkit.read_pages("letters.pdf")]
    """
    works = _works(page_reader(model, segmenter, language, min_confidence, rotate), source)
    return _OneByOne(works)


def load_pages(path: StrPath) -> list[Page]:
    """Open stored pages with the text that they have. No model reads them.

    Args:
        path: A file of ALTO, PAGE, hOCR, `read`'s JSON or plain text, or a PDF with a text layer.

    Returns:
        Its pages. Those of ALTO and PAGE are in the file's own units.

    Raises:
        HwrkitError: The file is damaged, or of another kind.
        OSError: The file cannot be read.

    Example:
        >>> [page] = hwrkit.load_pages("page.xml")
    """
    return list(load_document(path).pages)


class _OneByOne(Iterator[Page]):
    """Unlike a generator, it outlives an error."""

    def __init__(self, works: list[Work]) -> None:
        self._works = iter(works)
        self._ready: deque[Page] = deque()

    def __next__(self) -> Page:
        while not self._ready:
            self._ready += next(self._works)()
        return self._ready.popleft()


def page_reader(
    model: Model | StrPath | None,
    segmenter: Model | StrPath | None = None,
    language: str | None = None,
    min_confidence: float = 0.0,
    rotate: int | None = None,
) -> PageReader:
    """Make the reader that the arguments of `read` describe."""
    if not isinstance(model, Model):
        model = _latin() if model is None else load(model)
    trained = LineModel.expected(model.trained, "read")
    recogniser = ModelRecogniser(trained.in_language(language) if language else trained)
    finder = segmenter_of(segmenter)
    return PageReader(recogniser, finder, min_confidence, rotate=checked_rotation(rotate))


def segmenter_of(given: Model | StrPath | None) -> Segmenter:
    if isinstance(given, Model):
        return LayoutModel.expected(given.trained, "a segmenter").segmenter
    return open_segmenter(given)


def paths_of(given: StrPath | Iterable[StrPath]) -> list[str]:
    """List the one or more paths that a caller gave."""
    listed = [given] if isinstance(given, str | os.PathLike) else given
    if paths := [os.fspath(each) for each in listed]:
        return paths
    raise HwrkitError("no path is given. Give a file, a folder or an archive.")


def raise_error(error: Exception) -> NoReturn:
    raise error


def _works(reader: PageReader, given: Any) -> list[Work]:
    """List the work of reading each page of what a caller gave."""
    if isinstance(given, str | os.PathLike):
        inputs = list_inputs([os.fspath(given)])
        return [partial(read_page, reader, each, n) for each in inputs for n in each.numbers]
    if (content := file_content(given)) is not None:
        file = ScanFile(content, str(getattr(given, "name", "the file")))
        return [partial(_read_scan, reader, file, number) for number in range(len(file))]
    sample = as_sample(given, is_page=True)
    return [lambda: (reader.read_ink(sample) if isinstance(sample, Ink) else reader.read(sample),)]


def _read_scan(reader: PageReader, file: ScanFile, number: int) -> tuple[Page]:
    page = reader.read(file.grey(number))
    return (replace(page, image_number=number + 1, scan=partial(Scan, file, number)),)


@cache
def _latin() -> Model:
    return load("builtin:latin")
