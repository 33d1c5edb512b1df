"""Save a page for a Python caller."""

import io
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from PIL import Image

from hwrkit.document.elements import Document, Page
from hwrkit.document.formats import FORMATS, choose_format
from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath, atomic_write
from hwrkit.io.decoders.grey import picture_of
from hwrkit.io.given import as_sample, file_content
from hwrkit.io.images import Scan, ScanFile
from hwrkit.io.samples import Ink


def save_page(page: Page, path: StrPath, format_name: str | None, image: Any) -> None:
    if not format_name and page.source and PurePath(path).suffix.lower() == ".xml":
        format_name = page.source.format
    with located(path):
        chosen = FORMATS[choose_format(path, format_name)]
        if image is not None:
            page = replace(page, scan=lambda: Scan(ScanFile(_encoded(image), "image"), 0))
        if chosen is FORMATS["csv"] and not page.tables:
            raise HwrkitError("the page has no table. Save it in another format.")
        content = chosen.write(Document(pages=(page,), name=page.image_name))
    with atomic_write(path) as stream:
        stream.write(chosen.file_start + content)


def _encoded(image: Any) -> bytes:
    if (content := file_content(image)) is not None:
        return content
    if isinstance(image, Image.Image):
        picture = picture_of(image)
    elif isinstance(sample := as_sample(image, is_page=True), Ink):
        raise HwrkitError("image is ink. Give an image.")
    else:
        picture = Image.fromarray(sample)
    picture.save(png := io.BytesIO(), "PNG", compress_level=1)
    return png.getvalue()
