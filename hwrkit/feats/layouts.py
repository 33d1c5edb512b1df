"""The kinds of feature matrix. A front end makes one kind, and a scorer reads one kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats import zoning
from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array

MAX_VALUE = 10_000
REMAKE = "Run compute-feats with this model or its config."


class RawLayout(ABC):
    """The shape and type of a feature matrix."""

    dtype: ClassVar[type[np.generic]]

    @abstractmethod
    def check(self, matrix: Array) -> None:
        """Refuse a matrix from outside that this kind of front end cannot have made."""

    def resembles(self, matrix: Array) -> bool:
        """Tell whether `matrix` is meant as this layout, and not as its front end's other one."""
        return True


class Layout(RawLayout):
    """A kind of feature matrix that scorers read."""

    description: ClassVar[str]


class CharacterLayout(Layout):
    """The layout of one character's features, which zoning features can sum up."""

    @property
    @abstractmethod
    def zoning_size(self) -> int: ...

    @abstractmethod
    def zoning(self, features: Batch) -> Array:
        """Compute the (samples, zoning_size) zoning features, by which outliers are told."""


@dataclass(frozen=True)
class SymbolImage(CharacterLayout):
    """A square image whose pixels are the symbols 0 to levels - 1."""

    size: int
    levels: int

    description = "quantised images"
    dtype = np.uint8

    def check(self, matrix: Array) -> None:
        if matrix.shape != (self.size, self.size):
            raise wrong_shape(matrix, f"{self.size} x {self.size}")
        check_symbols(matrix, self.levels)

    @property
    def zoning_size(self) -> int:
        return min(self.size, 8) ** 2

    def zoning(self, features: Batch) -> Array:
        return zoning.image_zoning(features.rows.reshape(-1, self.size, self.size))


@dataclass(frozen=True)
class VectorGrid(CharacterLayout):
    """A vector for each block of a grid, which has `rows` rows and any number of columns.

    The matrix lists the blocks column by column, each from the top down.
    """

    rows: int
    dim: int

    description = "grids of vectors"
    dtype = np.float32

    def check(self, matrix: Array) -> None:
        if matrix.shape[1:] != (self.dim,) or not len(matrix) or len(matrix) % self.rows:
            raise wrong_shape(matrix, f"a multiple of {self.rows} x {self.dim}")
        check_values(matrix)

    def resembles(self, matrix: Array) -> bool:
        return matrix.shape[1:] == (self.dim,)

    @property
    def meaning(self) -> str:
        return f"a row for each window of a grid that is {self.rows} high, column by column."

    @property
    def zoning_size(self) -> int:
        return zoning.grid_zones(self.rows) * min(self.dim, 8)

    def zoning(self, features: Batch) -> Array:
        return zoning.grid_zoning(features, self.rows, min(self.dim, 8))


@dataclass(frozen=True)
class FixedGrid(VectorGrid):
    """Always so many `columns`. It has few zoning features, since each class keeps them."""

    columns: int

    def check(self, matrix: Array) -> None:
        if matrix.shape != (self.rows * self.columns, self.dim):
            raise wrong_shape(matrix, f"{self.rows * self.columns} x {self.dim}")
        check_values(matrix)

    @property
    def zoning_size(self) -> int:
        return len(self._zones) * self._zoned_dim

    def zoning(self, features: Batch) -> Array:
        grids = features.rows.reshape(len(features), -1, self.dim)[..., : self._zoned_dim]
        return zoning.coarse((self._zones @ grids).reshape(len(features), -1).astype(np.float64))

    @property
    def _zones(self) -> Array:
        return zoning.zone_weights(self.rows, self.columns, min(self.rows, 3), min(self.columns, 3))

    @property
    def _zoned_dim(self) -> int:
        return min(self.dim, 8 if self.columns > 1 else 32)


