"""Draw a path with a ballpoint, a pencil, a marker or a nib. Ink is float32, from 0 to 1."""

import numpy as np
from scipy import ndimage

from hwrkit.kernels.arrays import Array

PENS = {"ballpoint": 0.5, "pencil": 0.12, "marker": 0.16, "nib": 0.22}  # and how often each is used


def draw_path(x: Array, y: Array, pixels: float, pen: str, rng: np.random.Generator) -> Array:
    """Draw points that are in x-heights, with so many `pixels` for each."""
    points = pixels * np.column_stack([y - y.min() + 0.4, x - x.min() + 0.6])
    height, width = (points.max(axis=0) + 0.5 * pixels).astype(int)
    # The path is drawn at twice the size, so that it has no steps.
    fine = np.zeros((2 * height, 2 * width), np.float32)
    places = (2 * points).astype(int)
    if pen in ("marker", "nib"):
        places = (places[:, None] + _tip(2 * pixels, pen, rng)).reshape(-1, 2)
    fine[tuple(places.clip(0, np.subtract(fine.shape, 1)).T)] = 1
    coarse = fine[::2, ::2] + fine[1::2, ::2] + fine[::2, 1::2] + fine[1::2, 1::2]
    if pen in ("marker", "nib"):
        ink = ndimage.gaussian_filter(coarse / 4, rng.uniform(0.3, 0.6), truncate=2)
    else:
        size = pixels * rng.uniform(0.035, 0.075) * rng.uniform(0.85, 1.2, 2)
        ink = ndimage.gaussian_filter(coarse, size, truncate=3) * size.mean() * rng.uniform(1.3, 3)
        ink = np.clip(1.15 * ink - 0.15, 0, 1)
    if pen == "pencil":
        ink *= 1 - rng.uniform(0.3, 0.75) * rng.random(ink.shape, np.float32)
    pressure = np.interp(np.arange(width), np.arange(0, width, 5), rng.random(-(-width // 5)))
    return ink * (1 - rng.uniform(0, 0.45) * pressure.astype(np.float32))


def _tip(pixels: float, pen: str, rng: np.random.Generator) -> Array:
    """List the (n, 2) pixels of a tip's ellipse. A nib is broad one way, and a hair the other."""
    long = pixels * rng.uniform(0.08, 0.17)
    short = long * rng.uniform(0.6, 1) if pen == "marker" else rng.uniform(0.6, 1.1)
    offsets = np.argwhere(np.ones((2 * int(long) + 1,) * 2)) - int(long)
    turned = offsets @ (1j, 1) * np.exp(1j * rng.uniform(-0.3, 1))
    return offsets[(turned.real / long) ** 2 + (turned.imag / short) ** 2 <= 1]
