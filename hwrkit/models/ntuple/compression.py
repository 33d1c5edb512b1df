"""Compress any joint probability table: mixtures, their worst misses, and one-byte values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from hwrkit.config.options import Between, parse_options
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.models.ntuple.mixtures import Mixtures, first_mixtures, improved

CODES_PER_BIT = 8
MAX_CODE = 254  # the decoder uses 255 for "no entry"
EM_STEPS = (50, 10, 10)  # before the discrepancies are chosen, each time
DEFAULT_MIXTURES = 6
BUDGET_MIXTURES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_TINY = 1e-30


@dataclass(frozen=True)
class Compression:
    """The `model.compress` section."""

    mixtures: Annotated[int, Between(0, 1024)] | None = None
    threshold: Annotated[float, Between(0, 100)] | None = 4e-5
    rule: Literal["difference", "divergence"] = "difference"
    quantise: bool = True
    max_bytes: Annotated[int, Between(1, 2**62)] | None = None

    def __post_init__(self) -> None:
        if self.max_bytes and self.threshold is None:
            raise HwrkitError("max_bytes is filled with discrepancies. Do not switch them off.")


class CompressedTable(NamedTuple):
    """Values are float32 probabilities, or uint8 codes of -8 log2(probability).

    An entry that is not among `addresses` is the product of `left` and `right`, but at least
    `floor`. A table that is kept whole is the one column of `left`.
    """

    shape: tuple[int, ...]
    left: Array  # (rows, mixtures)
    right: Array  # (columns, mixtures)
    floor: Array  # (1,)
    addresses: Array  # into the flattened table, rising
    values: Array

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self[1:])

    def expand(self) -> Array:
        """Compute the table that this stands for."""
        table: Array = np.maximum(decode(self.left) @ decode(self.right).T, decode(self.floor))
        table.flat[self.addresses] = decode(self.values)
        return table.reshape(self.shape)

    def relative_entropy(self, table: Any) -> float:
        """Measure the relative entropy of `table` to this, in bits."""
        exact = as_distribution(table)
        rough = self.expand()
        seen = exact > 0
        return float(exact[seen] @ np.log2(exact[seen] * rough.sum() / rough[seen]))


def compress_table(table: Any, **options: Any) -> CompressedTable:
    """Compress a joint probability table by mixtures and a discrepancy table.

    Args:
        table: An array of probabilities or counts. The first half of its axes are the rows.
        **options: `mixtures`, `threshold`, `rule`, `quantise` and `max_bytes`, as in the config
            section `model.compress`.

    Returns:
        The compressed table. `nbytes` is its size, and `expand()` gives the probabilities back.

    Raises:
        HwrkitError: The table is no distribution, an option is wrong, or the budget is too small.

    Example:
        >>> small = hwrkit.compress_table(counts, mixtures=4)
    """
    return compress_tables([table], parse_options(Compression, options, "compress"))[0][0]


def compress_tables(
    tables: Sequence[Any], options: Compression, seed: int = 0
) -> tuple[list[CompressedTable], Compression]:
    """Compress several tables.

    Also returns the options with what a budget for all tables together chose.
    """
    exact = [as_distribution(table) for table in tables]
    best = None
    choices = BUDGET_MIXTURES if options.max_bytes else (DEFAULT_MIXTURES,)
    for mixtures in choices if options.mixtures is None else (options.mixtures,):
        if not (result := _compress(exact, replace(options, mixtures=mixtures), seed)):
            break
        entropy = sum(map(CompressedTable.relative_entropy, result[0], exact))
        if best and entropy > best[0]:
            break
        best = entropy, result
    if best is None:
        raise HwrkitError(f"the tables cannot fit {options.max_bytes} bytes. Allow more.")
    return best[1]


def as_distribution(table: Any) -> Array:
    """Scale a table to float64 values that add up to 1."""
    values = np.asarray(table, np.float64, order="C")
    if not (values.ndim and values.size and values.min() >= 0 and 0 < values.sum() < math.inf):
        raise HwrkitError("not a probability table. Give finite values from 0 up, not all 0.")
    return values / values.sum()


def encode(probabilities: Array, quantise: bool) -> Array:
    """Store probabilities as float32, or if `quantise` as one byte each, on a log scale."""
    if not quantise:
        return np.maximum(probabilities, _TINY).astype(np.float32)
    codes: Array = np.rint(-CODES_PER_BIT * np.log2(np.maximum(probabilities, _TINY)))
    return codes.clip(0, MAX_CODE).astype(np.uint8)


def decode(values: Array) -> Array:
    """Undo `encode`."""
    return np.exp2(values / -CODES_PER_BIT) if values.dtype == np.uint8 else values.astype(float)


def _compress(
    exact: Sequence[Array], options: Compression, seed: int
) -> tuple[list[CompressedTable], Compression] | None:
    """Compress the tables, or give None if the mixtures alone exceed the budget."""
    if options.mixtures == 0 and options.threshold is None:
        whole = [
            _encoded(table, (table.reshape(-1, 1), np.ones((1, 1))), options) for table in exact
        ]
        return whole, options
    matrices = [table.reshape(math.prod(table.shape[: table.ndim // 2]), -1) for table in exact]
    fits = [first_mixtures(matrix, options.mixtures or 0, seed) for matrix in matrices]
    tables = [_encoded(table, fit, options) for table, fit in zip(exact, fits, strict=True)]
    spare = (options.max_bytes or math.inf) - sum(table.nbytes for table in tables)
    if spare < 0:
        return None
    # A kept entry needs no mixture, so by divergence the mixtures are fitted again without them.
    for steps in EM_STEPS if options.rule == "divergence" else EM_STEPS[:1]:
        for i, (matrix, table) in enumerate(zip(matrices, exact, strict=True)):
            fits[i] = improved(matrix, fits[i], steps, tables[i].addresses)
            tables[i] = _encoded(table, fits[i], options)
        if options.threshold is None:
            break
        misses = [_misses(a, b.expand(), options.rule) for a, b in zip(exact, tables, strict=True)]
        if options.max_bytes:
            entry = max(table.addresses.itemsize + table.values.itemsize for table in tables)
            options = replace(options, threshold=_level_for(misses, int(spare // entry)))
        for i, (table, miss) in enumerate(zip(exact, misses, strict=True)):
            kept = np.flatnonzero(miss > options.threshold).astype(tables[i].addresses.dtype)
            values = encode(table.flat[kept], options.quantise)
            tables[i] = tables[i]._replace(addresses=kept, values=values)
    return tables, options


def _encoded(table: Array, mixtures: Mixtures, options: Compression) -> CompressedTable:
    left, right, floor, values = (
        encode(part, options.quantise) for part in (*mixtures, table.min().reshape(1), np.empty(0))
    )
    addresses = np.empty(0, np.min_scalar_type(table.size - 1))
    return CompressedTable(table.shape, left, right, floor, addresses, values)


def _misses(exact: Array, rough: Array, rule: str) -> Array:
    gap: Array = rough - exact
    return abs(gap) if rule == "difference" else gap + exact * np.log(exact / rough + _TINY)


def _level_for(misses: Sequence[Array], count: int) -> float:
    """Find what at most `count` of the misses exceed."""
    values = np.concatenate(misses, axis=None)
    place = len(values) - 1 - count
    return max(float(np.partition(values, place)[place]), 0.0) if place >= 0 else 0.0
