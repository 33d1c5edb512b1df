"""Searchable PDF: each page's scan, with its words on it in invisible type.

Pages that were read from a PDF go back into that file, which only gains their words. Others get a
new one.
"""

import io
import re
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from hwrkit.document.elements import Document, Line, Page, Word, regions_of
from hwrkit.document.formats.pdf_objects import PdfFile, spelled_matrix
from hwrkit.document.formats.pdf_type import InvisibleType
from hwrkit.document.geometry import (
    Polygon,
    as_polygon,
    box_around,
    box_of,
    box_polygon,
    mapped,
    upright_turn,
)
from hwrkit.document.moving import resized
from hwrkit.errors import HwrkitError, located
from hwrkit.io.decoders.pdf import drawn_size, open_pdf, page_matrix
from hwrkit.io.images import Pixels, Scan, ScanFile, suffix_for
from hwrkit.kernels.arrays import Array
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import word_spans

_LONG_SIDE = 11  # inches, of an image that tells no resolution
_MIN_DOTS_PER_INCH = 100  # below which a resolution is only a camera's default


def read(content: bytes, name: str) -> Document:
    """Parse the text layer. Points are pixels of the page as it is drawn."""
    with located(name), open_pdf(content) as pdf:
        return Document(pages=tuple(map(_text_layer, pdf)), name=name)


def write(document: Document) -> bytes:
    pages = document.pages
    scans = [page.scan() if page.scan else None for page in pages]
    if not (found := [scan for scan in scans if scan]):
        raise HwrkitError("a PDF needs the page's image. Give that too.")
    if found[0].file.is_pdf:
        with located(found[0].file.name):
            numbered = {scan.number: page for scan, page in zip(scans, pages, strict=True) if scan}
            return _with_words(found[0].file, numbered)
    file = PdfFile()
    font = InvisibleType(pages, file)
    for page, scan in zip(pages, scans, strict=True):
        if scan:
            _add_scanned_page(file, font, page, scan)
        else:  # it could not be read, and keeps the others' numbers right
            file.add_page("", (0, 0, 595, 842), "")
    return file.content()


def _text_layer(sheet: Any) -> Page:
    from pypdfium2.raw import FPDFText_GetUnicode

    layer = sheet.get_textpage()
    to_pixels = np.linalg.inv(page_matrix(sheet))
    # One at a time, so that an index into the text is one into PDFium's characters.
    units = [chr(FPDFText_GetUnicode(layer, index)) for index in range(layer.count_chars())]

    def box_of_character(index: int) -> Polygon:
        return as_polygon(mapped(to_pixels, box_polygon(*layer.get_charbox(index, loose=True))))

    lines = []
    for row in re.finditer(r"[^\r\n]+", "".join(units)):
        words = [
            Word(
                text=tidy_text(_with_pairs_joined(row[0][start:end])),
                polygon=box_around(box_of_character(row.start() + at) for at in range(start, end)),
            )
            for start, end in word_spans(row[0])
        ]
        if words := [word for word in words if word.text]:
            text = " ".join(word.text for word in words)
            polygon = box_around(word.polygon for word in words)
            lines.append(Line(text=text, polygon=polygon, words=tuple(words)))
    width, height = drawn_size(sheet)
    return Page(width=width, height=height, regions=regions_of(lines))


