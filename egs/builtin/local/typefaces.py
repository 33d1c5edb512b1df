"""Set text in a font as it is drawn: print, typescript, or a script with its thicks and thins."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
from glyphs import HANDWRITING, drawn, drawn_letters, font_files, font_of_x_height
from PIL import Image, ImageFont
from scipy import ndimage

from hwrkit.kernels.arrays import Array

X_HEIGHT = 16  # pixels


class Typeface(NamedTuple):
    font: ImageFont.FreeTypeFont
    letters: dict[str, tuple[Array, tuple[float, float], float]]  # ink, corner and advance

    def spells(self, text: str) -> bool:
        return self.letters.keys() >= set(text) - {" "}


def read_typefaces(folder: Path, alphabet: str) -> dict[str, list[Typeface]]:
    """Open the fonts, in each of their styles, under the kinds "print", "typed" and "script"."""
    typefaces: dict[str, list[Typeface]] = {"print": [], "typed": [], "script": []}
    for kind, files in font_files(folder):
        is_script = kind in HANDWRITING
        if not (is_script or kind in typefaces):
            continue
        # Most print is upright and regular.
        styles = (
            ("400-normal",) if is_script else ("400-normal",) * 3 + ("700-normal", "400-italic")
        )
        made = {
            style: _typeface(files, style, alphabet, is_script)
            for style in set(styles)
            if f"latin-{style}" in files
        }
        typefaces["script" if is_script else kind] += [
            made[style] for style in styles if style in made
        ]
    return typefaces


def _typeface(files: dict[str, bytes], style: str, alphabet: str, is_script: bool) -> Typeface:
    font = font_of_x_height(files[f"latin-{style}"], X_HEIGHT)
    fonts = [font]
    if not is_script and (more := files.get(f"latin-ext-{style}")):
        fonts.insert(0, ImageFont.truetype(io.BytesIO(more), font.size))
    letters = {
        letter: (*found, each.getlength(letter))
        for each in fonts
        for letter, found in drawn_letters(each, alphabet).items()
    }
    return Typeface(font, letters)


def printed(text: str, typeface: Typeface, is_typed: bool, rng: np.random.Generator) -> Array:
    """Set float32 ink, from 0 to 1. A typewriter's letters jump, and strike unevenly."""
    tracking = rng.normal(0, 0.5) if rng.random() < 0.93 else rng.uniform(2, 7)
    space = typeface.font.getlength(" ") * (1 if is_typed else rng.uniform(0.9, 2)) + max(
        tracking, 0
    )
    wear = rng.random() if is_typed else 0.1 * rng.random()
    advances = [typeface.letters[each][2] + tracking if each != " " else space for each in text]
    ink = np.zeros((5 * X_HEIGHT, int(sum(advances)) + 6 * X_HEIGHT), np.float32)
    for letter, x in zip(text, np.cumsum([2 * X_HEIGHT, *advances]), strict=False):
        if letter != " ":
            pixels, corner, _ = typeface.letters[letter]
            left, top = (
                np.rint(np.add(corner, (x, 3 * X_HEIGHT)) + rng.normal(0, 0.7 * wear, 2))
                .astype(int)
                .clip(0)
            )
            place = ink[top : top + pixels.shape[0], left : left + pixels.shape[1]]
            force = (
                1
                - wear * rng.uniform(0, 0.5)
                - wear * rng.uniform(0, 0.5) * np.linspace(*rng.permutation(2), len(place))[:, None]
            )
            np.maximum(place, pixels[: place.shape[0], : place.shape[1]] * force / 255, out=place)
    ink = _cropped(ink)
    # The ink spreads, as through carbon paper, or it starves.
    ink = ndimage.gaussian_filter(ink, rng.uniform(0.3, 0.7 + 0.7 * wear), truncate=2.5)
    ink *= 1 + wear * rng.uniform(0, 0.9) * (rng.random(ink.shape, np.float32) - 0.5)
    return np.clip(rng.uniform(1, 2.4) * (ink - rng.uniform(0, 0.12)), 0, 1)


def scripted(text: str, typeface: Typeface, rng: np.random.Generator) -> Array:
    """Set float32 ink in a handwriting font, with its own joins, and bend it as a hand would."""
    ink = np.pad(
        drawn(typeface.font, text.replace(" ", " " * rng.integers(1, 4)))[0], 6
    ) / np.float32(255)
    places = np.indices(ink.shape, np.float32)
    for cell, reach in ((7, 0.7), (20, 1.6)):
        knots = rng.normal(
            0, reach * rng.uniform(0.5, 1.3), (2, *(np.array(ink.shape) // cell + 2))
        )
        places += [
            Image.fromarray(each.astype(np.float32)).resize(
                ink.shape[::-1], Image.Resampling.BICUBIC
            )
            for each in knots
        ]
    ink = ndimage.map_coordinates(ink, places, order=1)
    if ink.sum() < 0.6 * (ink > 0.2).sum() or rng.random() < 0.3:  # a hairline would vanish
        ink = np.minimum(1.8 * ndimage.gaussian_filter(ink, 0.6), 1)
    return _cropped(ink)


def _cropped(ink: Array) -> Array:
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    return np.pad(ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 5)
