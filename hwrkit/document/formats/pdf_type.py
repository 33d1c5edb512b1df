"""Set words in a PDF in invisible type, by ISO 32000-1, section 9.7.

The font has one glyph. Its codes are numbers that a ToUnicode map turns into characters, so any
script can be searched.
"""

import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from hwrkit.document.elements import Line, Page, Word
from hwrkit.document.formats.pdf_objects import PdfFile, spelled_matrix
from hwrkit.document.geometry import Polygon, box_around, mapped
from hwrkit.kernels.arrays import Array
from hwrkit.text.direction import has_right_to_left, visual_order
from hwrkit.text.words import word_spans

NAME = "Unseen"
ADVANCE, ASCENT, DESCENT = 500, 800, -200  # in thousandths of the type's size
# In sizes. Viewers join words that are closer, and start another column at a wider gap.
MIN_GAP, MAX_GAP = 0.3, 0.9

Piece = tuple[str, float, float]  # a text, where it starts along its line, and each symbol's width


class InvisibleType:
    """Adds a font for the characters of some pages to a file. A page lists its `resources`."""

    def __init__(self, pages: Iterable[Page], file: PdfFile) -> None:
        alphabet = sorted({" ", *"".join(line.text for page in pages for line in page.lines)})
        self._codes = {character: f"{code:04x}" for code, character in enumerate(alphabet, 1)}
        program = file.add_compressed(_font_program(), f"/Length1 {len(_font_program())}")
        descriptor = file.add(
            f"/Type /FontDescriptor /FontName /{NAME} /Flags 5 /ItalicAngle 0 /StemV 80 "
            f"/FontBBox [0 {DESCENT} {ADVANCE} {ASCENT}] /Ascent {ASCENT} /Descent {DESCENT} "
            f"/CapHeight {ASCENT} /FontFile2 {program}"
        )
        glyphs = file.add_compressed(b"\0\1" * (len(alphabet) + 1))
        descendant = file.add(
            f"/Type /Font /Subtype /CIDFontType2 /BaseFont /{NAME} /DW {ADVANCE} "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
            f"/CIDToGIDMap {glyphs} /FontDescriptor {descriptor}"
        )
        font = file.add(
            f"/Type /Font /Subtype /Type0 /BaseFont /{NAME} /Encoding /Identity-H "
            f"/ToUnicode {file.add_compressed(self._to_unicode())} /DescendantFonts [{descendant}]"
        )
        self.resources = f"/Font << /{NAME} {font} >>"

    def shown(self, page: Page, matrix: Array) -> str:
        """Give the operators that set a page's words. `matrix` takes its pixels to the PDF's."""
        words = (word for line in page.lines if line.text for word in self._shown(line, matrix))
        return "\n".join([f"BT 3 Tr /{NAME} 1 Tf", *words, "ET"])

    def _shown(self, line: Line, matrix: Array) -> Iterator[str]:
        """Set a line's words on one straight baseline, which is how viewers tell that it is one."""
        words, order = _from_the_left(line)
        # As complex numbers.
        corners = np.array([mapped(matrix, np.array(_four_corners(w))) for w in words]) @ (1, 1j)
        sides = np.column_stack([corners[:, [0, 3]].mean(axis=1), corners[:, [1, 2]].mean(axis=1)])
        along = np.exp(1j * np.angle(sides[-1, 1] - sides[0, 0]))
        size = max(0.8 * abs(((corners[:, 0] - corners[:, 3]) / along).imag).mean(), 0.1)
        places = ((sides - sides[0, 0]) / along).real.ravel()  # of each word's start and end
        gaps = places[2::2] - places[1:-1:2]
        change = (gaps.clip(MIN_GAP * size, None) - gaps) / 2
        is_moderate = (gaps > MAX_GAP * size) & (gaps < 3 * size)
        change[is_moderate] = (MAX_GAP * size - gaps[is_moderate]) / 2
        places[1:-1:2] -= change
        places[2::2] += change
        texts = [part for word in words for part in (word.text, " ")][:-1]
        up = 1j * along * size
        pieces = [
            (text, start, max(end - start, 0.1 * size) / len(text))
            for text, start, end in zip(texts, places, places[1:], strict=False)
        ]
        # Viewers turn a line of such letters round by themselves, but disagree on any other sign.
        if has_right_to_left(line.text) and not all(map(has_right_to_left, {*line.text} - {" "})):
            pieces = _in_logical_order(pieces, order)
        for text, start, advance in pieces:
            across = along * advance * 1000 / ADVANCE
            columns = np.array([across, up, sides[0, 0] + along * start - 0.3 * up])
            codes = "".join(self._codes[character] for character in text)
            yield f"{spelled_matrix(np.array([columns.real, columns.imag]))} Tm <{codes}> Tj"

    def _to_unicode(self) -> bytes:
        pairs = "".join(
            f"1 beginbfchar\n<{code}> <{character.encode('utf-16-be').hex()}>\nendbfchar\n"
            for character, code in self._codes.items()
        )
        return (
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n"
            f"/CMapName /{NAME} def /CMapType 2 def\n"
            f"1 begincodespacerange <0000> <ffff> endcodespacerange\n{pairs}"
            "endcmap CMapName currentdict /CMap defineresource pop end end"
        ).encode()


def _from_the_left(line: Line) -> tuple[Sequence[Word], list[int]]:
    """Give a line's words as they are shown, and the logical index of each symbol in them."""
    words = line.words or [Word(text=line.text, polygon=line.polygon)]
    if not has_right_to_left(line.text):
        return words, []
    owners = [word for word in words for _ in f"{word.text} "]
    text = " ".join(word.text for word in words)
    order = visual_order(text, line.direction)
    shown = "".join(text[index] for index in order)
    spans = word_spans(shown) if line.words else [(0, len(shown))]
    return [
        Word(text=shown[start:end], polygon=owners[order[(start + end) // 2]].polygon)
        for start, end in spans
    ], order


def _in_logical_order(pieces: Sequence[Piece], order: Sequence[int]) -> list[Piece]:
    """Make a piece of each symbol, so that they can be set in one order and shown in another."""
    symbols = [
        (symbol, start + number * advance, advance)
        for text, start, advance in pieces
        for number, symbol in enumerate(text)
    ]
    return [symbols[place] for place in np.argsort(order)]


def _four_corners(word: Word) -> Polygon:
    return word.polygon if len(word.polygon) == 4 else box_around([word.polygon or ((0, 0),)])


@cache
def _font_program() -> bytes:
    """Build a TrueType font whose glyph is a stroke without width, from corner to corner.

    With no outline at all, PDFium would take the words for empty, and pass over them.
    """
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    pen = TTGlyphPen(None)
    pen.moveTo((0, DESCENT))
    pen.lineTo((ADVANCE, ASCENT))
    pen.closePath()
    glyphs = dict.fromkeys((".notdef", "any"), pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([*glyphs])
    builder.setupCharacterMap({})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (ADVANCE, 0)))
    builder.setupHorizontalHeader(ascent=ASCENT, descent=DESCENT)
    builder.setupNameTable({"familyName": NAME, "styleName": "Regular", "psName": NAME})
    builder.setupPost()
    builder.updateHead(created=0, modified=0)  # so that the same words give the same file
    builder.save(stream := io.BytesIO())
    return stream.getvalue()
