"""Many samples in one block of memory, so that a kernel is called once for all of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array, gather_runs, starts_of


@dataclass(frozen=True)
class Batch:
    """Feature matrices, stacked: sample i is rows[starts[i]:starts[i + 1]]."""

    rows: Array
    starts: Array
    samples: Sequence[Any] | None = None  # that they came from, if those are at hand
    zonings: dict[int, Array] = field(default_factory=dict, init=False)  # see zoning.py

    @classmethod
    def of(cls, matrices: Sequence[Array], dtype: type[np.generic]) -> Self:
        """Stack one matrix for each sample."""
        if len(matrices) == 1:
            rows = np.ascontiguousarray(matrices[0], dtype)
            return cls(rows, np.array([0, len(rows)], np.int64))
        rows = np.concatenate(matrices, dtype=dtype, casting="unsafe")
        return cls(np.ascontiguousarray(rows), starts_of([len(matrix) for matrix in matrices]))

    @classmethod
    def of_equal(cls, matrices: Array) -> Self:
        """Wrap one array of shape (samples, rows, columns)."""
        samples, rows, columns = matrices.shape
        return cls(matrices.reshape(-1, columns), np.arange(samples + 1, dtype=np.int64) * rows)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def take(self, indices: Array) -> Self:
        """Copy the samples at `indices`."""
        lengths = self.lengths[indices]
        return type(self)(self.rows[gather_runs(self.starts[indices], lengths)], starts_of(lengths))

    @property
    def lengths(self) -> Array:
        """The rows of each sample."""
        return self.starts[1:] - self.starts[:-1]

    def __iter__(self) -> Iterator[Array]:
        return (self.rows[start:end] for start, end in pairwise(self.starts.tolist()))


def block_places(lengths: Array, rows: int) -> tuple[Array, Array, Array]:
    """Find the sample, row and column of each block in grids that go column by column."""
    samples = np.repeat(np.arange(len(lengths)), lengths)
    column, row = np.divmod(np.arange(len(samples)) - starts_of(lengths)[samples], rows)
    return samples, row, column


class PackedImages(NamedTuple):
    """Grey images of any sizes in one block of memory."""

    pixels: Array  # uint8, image after image
    starts: Array  # (images + 1,)
    shapes: Array  # (images, 2): height and width

    @classmethod
    def of(cls, images: Sequence[Array]) -> Self:
        shapes = np.array([image.shape for image in images], np.int32)
        return cls(np.concatenate(images, axis=None, dtype=np.uint8), _starts(shapes), shapes)

    @classmethod
    def blank(cls, shapes: Array) -> Self:
        starts = _starts(shapes)
        return cls(np.zeros(starts[-1], np.uint8), starts, shapes)

    @classmethod
    def of_equal(cls, images: Array) -> Self:
        """Wrap one array of shape (images, height, width)."""
        shapes = np.tile(np.array(images.shape[1:], np.int32), (len(images), 1))
        return cls(images.reshape(-1), _starts(shapes), shapes)

    def image(self, index: int) -> Array:
        """View one image as (height, width)."""
        return self.pixels[self.starts[index] : self.starts[index + 1]].reshape(self.shapes[index])

    def take(self, indices: Sequence[int]) -> Self:
        return self.of([self.image(index) for index in indices])

    def replaced(self, changes: Mapping[int, Array]) -> Self:
        """Make a copy with other images at some indices."""
        shapes = self.shapes.copy()
        parts = []
        done = 0
        for index, image in sorted(changes.items()):
            parts += [self.pixels[self.starts[done] : self.starts[index]], image]
            shapes[index] = image.shape
            done = index + 1
        parts.append(self.pixels[self.starts[done] :])
        return type(self)(np.concatenate(parts, axis=None, dtype=np.uint8), _starts(shapes), shapes)

    def unpacked(self) -> list[Array]:
        return [self.image(index) for index in range(len(self.shapes))]


def _starts(shapes: Array) -> Array:
    if len(shapes) == 1:
        return np.array([0, shapes.item(0) * shapes.item(1)], np.int64)
    return starts_of(np.multiply(shapes[:, 0], shapes[:, 1], dtype=np.int64))
