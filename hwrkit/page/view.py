"""An image that was resampled from another, and knows the way back."""

import math
from typing import NamedTuple, Self

import numpy as np
from PIL import Image

from hwrkit.corpora.layout import box_polygon
from hwrkit.corpora.line_cutting import PAPER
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

    def warped(self, to_here: Array, size: tuple[int, int]) -> Self:
        """A view of that size, whose points `to_here` takes to this one. Paper lies around it."""
        image = Image.fromarray(self.image).transform(
            size,
            Image.Transform.PERSPECTIVE,
            tuple((to_here / to_here[2, 2]).flat)[:8],
            Image.Resampling.BICUBIC,
            fillcolor=PAPER,
        )
        return type(self)(np.asarray(image), self.to_original @ to_here)

    def levelled(self, angle: float) -> Self:
        """Turned so that the direction at `angle`, clockwise in radians, points right."""
        to_here, size = turning(angle, self.size)
        if abs(math.sin(2 * angle)) > 1e-9:
            return self.warped(to_here, size)
        image = np.rot90(self.image, round(2 * angle / math.pi))
        return type(self)(np.ascontiguousarray(image), self.to_original @ to_here)


def turning(angle: float, size: tuple[int, int]) -> tuple[Array, tuple[int, int]]:
    """For `View.levelled`: the matrix from the new view to the old, and the new size."""
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    corners = box_polygon(0, 0, *size) @ turn
    width, height = np.ptp(corners, axis=0).round().astype(int).tolist()
    matrix = np.vstack([np.column_stack([turn, turn @ corners.min(axis=0)]), [0, 0, 1]])
    return matrix, (width, height)


def mapped(matrix: Array, points: Array) -> Array:
    """(n, 2) points, through a 3 x 3 projective matrix."""
    moved = points @ matrix[:, :2].T + matrix[:, 2]
    return moved[:, :2] / moved[:, 2:]


def homography(sources: Array, targets: Array) -> Array:
    """The matrix that takes four or more points to their targets, by least squares."""
    known, zeros = np.column_stack([sources, np.ones(len(sources))]), np.zeros((len(sources), 3))
    equations = np.block(
        [[known, zeros, -targets[:, :1] * sources], [zeros, known, -targets[:, 1:] * sources]]
    )
    return np.append(np.linalg.lstsq(equations, targets.T.ravel())[0], 1).reshape(3, 3)
