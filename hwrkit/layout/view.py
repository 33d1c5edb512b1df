"""An image that was resampled from another, and knows the way back."""

import math
from typing import NamedTuple, Self

import numpy as np
from PIL import Image

from hwrkit.document.geometry import box_polygon, mapped
from hwrkit.document.lighting import PAPER
from hwrkit.kernels.arrays import Array


class View(NamedTuple):
    image: Array  # uint8
    to_original: Array  # 3 x 3, for `mapped`

    @classmethod
    def of(cls, image: Array) -> Self:
        return cls(image, np.eye(3))

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.image.shape[1], self.image.shape[0]

    def reduced(self, factor: int) -> Self:
        if factor < 2:
            return self
        image = np.asarray(Image.fromarray(self.image).reduce(factor))
        return type(self)(image, self.to_original @ np.diag([factor, factor, 1]))

    def scaled(self, scale: float) -> Self:
        """Resample the view, with so many new pixels for each of its own."""
        size = max(round(self.size[0] * scale), 1), max(round(self.size[1] * scale), 1)
        if size == self.size:
            return self
        image = Image.fromarray(self.image).resize(size, Image.Resampling.BILINEAR)
        to_here = np.diag([*np.divide(self.size, size), 1])
        return type(self)(np.asarray(image), self.to_original @ to_here)

    def cropped(self, points: Array) -> Self:
        """Cut out the box around some points, as far as it lies inside. It is never empty."""
        first = np.floor(points.min(axis=0)).clip(0, np.subtract(self.size, 1)).astype(int)
        (left, top), (right, bottom) = first, np.maximum(np.ceil(points.max(axis=0)), first + 1)
        to_here = np.array([[1, 0, left], [0, 1, top], [0, 0, 1]])
        image = self.image[top : int(bottom), left : int(right)]
        return type(self)(image, self.to_original @ to_here)

    def from_original(self, points: Array) -> Array:
        return mapped(np.linalg.inv(self.to_original), points)

    def warped(self, to_here: Array, size: tuple[int, int]) -> Self:
        """Make a view of that size, whose points `to_here` takes to this one.

        Paper lies around it.
        """
        image = Image.fromarray(self.image).transform(
            size,
            Image.Transform.PERSPECTIVE,
            tuple((to_here / to_here[2, 2]).flat)[:8],
            Image.Resampling.BICUBIC,
            fillcolor=PAPER,
        )
        return type(self)(np.asarray(image), self.to_original @ to_here)

    def levelled(self, angle: float) -> Self:
        """Turn the view so that the direction at `angle`, clockwise in radians, points right."""
        to_here, size = turning(angle, self.size)
        if abs(math.sin(2 * angle)) > 1e-9:
            return self.warped(to_here, size)
        image = np.rot90(self.image, round(2 * angle / math.pi))
        return type(self)(np.ascontiguousarray(image), self.to_original @ to_here)


def turning(angle: float, size: tuple[int, int]) -> tuple[Array, tuple[int, int]]:
    """Compute the matrix from a levelled view to the old one, and the new size."""
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    corners = box_polygon(0, 0, *size) @ turn
    width, height = np.ptp(corners, axis=0).round().astype(int).tolist()
    matrix = np.vstack([np.column_stack([turn, turn @ corners.min(axis=0)]), [0, 0, 1]])
    return matrix, (width, height)
