"""The compressed tables of all classes, as a model file holds them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, require, starts_of, take
from hwrkit.models.ntuple.compression import MAX_CODE, CompressedTable


class TableSet(NamedTuple):
    """Classes lie side by side, so that the decoder takes many in one vector."""

    left: Array  # (tables, rows, mixtures, classes)
    right: Array  # (tables, columns, mixtures, classes)
    floors: Array  # (tables, classes)
    sizes: Array  # (tables, classes): the discrepancies of each
    addresses: Array
    values: Array

    @classmethod
    def of(cls, tables: Sequence[CompressedTable], classes: int) -> Self:
        """Pack each table's classes in turn."""
        _, lefts, rights, floors, addresses, values = zip(*tables, strict=True)

        def side_by_side(parts: Sequence[Array]) -> Array:
            stacked = np.reshape(parts, (len(parts) // classes, classes, *parts[0].shape))
            return np.ascontiguousarray(np.moveaxis(stacked, 1, -1))

        return cls(
            side_by_side(lefts),
            side_by_side(rights),
            np.reshape(floors, (-1, classes)),
            np.array([*map(len, values)], np.int32).reshape(-1, classes),
            np.concatenate(addresses),
            np.concatenate(values),
        )

    @classmethod
    def from_arrays(
        cls, arrays: Arrays, tables: int, rows: int, columns: int, classes: int
    ) -> Self:
        kind = np.uint8 if arrays["floors"].dtype == np.uint8 else np.float32
        take(arrays, "floors", kind, tables, classes)
        left = take(arrays, "left", kind, tables, None, None, classes)
        right = take(arrays, "right", kind, tables, None, left.shape[2], classes)
        sides = left.shape[1], right.shape[1]
        require(
            sides in ((rows, columns), (rows * columns, 1)), "the mixtures have the wrong shape"
        )
        sizes = take(arrays, "sizes", np.int32, tables, classes)
        addresses = take(arrays, "addresses", np.unsignedinteger, int(sizes.sum()))
        require(
            sizes.min() >= 0
            and addresses.itemsize < 8
            and addresses.max(initial=0) < rows * columns,
            "a discrepancy lies outside its table",
        )
        result = cls(
            left,
            right,
            arrays["floors"],
            sizes,
            addresses,
            take(arrays, "values", kind, len(addresses)),
        )
        for part in (left, right, result.floors, result.values):
            valid = part <= MAX_CODE if result.is_quantised else (part > 0) & (part <= 1.001)
            require(valid.all(), "a probability is out of range")
        return result

    @property
    def is_quantised(self) -> bool:
        return bool(self.floors.dtype == np.uint8)

    def owners(self) -> tuple[Array, Array]:
        """Find the table and the class of each discrepancy."""
        return np.divmod(
            np.repeat(np.arange(self.sizes.size), self.sizes.ravel()), self.sizes.shape[1]
        )

    def each(self) -> Iterator[CompressedTable]:
        """Yield each table's classes in turn."""
        starts = starts_of(self.sizes.ravel())
        size = self.left.shape[1] * self.right.shape[1]
        for index, (table, label) in enumerate(np.ndindex(self.sizes.shape)):
            entries = slice(starts[index], starts[index + 1])
            yield CompressedTable(
                (size,),
                self.left[table, ..., label],
                self.right[table, ..., label],
                self.floors[table, label : label + 1],
                self.addresses[entries],
                self.values[entries],
            )
