"""Print digits, and put them into the cells of a grid, as a puzzle or a table has them."""

import numpy as np
from PIL import Image
from scenes import add_rule
from typefaces import Typeface, printed

from hwrkit.kernels.arrays import Array


def in_print(text: str, typefaces: list[Typeface], rng: np.random.Generator) -> Array:
    """Set float32 ink, whose strokes may have swollen as a threshold or a newspaper makes them."""
    fitting = [typeface for typeface in typefaces if typeface.spells(text)]
    ink = printed(text, fitting[rng.integers(len(fitting))], rng.random() < 0.15, rng)
    return np.minimum(ink * rng.uniform(2, 4), 1) if rng.random() < 0.3 else ink


def in_cell(ink: Array, rng: np.random.Generator) -> Array:
    """Cut a cell out around some ink, a little off, so that parts of its borders come along."""
    height = int(len(ink) * rng.uniform(0.95, 1.7))
    room = np.maximum(np.subtract((height, height * rng.uniform(0.8, 1.15)), ink.shape), 0)
    before = (room * rng.uniform(0.2, 0.8, 2)).astype(int)
    cell = np.pad(ink, [*zip(before, room.astype(int) - before, strict=True)])
    for side in (cell, cell[::-1], cell.T, cell.T[::-1]):
        if rng.random() < 0.45:
            # It may be only a stub, and it is thick where it frames a block of cells.
            first, last = np.sort(rng.integers(side.shape[1], size=2))
            part = side[:, first : last + 1] if rng.random() < 0.25 else side
            place = rng.uniform(-1, 0.11 * len(side))
            strength = rng.uniform(0.4, 1)
            for row in range(rng.choice([1, 1, 2, 3])):
                add_rule(part, place - row, strength, rng)
    for _ in range(rng.integers(4) * (rng.random() < 0.2)):  # specks
        top, left = rng.integers(cell.shape)
        cell[top : top + rng.integers(1, 4), left : left + rng.integers(1, 4)] = rng.uniform(0.4, 1)
    return cell


def shrunk(image: Array, rng: np.random.Generator) -> Array:
    """Shrink a uint8 image, to as little as a third. Some become black and white."""
    size = np.maximum(np.multiply(image.shape[::-1], rng.uniform(0.35, 1)), 1).astype(int)
    small = np.asarray(Image.fromarray(image).resize(tuple(size)))
    if np.ptp(small) > 60 and rng.random() < 0.3:
        return np.uint8(255) * (small > small.min() + rng.uniform(0.4, 0.7) * np.ptp(small))
    return small
