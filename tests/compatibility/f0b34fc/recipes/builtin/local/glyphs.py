"""The letters of handwriting fonts, as the paths that a pen would take.

Lengths are in x-heights. x points right from the letter's origin, and y down from its baseline.
"""

import io
import tarfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from hwrkit.kernels.arrays import Array

X_HEIGHT = 26  # pixels, at which the letters are thinned
_STEMS = "bdhklmnp"  # which tell the slant


class Glyph(NamedTuple):
    points: Array  # (n, 2), upright, about 1 / X_HEIGHT apart
    advance: float
    entry: Array  # the points at which a join meets the letter, and leaves it
    exit: Array


class Font(NamedTuple):
    kind: str
    glyphs: dict[str, Glyph]


def read_fonts(folder: Path, alphabet: str) -> list[Font]:
    """Those of fonts.txt, from the archives that download_fonts.sh put in `folder`."""
    fonts = []
    for row in Path(__file__).with_name("fonts.txt").read_text().splitlines():
        if not row.startswith("#"):
            name, version, kind = row.split()
            with tarfile.open(folder / f"fontsource-{name}-{version}.tgz") as archive:
                file = archive.extractfile(f"package/files/{name}-latin-400-normal.woff2")
                assert file
                fonts.append(Font(kind, _glyphs(file.read(), alphabet)))
    return fonts


def skeleton_of(pixels: Array) -> Array:
    """(n, 2) x and y along the middle of the strokes, in a mask that has an empty margin."""
    return np.argwhere(_with_dots(_thinned(pixels)))[:, ::-1]


def _glyphs(file: bytes, alphabet: str) -> dict[str, Glyph]:
    font = ImageFont.truetype(io.BytesIO(file), 100)
    height = np.median([-font.getbbox(letter, anchor="ls")[1] for letter in "acemnouvx"])
    font = font.font_variant(size=100 * X_HEIGHT / height)
    missing = _drawn(font, "\u0e01")[0]
    paths = {}
    for character in dict.fromkeys(alphabet + _STEMS):
        pixels, corner = _drawn(font, character)
        if pixels.any() and not np.array_equal(pixels, missing):
            paths[character] = (skeleton_of(pixels) + corner) / X_HEIGHT
    slant = _slant([paths[letter] for letter in _STEMS])
    glyphs = {}
    for character, points in paths.items():
        points[:, 0] -= slant * points[:, 1]
        low = points[abs(points[:, 1] + 0.45) < 0.55]
        low = low if len(low) else points
        ends = low[(low @ (1, 0.5)).argmin()], low[(low @ (1, 0.3)).argmax()]
        glyphs[character] = Glyph(points, font.getlength(character) / X_HEIGHT, *ends)
    return glyphs


def _drawn(font: ImageFont.FreeTypeFont, character: str) -> tuple[Array, tuple[float, float]]:
    left, top, right, bottom = font.getbbox(character, anchor="ls")
    image = Image.new("L", (int(right - left) + 4, int(bottom - top) + 4))
    ImageDraw.Draw(image).text((2 - left, 2 - top), character, 255, font, "ls")
    return np.asarray(image) > 50, (left - 2, top - 2)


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
