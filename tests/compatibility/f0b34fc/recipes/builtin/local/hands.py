"""Invent a writer, and write a line of text in that hand. Lengths are in x-heights."""

import numpy as np
from glyphs import Font, Glyph
from scipy import ndimage

from hwrkit.kernels.arrays import Array

PIXELS = 13  # for an x-height
_WEIGHTS = {"joined": 3.5, "plain": 2.5, "other": 1.0}
_JOIN = np.linspace(0, 1, 24)[:, None]


class Hand:
    """A font with some letters of others, its own proportions, and its own degree of care."""

    def __init__(self, fonts: list[Font], rng: np.random.Generator) -> None:
        self._rng = rng
        weights = np.array([_WEIGHTS[font.kind] for font in fonts])
        own, other = (fonts[i] for i in rng.choice(len(fonts), 2, p=weights / weights.sum()))
        plain = [font for font in fonts if font.kind == "plain"]
        # The capitals of most script fonts are more ornate than anyone's.
        capitals = own if rng.random() < 0.4 else plain[rng.integers(len(plain))]
        self._sources = own, other, capitals, *plain
        self._borrowing = rng.choice([0, 0.15, 0.4])
        self._chosen: dict[str, Glyph] = {}
        self._joining = rng.choice([0, 0.4, 0.9] if own.kind == "plain" else [0.5, 0.95])
        self._spacing = rng.uniform(-0.08, 0.1) + rng.exponential(0.1)
        self._space = rng.uniform(0.7, 2.0) + 1.5 * self._spacing
        self._carelessness = rng.uniform(0.4, 1.5)

    def write(self, text: str, pixels: float = PIXELS) -> Array:
        """float32, from 0 for paper to 1 for ink, with so many pixels for an x-height."""
        rng = self._rng
        x, y = self._deformed(self._path(text))
        points = pixels * np.column_stack([y - y.min() + 0.4, x - x.min() + 0.6])
        height, width = (points.max(axis=0) + 0.5 * pixels).astype(int)
        # The path is drawn at twice the size, so that it has no steps.
        fine = np.zeros((2 * height, 2 * width), np.float32)
        fine[tuple((2 * points).astype(int).T)] = 1
        coarse = fine[::2, ::2] + fine[1::2, ::2] + fine[::2, 1::2] + fine[1::2, 1::2]
        pen = pixels * rng.uniform(0.038, 0.075) * rng.uniform(0.85, 1.2, 2)
        ink = ndimage.gaussian_filter(coarse, pen, truncate=3) * pen.mean() * rng.uniform(1.3, 3)
        ink = np.clip(1.15 * ink - 0.15, 0, 1)
        pressure = np.interp(np.arange(width), np.arange(0, width, 5), rng.random(-(-width // 5)))
        return ink * (1 - rng.uniform(0, 0.45) * pressure.astype(np.float32))

    def _glyph(self, character: str) -> Glyph:
        if character not in self._chosen:
            borrows = self._rng.random() < self._borrowing
            first = int(borrows) if character.islower() else 2
            fonts = (self._sources[first], *self._sources)
            glyphs = (font.glyphs[character] for font in fonts if character in font.glyphs)
            self._chosen[character] = next(glyphs)
        return self._chosen[character]

    def _may_join(self, before: str, character: str) -> bool:
        return before.isalpha() and character.islower()

    def _path(self, text: str) -> Array:
        rng, parts, x = self._rng, [], 0.0
        before, pen = " ", np.zeros(2)  # the last character, and where it ended
        noise = (
            self._carelessness * rng.normal(size=(len(text), 5)) * (0.12, 0.09, 0.08, 0.05, 0.06)
        )
        for character, (wider, higher, lean, lower, gap) in zip(text, noise, strict=True):
            if character == " ":
                x, before = x + self._space * rng.uniform(0.65, 1.35), character
                continue
            glyph = self._glyph(character)
            shape = np.array([[np.exp(wider), 0], [lean, np.exp(higher)]])
            if not character.isalnum():
                gap += rng.exponential(0.15)
            origin = np.array([x + gap, lower])
            parts.append(glyph.points @ shape + origin)
            if self._may_join(before, character) and rng.random() < self._joining:
                run = glyph.entry @ shape + origin - pen
                sag = rng.uniform(0, 0.9) * np.hypot(*run) * _JOIN * (1 - _JOIN)
                parts.append(pen + _JOIN * run + sag * (0.6, 0.8))
            before, pen = character, glyph.exit @ shape + origin
            x += gap + glyph.advance * shape[0, 0] + self._spacing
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
