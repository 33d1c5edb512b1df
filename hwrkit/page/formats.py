"""The formats of `read`, and the files that a document gives in each."""

import io
import json
from collections.abc import Iterator, Sequence
from pathlib import PurePath

from hwrkit.corpora.documents import Document
from hwrkit.errors import HwrkitError
from hwrkit.page.results import Page
from hwrkit.search.readings import as_plain

SUFFIXES = {
    "text": ".txt",
    "json": ".json",
    "alto": ".xml",
    "page": ".xml",
    "hocr": ".html",
    "pdf": ".pdf",
}
JSON_VERSION = 1


def files_of(
    document: Document, pages: Sequence[Page], format_name: str
) -> Iterator[tuple[str, bytes]]:
    """What follows the stem in each file's name, and its content. The last marks the work done.

    ALTO and PAGE take a file for each page. The pages of a TIFF or a PDF then also get their
    images, since the programs that read those formats open neither.
    """
    suffix = SUFFIXES[format_name]
    if document.is_ink and format_name not in ("text", "json"):
        raise HwrkitError(f"{document.place}: is ink, which {format_name} cannot hold. Use json.")
    if suffix != ".xml":
        yield suffix, _whole(document, pages, format_name)
    elif len(pages) == 1 and not document.image_name.lower().endswith(".pdf"):
        yield suffix, _layout(document, pages[0], document.image_name, format_name)
    else:
        endings = [f"-{n:04}" for n in range(1, len(pages) + 1)] if pages[1:] else [""]
        for ending, image in zip(endings, document.pictures(), strict=True):
            image.save(png := io.BytesIO(), "PNG", compress_level=3)
            yield f"{ending}.png", png.getvalue()
        for ending, page in reversed(list(zip(endings, pages, strict=True))):
            image_name = f"{PurePath(document.stem).name}{ending}.png"
            yield ending + suffix, _layout(document, page, image_name, format_name)


def _whole(document: Document, pages: Sequence[Page], format_name: str) -> bytes:
    if format_name == "hocr":
        from hwrkit.page.hocr import as_hocr

        return as_hocr(pages, document.image_name)
    if format_name == "pdf":
        from hwrkit.page.pdf import as_pdf

        return as_pdf(pages, document.pictures())
    text = "\f".join(page.text + "\n" * bool(page.text) for page in pages)
    if format_name == "json":
        content = {
            "version": JSON_VERSION,
            "source": document.place,
            "text": text.removesuffix("\n"),
            "pages": [{"width": page.width, "height": page.height} for page in pages],
            "lines": [
                {"page": number} | as_plain(line)
                for number, page in enumerate(pages, 1)
                for line in page.lines
            ],
        }
        text = json.dumps(content, ensure_ascii=False) + "\n"
    return text.encode(errors="replace")


def _layout(document: Document, page: Page, image_name: str, format_name: str) -> bytes:
    from hwrkit.page.alto import as_alto, is_alto_4, with_lines
    from hwrkit.page.page_xml import as_page_xml

    if format_name == "page":
        return as_page_xml(page, image_name)
    if document.layout and is_alto_4(content := document.content()):
        return with_lines(content, document.place, page, dict(enumerate(page.lines)))
    return as_alto(page, image_name)
