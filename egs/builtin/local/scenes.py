"""Put ink on real paper, amid what else a line's image holds, and photograph it."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array


class Scenes:
    def __init__(self, papers: list[Array], rng: np.random.Generator) -> None:
        """`papers` are patches of bare paper, evenly lit."""
        self._papers = papers
        self._rng = rng
        self._other = np.zeros((8, 8), np.float32)  # the last line, as the next one's neighbour

    def image_of(self, ink: Array, has_clutter: bool = True) -> Array:
        """Turn float32 ink, from 0 to 1, into a uint8 image."""
        rng = self._rng
        other, self._other = self._other, ink
        ink = np.pad(ink, rng.integers(0, 7, (2, 2)))
        if has_clutter:
            self._add_neighbours(ink, other)
            self._add_rules(ink)
            if rng.random() < 0.08:
                behind = ndimage.gaussian_filter(self._tiled(other[:, ::-1], ink.shape), 1.2)
                ink = np.maximum(ink, rng.uniform(0.1, 0.4) * behind)
        paper = self._tiled(self._papers[rng.integers(len(self._papers))], ink.shape).astype(
            np.float32
        )
        paper = PAPER + (paper - np.median(paper)) * rng.uniform(0.2, 1.1)
        image = paper * (1 - rng.uniform(0.35, 0.97) * ink)
        chance = rng.random()
        if chance < 0.3:
            return self._photographed(image)
        if chance < 0.36:  # a scanner's black and white
            return np.where(
                image < rng.uniform(0.45, 0.7) * (PAPER - image.min()) + image.min(), 0, 255
            ).astype(np.uint8)
        return image.clip(0, 255).astype(np.uint8)

    def _tiled(self, patch: Array, shape: tuple[int, ...]) -> Array:
        """Cut a piece of that shape out of a patch that is mirrored without end."""
        top, left = self._rng.integers(patch.shape)
        missing = np.maximum(np.add(shape, (top, left)) - patch.shape, 0)
        whole = np.pad(patch, [(0, missing[0]), (0, missing[1])], "symmetric")
        return whole[top : top + shape[0], left : left + shape[1]]

    def _add_neighbours(self, ink: Array, other: Array) -> None:
        """Add the ends of the lines above and below."""
        for side in (1, -1):
            if self._rng.random() < 0.2:
                rows = min(int(self._rng.uniform(0.2, 0.42) * len(other)), len(ink) // 3)
                ends = other[::side][len(other) - rows :]
                columns = (np.arange(ink.shape[1]) + self._rng.integers(999)) % other.shape[1]
                ink[::side][:rows] = np.maximum(ink[::side][:rows], ends[:, columns])

    def _add_rules(self, ink: Array) -> None:
        """Add the lines of ruled or squared paper, an underline, or the sides of a cell."""
        rng = self._rng
        height, width = ink.shape
        profile = ink.sum(axis=1)
        baseline = np.flatnonzero(profile >= 0.5 * profile.max())[-1]
        if rng.random() < 0.27:
            add_rule(
                ink,
                baseline + rng.normal(2, 3),
                rng.uniform(0.15, 0.9),
                rng,
                is_broken=rng.random() < 0.35,
            )
        if rng.random() < 0.07:
            step = rng.uniform(12, 32)
            strength = rng.uniform(0.1, 0.4)
            for view in (ink, ink.T):
                for place in np.arange(rng.uniform(0, step), len(view), step):
                    add_rule(view, place, strength, rng)
        for side in (rng.uniform(0, 7), width - rng.uniform(1, 8)):
            if rng.random() < (0.2 if width < 4 * height else 0.05):
                add_rule(ink.T, side, rng.uniform(0.4, 1), rng)

    def _photographed(self, image: Array) -> Array:
        """Add a phone's shade, blur, grain and compression, at a resolution that may be low."""
        rng = self._rng
        light = Image.fromarray(rng.uniform(rng.uniform(0.5, 0.9), 1, (2, 4)).astype(np.float32))
        image = image * light.resize(image.shape[::-1], Image.Resampling.BICUBIC)
        image = ndimage.gaussian_filter(image, rng.uniform(0.3, 1.1) * rng.uniform(0.7, 1.2, 2))
        size = np.maximum(np.multiply(image.shape[::-1], rng.uniform(0.55, 1)), 1).astype(int)
        image = np.asarray(Image.fromarray(image.astype(np.float32)).resize(tuple(size)))
        grain = min(rng.uniform(0, 5), np.ptp(image) / 30) * rng.standard_normal(image.shape)
        picture = Image.fromarray((image + grain).clip(0, 255).astype(np.uint8))
        picture.save(jpeg := io.BytesIO(), "JPEG", quality=int(rng.integers(30, 90)))
        return np.asarray(Image.open(jpeg))


