"""Searchable PDF: each page's image, with its words on it in invisible type.

The font has no glyphs. Its codes are numbers that a ToUnicode map turns into characters, so any
script can be searched. The structure follows ISO 32000-1, sections 7.5 and 9.7.
"""

import io
import math
import re
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from hwrkit.document.elements import Document, Line, Page, Word, regions_of
from hwrkit.document.geometry import Polygon, as_polygon, box_around, box_polygon
from hwrkit.errors import located
from hwrkit.io.images import PDF_DOTS_PER_INCH, open_pdf
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import word_spans

if TYPE_CHECKING:
    from PIL.Image import Image

_FONT = (
    "/Type /Font /Subtype /Type0 /BaseFont /Invisible /Encoding /Identity-H /ToUnicode 4 0 R "
    "/DescendantFonts [<< /Type /Font /Subtype /CIDFontType2 /BaseFont /Invisible /DW 500 "
    "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
    "/CIDToGIDMap /Identity /FontDescriptor 5 0 R >>]"
)
_DESCRIPTOR = (
    "/Type /FontDescriptor /FontName /Invisible /Flags 5 /FontBBox [0 -200 500 800] "
    "/ItalicAngle 0 /Ascent 800 /Descent -200 /CapHeight 800 /StemV 80"
)
_FIRST_PAGE = 6  # the number of its object; its content and its image follow it
_LONG_SIDE = 11  # inches, of an image that tells no resolution


def read(content: bytes, name: str) -> Document:
    """Parse the text layer. Points are pixels of the page as `read` draws it."""
    with located(name), open_pdf(content) as pdf:
        return Document(pages=tuple(map(_text_layer, pdf)), name=name)


def _text_layer(sheet: Any) -> Page:
    from pypdfium2.raw import FPDFText_GetUnicode

    layer = sheet.get_textpage()
    scale = PDF_DOTS_PER_INCH / 72
    width, height = sheet.get_size()
    # One at a time, so that an index into the text is one into PDFium's characters.
    units = [chr(FPDFText_GetUnicode(layer, index)) for index in range(layer.count_chars())]

    def box_of_character(index: int) -> Polygon:
        left, bottom, right, top = layer.get_charbox(index, loose=True)
        return as_polygon(scale * box_polygon(left, height - top, right, height - bottom))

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
    size = math.ceil(scale * width), math.ceil(scale * height)
    return Page(width=size[0], height=size[1], regions=regions_of(lines))


def _with_pairs_joined(units: str) -> str:
    """Join the surrogates in which PDFium gives the characters beyond U+FFFF."""
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def write(document: Document) -> bytes:
    pages = document.pages
    alphabet = sorted({" ", *"".join(line.text for page in pages for line in page.lines)})
    codes = {character: f"{code:04x}" for code, character in enumerate(alphabet, 1)}
    kids = " ".join(f"{_FIRST_PAGE + 3 * index} 0 R" for index in range(len(pages)))
    objects = [
        _object("/Type /Catalog /Pages 2 0 R"),
        _object(f"/Type /Pages /Kids [{kids}] /Count {len(pages)}"),
        _object(_FONT),
        _object("", _to_unicode(codes).encode()),
        _object(_DESCRIPTOR),
    ]
    for page, image in zip(pages, document.pictures(), strict=True):
        objects += _page_objects(page, image, codes, len(objects) + 1)
    content = bytearray(b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n")
    offsets = []
    for number, body in enumerate(objects, 1):
        offsets.append(f"{len(content):010} 00000 n \n")
        content += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    size = len(objects) + 1
    ending = f"xref\n0 {size}\n0000000000 65535 f \n{''.join(offsets)}"
    ending += f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(content)}\n%%EOF\n"
    return bytes(content) + ending.encode()


def _page_objects(page: Page, image: "Image", codes: dict[str, str], number: int) -> list[bytes]:
    dots = float(image.info.get("dpi", (0,))[0])
    points = 72 / (dots if dots >= 100 else max(image.size) / _LONG_SIDE)  # for a pixel
    content = [
        f"q {points * page.width:.2f} 0 0 {points * page.height:.2f} 0 0 cm /Scan Do Q",
        f"{points:.6f} 0 0 {points:.6f} 0 0 cm BT 3 Tr /Text 1 Tf",
        *(word for line in page.lines for word in _shown_words(line, page.height, codes)),
        "ET",
    ]
    image.save(jpeg := io.BytesIO(), "JPEG", quality=85)
    return [
        _object(
            f"/Type /Page /Parent 2 0 R /Contents {number + 1} 0 R "
            f"/MediaBox [0 0 {points * page.width:.2f} {points * page.height:.2f}] "
            f"/Resources << /Font << /Text 3 0 R >> /XObject << /Scan {number + 2} 0 R >> >>"
        ),
        _object("/Filter /FlateDecode", zlib.compress("\n".join(content).encode())),
        _object(
            f"/Type /XObject /Subtype /Image /Width {image.width} /Height {image.height} "
            f"/ColorSpace /Device{'Gray' if image.mode == 'L' else 'RGB'} /BitsPerComponent 8 "
            "/Filter /DCTDecode",
            jpeg.getvalue(),
        ),
    ]


def _shown_words(line: Line, height: int, codes: dict[str, str]) -> Iterator[str]:
    """Yield the operators that set a line's words.

    They share one straight baseline, which is how viewers tell that words form a line.
    """
    if not line.text:
        return
    words = line.words or [Word(text=line.text, polygon=line.polygon)]
    # As complex numbers, with y pointing up.
    corners = np.array([*map(_four_corners, words)]) @ (1, -1j) + 1j * height
    starts, ends = corners[:, [0, 3]].mean(axis=1), corners[:, [1, 2]].mean(axis=1)
    along = np.exp(1j * np.angle(ends[-1] - starts[0]))
    up = 1j * along * max(0.8 * abs(((corners[:, 0] - corners[:, 3]) / along).imag).mean(), 1)
    for word, start, end in zip(words, starts, ends, strict=True):
        origin = starts[0] + along * ((start - starts[0]) / along).real - 0.3 * up
        across = along * max(((end - start) / along).real, 1) * 2 / len(word.text)
        matrix = " ".join(f"{each.real:.3f} {each.imag:.3f}" for each in (across, up, origin))
        yield f"{matrix} Tm <{''.join(codes[character] for character in word.text + ' ')}> Tj"


def _four_corners(word: Word) -> Polygon:
    return word.polygon if len(word.polygon) == 4 else box_around([word.polygon or ((0, 0),)])


def _to_unicode(codes: dict[str, str]) -> str:
    pairs = "".join(
        f"1 beginbfchar <{code}> <{character.encode('utf-16-be').hex()}> endbfchar\n"
        for character, code in codes.items()
    )
    return (
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
        "/CMapName /Invisible def /CMapType 2 def\n"
        f"1 begincodespacerange <0000> <ffff> endcodespacerange\n{pairs}"
        "endcmap CMapName currentdict /CMap defineresource pop end end"
    )


def _object(entries: str, stream: bytes | None = None) -> bytes:
    if stream is None:
        return f"<< {entries} >>".encode()
    return f"<< {entries} /Length {len(stream)} >>\nstream\n".encode() + stream + b"\nendstream"
