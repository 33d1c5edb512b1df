"""Where the results of an input lie, and which inputs are done."""

import io
import logging
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path, PurePath

from hwrkit.collection.inputs import FIRST_OF_SEVERAL, Input
from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS
from hwrkit.errors import HwrkitError

log = logging.getLogger(__name__)


def files_of(source: Input, document: Document, format_name: str) -> Iterator[tuple[str, bytes]]:
    """Yield what follows the stem in each file's name, and its content. The last marks it done.

    ALTO and PAGE take a file for each page. The pages of a TIFF or a PDF then also get their
    images, since the programs that read those formats open neither.
    """
    chosen = FORMATS[format_name]
    pages: tuple[Page, ...] = document.pages
    if source.is_ink and not chosen.holds_ink:
        raise HwrkitError(f"{source.place}: is ink, which {format_name} cannot hold. Use json.")
    if not chosen.has_file_for_each_page or not (pages[1:] or _is_pdf(source)):
        yield chosen.suffix, chosen.write(document)
        return
    endings = [f"-{number:04}" for number in range(1, len(pages) + 1)] if pages[1:] else [""]
    for ending, image in zip(endings, source.pictures(), strict=True):
        image.save(png := io.BytesIO(), "PNG", compress_level=3)
        yield f"{ending}.png", png.getvalue()
    for ending, page in reversed(list(zip(endings, pages, strict=True))):
        alone = replace(page, image_name=f"{PurePath(source.stem).name}{ending}.png")
        yield ending + chosen.suffix, chosen.write(replace(document, pages=(alone,)))


def still_to_do(
    inputs: list[Input], output: Path, format_name: str, overwrites: bool, named: Collection[str]
) -> list[Input]:
    """Choose the inputs that have no result in `output`, or all of them if it `overwrites`.

    `named` are the paths that the user gave.
    """
    chosen = FORMATS[format_name]
    stems = Counter(source.stem for source in inputs)
    left = []
    for source in inputs:
        target = output / (source.stem + chosen.suffix)
        if stems[source.stem] > 1:
            raise HwrkitError(f"{target}: two inputs have this name. Give their common folder.")
        # In a folder, a file that is its own target is one that an earlier run wrote.
        is_meant = overwrites or source.place in named
        is_itself = target.resolve() == Path(source.place).resolve()
        if is_itself and is_meant and not (overwrites and format_name == "alto"):
            raise HwrkitError(f"{target}: is the input itself. Give --output another folder.")
        first_page = output / (source.stem + FIRST_OF_SEVERAL + chosen.suffix)
        is_split = chosen.has_file_for_each_page and source.stem + FIRST_OF_SEVERAL not in stems
        if overwrites or not (target.exists() or (is_split and first_page.exists())):
            left.append(source)
    if len(left) < len(inputs):
        log.info("%d are done already; --overwrite reads them again", len(inputs) - len(left))
    return left


def _is_pdf(source: Input) -> bool:
    return source.image_name.lower().endswith(".pdf")
