"""Tall arrays that are never in memory whole. Like an ndarray, each gives a slice of its rows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np

from hwrkit.kernels.arrays import Array, require

PART_BYTES = 1 << 24


class Rows(Protocol):
    """An array that gives slices of its rows, and need not be in memory."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def __getitem__(self, rows: slice, /) -> Array: ...


def parts_of(array: Rows) -> Iterator[slice]:
    """Yield slices of about PART_BYTES that cover the rows."""
    row_bytes = math.prod(array.shape[1:]) * array.dtype.itemsize
    step = max(PART_BYTES // max(row_bytes, 1), 1)
    return (slice(first, first + step) for first in range(0, array.shape[0], step))


@dataclass(frozen=True)
class SparseRows:
    """A sum of arrays, each of which is zero but for some rows.

    A term is the rising numbers of its rows, and their values.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    terms: tuple[tuple[Array, Rows], ...]

    @classmethod
    def of(cls, length: int, numbers: Array, values: Rows) -> Self:
        """Rebuild it from a file's arrays, and check them."""
        fits = numbers.shape == values.shape[:1] and numbers.dtype == np.int64
        is_rising = fits and (np.diff(numbers, prepend=-1, append=length) > 0).all()
        require(is_rising, "the numbers of some rows are wrong")
        return cls((length, *values.shape[1:]), values.dtype, ((numbers, values),))

    def __add__(self, other: Self) -> Self:
        return type(self)(self.shape, self.dtype, self.terms + other.terms)

    def __getitem__(self, rows: slice) -> Array:
        first, end, _ = rows.indices(self.shape[0])
        total = np.zeros((end - first, *self.shape[1:]), self.dtype)
        for numbers, values in self.terms:
            own = slice(*np.searchsorted(numbers, [first, end]).tolist())
            total[numbers[own] - first] += values[own]
        return total


@dataclass(frozen=True)
class NonzeroRows:
    """Those rows of `whole` that are not all zero, and their `numbers`."""

    whole: Rows
    numbers: Array

    @classmethod
    def of(cls, whole: Rows) -> Self:
        others = tuple(range(1, len(whole.shape)))
        found = [np.flatnonzero(whole[part].any(others)) + part.start for part in parts_of(whole)]
        return cls(whole, np.concatenate([np.zeros(0, np.int64), *found]))

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.numbers), *self.whole.shape[1:]

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.whole.dtype

    def __getitem__(self, rows: slice) -> Array:
        numbers = self.numbers[rows]
        if not len(numbers):
            return self.whole[:0]
        return self.whole[numbers[0] : numbers[-1] + 1][numbers - numbers[0]]