def _with_pairs_joined(units: str) -> str:
    """Join the surrogates in which PDFium gives the characters beyond U+FFFF."""
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _with_words(original: ScanFile, pages: dict[int, Page]) -> bytes:
    """Lay words onto the pages of a PDF, wherever it has none of its own."""
    from pypdf import PdfReader, PdfWriter

    layers = PdfFile()
    font = InvisibleType(pages.values(), layers)
    with open_pdf(original.content) as pdf:
        for number, page in pages.items():
            typed = _text_layer(pdf[number])
            matrix = page_matrix(pdf[number])
            outline = mapped(matrix, box_polygon(0, 0, typed.width, typed.height))
            words = font.shown(
                _apart_from(typed, resized(page, (typed.width, typed.height))), matrix
            )
            layers.add_page(words, (*outline.min(axis=0), *outline.max(axis=0)), font.resources)
    try:
        reader = PdfReader(io.BytesIO(original.content[original.content.index(b"%PDF-") :]))
        if reader.is_encrypted:
            raise HwrkitError("the PDF is encrypted. Save it without a password.")
        writer = PdfWriter(clone_from=reader)
        writer.pdf_header = reader.pdf_header
        for number, layer in zip(pages, PdfReader(io.BytesIO(layers.content())).pages, strict=True):
            writer.pages[number].merge_page(layer)
            writer.pages[number].compress_content_streams()
        writer.write(result := io.BytesIO())
    except (HwrkitError, MemoryError):
        raise
    except Exception:  # pypdf raises many kinds
        raise HwrkitError("the PDF is too damaged to add to. Save it again in a viewer.") from None
    return result.getvalue()


def _apart_from(typed: Page, page: Page) -> Page:
    """Drop the words that are only a reading of the text which the PDF has."""
    boxes = np.array([box_of(word.polygon) for line in typed.lines for word in line.words])
    if not len(boxes):
        return page

    def is_new(polygon: Polygon) -> bool:
        left, top, right, bottom = box_of(polygon)
        middle = (top + bottom) / 2
        level = boxes[(boxes[:, 1] <= middle) & (middle <= boxes[:, 3])]
        covered = (np.minimum(level[:, 2], right) - np.maximum(level[:, 0], left)).clip(0)
        return bool(covered.sum() <= (right - left) / 2)

    def rest_of(line: Line) -> Line | None:
        words = line.words or (Word(text=line.text, polygon=line.polygon),)
        kept = tuple(word for word in words if is_new(word.polygon))
        return replace(line, words=kept) if kept else None

    return page.with_lines(map(rest_of, page.lines))


def _add_scanned_page(file: PdfFile, font: InvisibleType, page: Page, scan: Scan) -> None:
    pixels = scan.file.pixels(scan.number)
    dots = pixels.dots_per_inch
    points = 72 / (
        dots if dots >= _MIN_DOTS_PER_INCH else max(page.width, page.height) / _LONG_SIDE
    )
    matrix = np.array([[points, 0, 0], [0, -points, points * page.height], [0, 0, 1]])
    image, to_page = _add_image(file, scan, pixels)
    scale = np.diag([*np.divide((page.width, page.height), pixels.page_size), 1])
    file.add_page(
        f"q {spelled_matrix(matrix @ scale @ to_page)} cm /Scan Do Q\n{font.shown(page, matrix)}",
        (0, 0, points * page.width, points * page.height),
        f"{font.resources} /XObject << /Scan {image} >>",
        upright_turn(line.baseline for line in page.lines),
    )


def _add_image(file: PdfFile, scan: Scan, pixels: Pixels) -> tuple[str, Array]:
    """Add a scan. Returns its reference, and the matrix from the unit square to its page's pixels.

    A JPEG goes in as it is, and black and white without loss.
    """
    data = scan.file.content
    size, mode, to_page = pixels.size, pixels.mode, pixels.to_page
    coding = "/BitsPerComponent 8 /Filter /DCTDecode"
    if suffix_for(data) != ".jpg" or mode not in ("L", "RGB"):
        picture = scan.file.picture(scan.number)
        size, mode, to_page = picture.size, picture.mode, np.eye(3)
        if pixels.mode == "1":
            coding = "/BitsPerComponent 1 /Filter /FlateDecode"
            data = zlib.compress(np.packbits(np.asarray(picture) > 127, axis=1).tobytes())
        else:
            picture.save(jpeg := io.BytesIO(), "JPEG", quality=85)
            data = jpeg.getvalue()
    width, height = size
    colours = "/DeviceGray" if mode == "L" else "/DeviceRGB"
    entries = f"/Subtype /Image /Width {width} /Height {height} /ColorSpace {colours} {coding}"
    from_square = np.array([[width, 0, 0], [0, -height, height], [0, 0, 1]])
    return file.add(f"/Type /XObject {entries}", data), to_page @ from_square