@dataclass(frozen=True)
class SymbolStreams(CharacterLayout):
    """Sequences of symbols, one after another. A row is (stream, symbol, zone).

    The zone says where in the sample the symbol was made.
    """

    streams: int
    symbols: int
    zones: int = 1

    description = "streams of symbols"
    dtype = np.uint8

    def check(self, matrix: Array) -> None:
        if matrix.shape[1:] != (3,):
            raise wrong_shape(matrix, "rows of stream, symbol and zone")
        check_streams(matrix[:, 0], self.streams)
        check_symbols(matrix[:, 1], self.symbols)
        check_symbols(matrix[:, 2], self.zones)

    @property
    def zoning_size(self) -> int:
        return self.streams * self.symbols

    def zoning(self, features: Batch) -> Array:
        items = features.rows[:, 0] * np.intp(self.symbols) + features.rows[:, 1]
        return zoning.histograms(features, items, self.zoning_size)


@dataclass(frozen=True)
class ExitCounts(CharacterLayout):
    """Counts of the pen's exits.

    For each cell of a grid, row by row: how often the pen left it left, right, up and down.
    """

    rows: int
    columns: int

    description = "counts of the exits from grid cells"
    dtype = np.float32

    def check(self, matrix: Array) -> None:
        if matrix.shape != (self.rows * self.columns, 4):
            raise wrong_shape(matrix, f"{self.rows * self.columns} x 4")
        check_symbols(matrix, MAX_VALUE + 1)

    @property
    def zoning_size(self) -> int:
        return min(self.rows, 3) * min(self.columns, 3) * 4

    def zoning(self, features: Batch) -> Array:
        zones = np.kron(
            *(zoning.overlaps(side, min(side, 3)) for side in (self.rows, self.columns))
        )
        means = zones @ features.rows.reshape(len(features), -1, 4)
        return zoning.coarse(np.sqrt(means)).reshape(len(features), -1)


@dataclass(frozen=True)
class LineFrames(Layout):
    """A row for each place along a line. It has `channels` values for each of `height` levels."""

    height: int
    channels: int

    description = "frames along a line"
    dtype = np.float32

    @property
    def dim(self) -> int:
        return self.height * self.channels

    @property
    def meaning(self) -> str:
        levels = f"{self.height} levels from the top, each of {self.channels} values"
        return f"a row for each place along the line, with {levels}."

    def check(self, matrix: Array) -> None:
        if not (self.resembles(matrix) and len(matrix)):
            raise wrong_shape(matrix, f"rows of {self.dim}")
        check_values(matrix)

    def resembles(self, matrix: Array) -> bool:
        return matrix.shape[1:] == (self.dim,)


@dataclass(frozen=True)
class VectorStreams(RawLayout):
    """Sequences of vectors, one after another. A row is its stream, and then the vector."""

    streams: int
    dim: int

    dtype = np.float32

    def check(self, matrix: Array) -> None:
        if not self.resembles(matrix):
            raise wrong_shape(matrix, f"rows of 1 + {self.dim}")
        check_values(matrix)
        check_streams(matrix[:, 0], self.streams)

    def resembles(self, matrix: Array) -> bool:
        return matrix.shape[1:] == (1 + self.dim,)


def check_streams(column: Array, streams: int) -> None:
    """Refuse stream numbers that are out of order, or leave a stream out."""
    check_symbols(column, streams)
    if (column[1:] < column[:-1]).any() or len(np.unique(column)) < streams:
        raise HwrkitError(f"the features are not {streams} streams in order. {REMAKE}")


def check_values(matrix: Array) -> None:
    """Refuse NaN, and values beyond MAX_VALUE."""
    usable = np.abs(matrix) <= MAX_VALUE
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise HwrkitError(
            f"row {row}, column {column} of the features is {matrix[row, column]:g}, not a number "
            f"within {MAX_VALUE:,} of zero. {REMAKE}"
        )


def wrong_shape(matrix: Array, wanted: str) -> HwrkitError:
    found = " x ".join(map(str, matrix.shape))
    return HwrkitError(f"the features are {found}, and the model reads {wanted}. {REMAKE}")


def check_symbols(values: Array, count: int) -> None:
    """Refuse anything but whole numbers below `count`."""
    valid = (values >= 0) & (values < count) & (values == np.floor(values))
    if not valid.all():
        raise HwrkitError(
            f"the features hold {values[~valid][0]:g}, and the model reads whole numbers from 0 "
            f"to {count - 1}. {REMAKE}"
        )
