"""The letters of handwriting fonts, as the paths that a pen would take.

Lengths are in x-heights. x points right from the letter's origin, and y down from its baseline.
"""

import io
import re
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from accents import split_accent
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from hwrkit.kernels.arrays import Array

X_HEIGHT = 26  # pixels, at which the letters are thinned
HANDWRITING = ("joined", "plain", "other")  # kinds of font
_INK = 50  # of 255
_STEMS = "bdhklmnp"  # which tell the slant


class Glyph(NamedTuple):
    points: Array  # (n, 2), upright, about 1 / X_HEIGHT apart
    advance: float
    entry: Array  # the points at which a join meets the letter, and leaves it
    exit: Array
    marks: Array = np.zeros((0, 2))  # its dot or its accent, which a writer adds afterwards


class Font(NamedTuple):
    kind: str
    glyphs: dict[str, Glyph]


def font_files(folder: Path) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Yield the kind of each font of fonts.txt, and its files by names such as latin-400-normal.

    `folder` has the archives from download_fonts.sh.
    """
    for row in Path(__file__).with_name("fonts.txt").read_text().splitlines():
        if not row.startswith("#"):
            name, version, kind = row.split()
            subsets = f"latin|latin-ext|{kind}"
            wanted = re.compile(rf"package/files/{name}-((?:{subsets})-[47]00-\w+)\.woff2")
            with tarfile.open(folder / f"fontsource-{name}-{version}.tgz") as archive:
                found = ((wanted.fullmatch(each.name), each) for each in archive)
                yield (
                    kind,
                    {match[1]: archive.extractfile(each).read() for match, each in found if match},
                )


def read_fonts(folder: Path, alphabet: str) -> list[Font]:
    """Trace the handwriting fonts."""
    return [
        Font(kind, _glyphs(files["latin-400-normal"], alphabet))
        for kind, files in font_files(folder)
        if kind in HANDWRITING
    ]


def font_of_x_height(file: bytes, pixels: float) -> ImageFont.FreeTypeFont:
    font = ImageFont.truetype(io.BytesIO(file), 100)
    height = np.median([-font.getbbox(letter, anchor="ls")[1] for letter in "acemnouvx"])
    return font.font_variant(size=100 * pixels / height)


def drawn(font: ImageFont.FreeTypeFont, text: str) -> tuple[Array, tuple[float, float]]:
    """Draw uint8 ink amid a margin. Also returns its top left corner, from the text's origin."""
    left, top, right, bottom = font.getbbox(text, anchor="ls")
    image = Image.new("L", (int(right - left) + 4, int(bottom - top) + 4))
    ImageDraw.Draw(image).text((2 - left, 2 - top), text, 255, font, "ls")
    return np.asarray(image), (left - 2, top - 2)


def drawn_letters(
    font: ImageFont.FreeTypeFont, alphabet: str
) -> dict[str, tuple[Array, tuple[float, float]]]:
    """Draw each letter that the font has."""
    missing = drawn(font, "\u0e01")[0]
    every = {letter: drawn(font, letter) for letter in dict.fromkeys(alphabet)}
    return {
        letter: found
        for letter, found in every.items()
        if found[0].max() > _INK and not np.array_equal(found[0], missing)
    }


def skeleton_of(pixels: Array) -> Array:
    """(n, 2) x and y along the middle of the strokes, in a mask that has an empty margin."""
    return np.argwhere(_with_dots(_thinned(pixels)))[:, ::-1]


def _glyphs(file: bytes, alphabet: str) -> dict[str, Glyph]:
    font = font_of_x_height(file, X_HEIGHT)
    bases = "".join(letter for letter in alphabet if not split_accent(letter)[1])
    paths = {
        letter: (skeleton_of(pixels > _INK) + corner) / X_HEIGHT
        for letter, (pixels, corner) in drawn_letters(font, bases + _STEMS).items()
    }
    slant = _slant([paths[letter] for letter in _STEMS])
    glyphs = {}
    for character, points in paths.items():
        points[:, 0] -= slant * points[:, 1]
        low = points[abs(points[:, 1] + 0.45) < 0.55]
        low = low if len(low) else points
        ends = low[(low @ (1, 0.5)).argmin()], low[(low @ (1, 0.3)).argmax()]
        is_dot = (
            points[:, 1] < _dot_level(points) if character in "ij" else np.zeros(len(points), bool)
        )
        glyphs[character] = Glyph(
            points[~is_dot], font.getlength(character) / X_HEIGHT, *ends, points[is_dot]
        )
    return glyphs


def _dot_level(points: Array) -> float:
    """Find the y above which the dot of an i or a j lies: at the widest gap in its upper part."""
    heights = np.unique(np.append(points[points[:, 1] < -0.5, 1], -0.5))
    gaps = np.diff(heights)
    return heights[gaps.argmax() + 1] if len(gaps) and gaps.max() > 0.1 else -np.inf


def _slant(stems: list[Array]) -> float:
    """The shear along which the points pile up most."""

    def piling(slant: float) -> float:
        places = [np.rint(12 * (points @ (1, -slant) + 20)).astype(int) for points in stems]
        return sum((np.bincount(each) ** 2).sum() for each in places)

    return max(np.linspace(-1.2, 0.3, 31), key=piling)


def _with_dots(skeleton: Array) -> Array:
    """Thinning leaves too little of a dot."""
    parts, _ = ndimage.label(skeleton, np.ones((3, 3)))
    is_dot = np.bincount(parts.flat) < X_HEIGHT / 5
    return skeleton | ndimage.binary_dilation(is_dot[parts], np.ones((3, 3)))


def _removable(code: int, step: int) -> bool:
    """Guo and Hall's (1989) test on the eight neighbours, clockwise from north."""
    p = [bool(code >> bit & 1) for bit in range(8)] * 2
    crossings = sum(not p[i] and (p[i + 1] or p[i + 2]) for i in (0, 2, 4, 6))
    pairs = min(sum(p[i + j] or p[i + j + 1] for i in (0, 2, 4, 6)) for j in (0, 1))
    i = 4 * step
    is_kept_side = (p[i] or p[i + 1] or not p[i + 3]) and p[i + 2]
    return crossings == 1 and 2 <= pairs <= 3 and not is_kept_side


_REMOVABLE = np.array([[_removable(code, step) for code in range(256)] for step in (0, 1)])
_NEIGHBOURS = np.array([(-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1)])


def _thinned(pixels: Array) -> Array:
    flat, around = pixels.ravel().copy(), _NEIGHBOURS @ (pixels.shape[1], 1)
    places, count = np.flatnonzero(flat), 0
    while count != len(places):
        count = len(places)
        for table in _REMOVABLE:
            codes = np.packbits(flat[places[:, None] + around], axis=1, bitorder="little")[:, 0]
            flat[places[table[codes]]] = False
            places = places[flat[places]]
    return flat.reshape(pixels.shape)
