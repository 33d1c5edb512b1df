"""Draw what a line finder may take for a line, and is no text. Ink is float32, from 0 to 1."""

import numpy as np
from pens import PENS, draw_path
from PIL import Image
from scenes import add_rule
from scipy import interpolate, ndimage

from hwrkit.kernels.arrays import Array


def non_text(writing: Array, rng: np.random.Generator) -> Array:
    """Draw rules, dashes, a drawing, stains, or what shows of the back of `writing`."""
    shape = int(rng.integers(24, 70)), int(rng.uniform(6, 24) ** 2)
    kind = rng.choice(5, p=(0.3, 0.12, 0.23, 0.15, 0.2))
    if kind == 4:
        return ndimage.gaussian_filter(writing[:, ::-1], rng.uniform(0.8, 1.8)) * rng.uniform(
            0.25, 0.7
        )
    return (_rules, _dashes, _drawing, _stains)[kind](shape, rng)


def _rules(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    ink = np.zeros(shape, np.float32)
    is_broken = rng.random() < 0.65
    for _ in range(rng.integers(1, 3)):
        add_rule(ink, rng.uniform(2, shape[0] - 2), rng.uniform(0.4, 1), rng, is_broken)
    if rng.random() < 0.35:
        for x in np.arange(rng.uniform(0, 20), shape[1], rng.uniform(15, 200)):
            add_rule(ink.T, x, rng.uniform(0.4, 1), rng, is_broken)
    return ink


def _dashes(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Draw a dashed or a wavy underline by hand."""
    x = np.arange(0, shape[1] / 13 + 3, 0.02)
    y = rng.uniform(0, 0.25) * np.sin(x * rng.uniform(0.3, 5)) + rng.normal(0, 0.01) * x
    period = rng.uniform(0.6, 2)
    is_down = (x + 0.2 * np.sin(1.3 * x)) % period < period * rng.choice([0.2, 0.5, 0.7, 1.1])
    return draw_path(x[is_down], y[is_down], 13, rng.choice([*PENS]), rng)


def _drawing(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Cut a strip out of curves and straight lines that are far larger than letters."""
    size = np.array([shape[1] / 13, 10])
    paths = []
    for _ in range(rng.integers(1, 3 + shape[1] // 60)):
        knots = size * rng.random(2) + np.cumsum(rng.normal(0, 3, (rng.integers(4, 8), 2)), axis=0)
        curve = interpolate.make_interp_spline(np.arange(len(knots)), knots, k=rng.choice([1, 3]))
        paths.append(curve(np.linspace(0, len(knots) - 1, 300 * len(knots))))
    ink = draw_path(*np.vstack(paths).T, 13, rng.choice([*PENS]), rng)
    top = max((len(ink) - shape[0]) // 2, 0)
    return ink[top : top + shape[0], :600]


def _stains(shape: tuple[int, int], rng: np.random.Generator) -> Array:
    field = np.zeros(shape, np.float32)
    for cell in rng.uniform((2, 8), (8, 40)):
        knots = rng.standard_normal(
            (int(shape[0] / cell) + 2, int(shape[1] / cell) + 2), np.float32
        )
        field += np.sqrt(cell) * np.asarray(
            Image.fromarray(knots).resize(shape[::-1], Image.Resampling.BICUBIC)
        )
    return np.clip((field / field.std() - rng.uniform(0.5, 2.5)) * rng.uniform(0.5, 4), 0, 1)
