"""Invent a writer, and write a line of text in that hand. Lengths are in x-heights."""

import numpy as np
from accents import SIGNS, accent_on, path_of, split_accent
from glyphs import Font, Glyph
from pens import PENS, draw_path

from hwrkit.kernels.arrays import Array

PIXELS = 13  # for an x-height
_WEIGHTS = {"joined": 3.5, "plain": 2.5, "other": 1.0}
_JOIN = _BAR = np.linspace(0, 1, 60)[:, None]
_SMALL_LETTERS = "aceimnorsuvwx"


class Hand:
    """A font with some letters of others, its own proportions, and its own degree of care."""

    def __init__(self, fonts: list[Font], rng: np.random.Generator) -> None:
        self._rng = rng
        weights = np.array([_WEIGHTS[font.kind] for font in fonts])
        own, other = (fonts[i] for i in rng.choice(len(fonts), 2, p=weights / weights.sum()))
        plain = [font for font in fonts if font.kind == "plain"]
        # The capitals of most script fonts are more ornate than anyone's.
        capitals = own if rng.random() < 0.4 else plain[rng.integers(len(plain))]
        self._sources = own, other, capitals, plain[rng.integers(len(plain))], *plain
        self._borrowing = rng.choice([0, 0.15, 0.4])
        self._chosen: dict[str, Glyph] = {}
        self._joining = rng.choice([0, 0.4, 0.9] if own.kind == "plain" else [0.5, 0.95])
        self._spacing = rng.uniform(-0.08, 0.1) + rng.exponential(0.1)
        self._space = rng.uniform(0.7, 2.0) + 1.5 * self._spacing
        self._carelessness = rng.uniform(0.4, 1.5)
        self._haste = rng.random() if self._joining > 0.8 and rng.random() < 0.6 else 0.0
        self._spacing += 0.35 * self._haste * rng.random()
        self._pen = rng.choice([*PENS], p=[*PENS.values()])

    def write(self, text: str, pixels: float = PIXELS) -> Array:
        """Write float32 ink, from 0 to 1, with so many pixels for an x-height."""
        return draw_path(*self._deformed(self._path(text)), pixels, self._pen, self._rng)

    def _glyph(self, character: str) -> Glyph:
        if character not in self._chosen:
            self._chosen[character] = self._new_glyph(character)
        return self._chosen[character]

    def _new_glyph(self, character: str) -> Glyph:
        if character in SIGNS:
            points = path_of(SIGNS[character])
            return Glyph(points, points[:, 0].max() + 0.2, points[0], points[-1])
        base, accent = split_accent(character)
        if accent:
            glyph = self._glyph(base)
            return glyph._replace(marks=accent_on(glyph.points, accent, self._rng))
        borrows = self._rng.random() < self._borrowing
        first = int(borrows) if character.islower() else 2 + int(borrows)
        fonts = (self._sources[first], *self._sources)
        return next(font.glyphs[character] for font in fonts if character in font.glyphs)

    def _may_join(self, before: str, character: str) -> bool:
        return before.isalpha() and character.islower()

    def _path(self, text: str) -> Array:
        rng = self._rng
        parts = []
        x = 0.0
        before = " "
        pen = np.zeros(2)  # where the last character ended
        size = 1.0  # which shrinks along a hasty word
        noise = (
            self._carelessness * rng.normal(size=(len(text), 5)) * (0.12, 0.09, 0.08, 0.05, 0.06)
        )
        for character, (wider, higher, lean, lower, gap) in zip(text, noise, strict=True):
            if character == " ":
                x += self._space * rng.uniform(0.65, 1.35)
                size = 1.0
                if rng.random() > 0.3 * self._haste:  # or else the pen stays down
                    before = character
                continue
            glyph = self._glyph(character)
            is_small = character in _SMALL_LETTERS
            shape = np.array(
                [[np.exp(wider), 0], [lean, np.exp(higher) * (size if is_small else 1)]]
            )
            if not character.isalnum():
                gap += rng.exponential(0.15)
            origin = np.array([x + gap, lower])
            parts.append(glyph.points @ shape + origin)
            if character != "i" or rng.random() > 0.04 + 0.3 * self._haste:
                lag = rng.normal((0.5, -0.15), (0.4, 0.15)) * (0.15 + self._haste)
                parts.append(glyph.marks @ shape + origin + (lag if character in "ij" else lag / 3))
            if character == "t" and rng.random() < 0.6 * self._haste:  # a bar that runs on
                start = origin + rng.normal((0.1, -1.35), (0.25, 0.15))
                parts.append(start + _BAR * rng.normal((1.3, -0.1), (0.4, 0.1)))
            if self._may_join(before, character) and rng.random() < self._joining:
                run = glyph.entry @ shape + origin - pen
                sag = rng.uniform(0, 0.9) * min(np.hypot(*run), 1.5) * _JOIN * (1 - _JOIN)
                parts.append(pen + _JOIN * run + sag * (0.6, 0.8))
            before = character
            pen = glyph.exit @ shape + origin
            x += gap + glyph.advance * shape[0, 0] + self._spacing
            size = max(size - 0.07 * self._haste, 0.55)
        return np.vstack(parts)

    def _deformed(self, points: Array) -> tuple[Array, Array]:
        """Smooth waves keep the joins whole."""
        rng = self._rng
        x, y = points.T.astype(np.float32)
        ascenders, descenders, width = np.exp(rng.uniform((-0.35, -0.35, -0.15), (0.45, 0.4, 0.45)))
        y = y.clip(-1, 0) + ascenders * np.minimum(y + 1, 0) + descenders * np.maximum(y, 0)
        for wavelength in (0.9, 1.7, 3.5):
            across, down = rng.normal(0, 4 / wavelength, (2, 2, 1)).astype(np.float32)
            waves = np.sin(across * x + down * y + rng.uniform(0, 7, (2, 1)).astype(np.float32))
            shift = self._carelessness * 0.045 * wavelength**0.7 * waves
            x, y = x + shift[0], y + shift[1]
        y = y * (
            1 + 0.12 * self._carelessness * np.sin(x * rng.uniform(0.2, 1.2) + rng.random() * 7)
        )
        return width * x + rng.normal(-0.15, 0.25) * y, y + rng.normal(0, 0.006) * x


class BlockHand(Hand):
    """Writes capitals apart from each other, as forms ask. Some hands dot their I."""

    def __init__(self, fonts: list[Font], rng: np.random.Generator) -> None:
        super().__init__([font for font in fonts if font.kind == "plain"], rng)
        self._borrowing = 0.4
        self._haste = 0.0
        self._spacing = rng.uniform(0.05, 1.3)
        self._space = rng.uniform(1.2, 2) + 1.3 * self._spacing
        self._dots_its_i = rng.random() < 0.3

    def _new_glyph(self, character: str) -> Glyph:
        glyph = super()._new_glyph(character)
        if character == "I" and self._dots_its_i:
            stem = path_of([[(0.15, 0), (0.15, -1.2)]])
            return Glyph(stem, 0.4, stem[0], stem[0], accent_on(stem, "\u0307", self._rng))
        return glyph

    def _may_join(self, before: str, character: str) -> bool:
        return False
