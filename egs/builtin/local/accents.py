"""Accents and signs as strokes of the pen, since few handwriting fonts have those of all Europe.

Lengths are in x-heights, with y down. An accent's origin is where it meets its letter.
"""

import unicodedata
from itertools import pairwise

import numpy as np

from hwrkit.kernels.arrays import Array


def _dot(x: float) -> list[tuple[float, float]]:
    return [(x - 0.05, -0.3), (x + 0.05, -0.36), (x + 0.04, -0.27)]


def _ring(x: float, y: float, radius: float) -> list[tuple[float, float]]:
    return [(x + radius * np.cos(a), y + radius * np.sin(a)) for a in np.linspace(0, 6.5, 12)]


ABOVE = {
    "\u0300": [[(-0.2, -0.65), (0.15, -0.25)]],
    "\u0301": [[(-0.1, -0.25), (0.25, -0.65)]],
    "\u0302": [[(-0.3, -0.25), (0, -0.6), (0.3, -0.25)]],
    "\u0303": [[(-0.4, -0.3), (-0.2, -0.48), (0.15, -0.3), (0.4, -0.5)]],
    "\u0304": [[(-0.35, -0.35), (0.35, -0.37)]],
    "\u0306": [[(-0.3, -0.55), (-0.17, -0.3), (0.17, -0.3), (0.3, -0.55)]],
    "\u0307": [_dot(0)],
    "\u0308": [_dot(-0.2), _dot(0.2)],
    "\u030a": [_ring(0, -0.42, 0.18)],
    "\u030b": [[(-0.25, -0.25), (-0.05, -0.65)], [(0.1, -0.25), (0.3, -0.65)]],
    "\u030c": [[(-0.3, -0.6), (0, -0.25), (0.3, -0.6)]],
}
BELOW = {
    "\u0326": [[(0.05, 0.2), (0.05, 0.35), (-0.1, 0.55)]],
    "\u0327": [[(0, 0), (-0.05, 0.2), (0.15, 0.35), (-0.15, 0.55)]],
    "\u0328": [[(0.35, 0), (0.15, 0.3), (0.3, 0.45), (0.5, 0.4)]],
}
THROUGH = {"/": [[(-0.5, 0.55), (0.5, -0.55)]], "-": [[(-0.4, 0.1), (0.4, -0.15)]], "ı": []}
_STRUCK = {
    **{letter: (base, "/") for letter, base in zip("øØ", "oO", strict=True)},
    **{letter: (base, "-") for letter, base in zip("łŁđĐÐħĦ", "lLdDDhH", strict=True)},
    "ı": ("i", "ı"),
}
SIGNS = {
    "→": [[(0, -0.5), (1.8, -0.5)], [(1.35, -0.85), (1.8, -0.5), (1.35, -0.15)]],
    "•": [_ring(0.25, -0.5, 0.06), _ring(0.25, -0.5, 0.13)],
}


def split_accent(letter: str) -> tuple[str, str]:
    """Split a letter into its base and its accent, which may be empty."""
    parts = unicodedata.normalize("NFD", letter)
    return _STRUCK.get(letter) or (parts[0], parts[1:])


def path_of(strokes: list[list[tuple[float, float]]]) -> Array:
    """Fill strokes with (n, 2) points that lie close together."""
    steps = [
        np.linspace(start, end, int(30 * np.hypot(*np.subtract(end, start))) + 2)
        for stroke in strokes
        for start, end in pairwise(stroke)
    ]
    return np.vstack([np.zeros((0, 2)), *steps])


def accent_on(points: Array, accent: str, rng: np.random.Generator) -> Array:
    """Place an accent on a letter's path, at a size of its own."""
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    if accent in ABOVE:
        strokes, y = ABOVE[accent], top
    elif accent in BELOW:
        strokes, y = BELOW[accent], bottom
    else:
        strokes, y = (
            THROUGH[accent],
            (top + bottom) / 2 if accent == "/" else 0.35 * bottom + 0.65 * top,
        )
    return path_of(strokes) * rng.uniform(0.75, 1.3, 2) + ((left + right) / 2, y)