def add_rule(
    ink: Array, y: float, strength: float, rng: np.random.Generator, is_broken: bool = False
) -> None:
    """Draw a line along the rows, in place. A broken one has dots or dashes."""
    x = np.arange(ink.shape[1], dtype=np.float32)
    middle = y + rng.normal(0, 0.004) * (x - x.mean())
    first = max(int(middle.min()) - 3, 0)
    band = ink[first : max(int(middle.max()) + 4, 0)]
    rows = first + np.arange(len(band), dtype=np.float32)[:, None]
    rule = strength * np.exp(-(((rows - middle) / rng.uniform(0.6, 1.3)) ** 2))
    if is_broken:
        period = rng.uniform(4, 18)
        rule *= x % period < max(period * rng.uniform(0.2, 0.75), 1.6)
    np.maximum(band, rule, out=band, casting="unsafe")


def in_boxes(letters: list[Array | None], rng: np.random.Generator) -> Array:
    """Lay letters into a row of boxes, or onto a comb. None is an empty box."""
    sizes = np.array([letter.shape for letter in letters if letter is not None])
    height, width = (np.percentile(sizes, 80, axis=0) * rng.uniform(0.85, 1.3, 2)).astype(int)
    letters = [*letters, *[None] * rng.integers(4)]
    margin = sizes.max()
    ink = np.zeros((height + 2 * margin, width * len(letters) + 2 * margin), np.float32)
    for number, letter in enumerate(letters):
        if letter is not None:
            middle = margin + np.array([height / 2, (number + 0.5) * width]) + rng.normal(0, 1.3, 2)
            top, left = (middle - np.divide(letter.shape, 2)).astype(int)
            place = ink[top : top + letter.shape[0], left : left + letter.shape[1]]
            np.maximum(place, letter, out=place)
    ink = ink[margin - 3 : 3 - margin, margin - 3 : 3 - margin]
    strength = rng.uniform(0.2, 1)
    is_comb = rng.random() < 0.3
    for y in (height + 2,) if is_comb else (3, height + 2):
        add_rule(ink, y, strength, rng)
    sides = ink[2 * height // 3 if is_comb else 3 : height + 3].T
    for number in range(len(letters) + 1):
        add_rule(sides, 3 + number * width, strength, rng)
    return ink


def side_by_side(parts: list[Array], gap: int) -> Array:
    """Join pieces of ink along their middles."""
    height = max(map(len, parts))
    return np.hstack(
        [
            np.pad(each, [((height - len(each)) // 2, (height - len(each) + 1) // 2), (0, gap)])
            for each in parts
        ]
    )


def under(above: Array, ink: Array, rng: np.random.Generator) -> Array:
    """Put ink under the lower part of another line, whose top is cut off."""
    above = above[int(rng.uniform(0.35, 0.65) * len(above)) :]
    width = max(above.shape[1], ink.shape[1])
    return np.vstack([np.pad(each, [(0, 0), (0, width - each.shape[1])]) for each in (above, ink)])
