"""Named arrays, as model and statistics files hold them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hwrkit.errors import HwrkitError

Array = NDArray[Any]
Arrays = Mapping[str, Array]

CACHE_LINE = 64


def require(condition: object, cause: str) -> None:
    """Refuse parameters that contradict each other, before a kernel trusts them."""
    if not condition:
        raise HwrkitError(f"{cause}, so the file is damaged. Copy it or make it again.")


def take(
    arrays: Arrays, name: str, kind: type[np.generic], *shape: int | None, limit: float = math.inf
) -> Array:
    """Give the array `name`, checked for type, shape (None is any length) and floats within
    `limit`.
    """
    require(name in arrays, f"the array {name} is missing")
    array = arrays[name]
    fits = array.ndim == len(shape) and all(
        wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    )
    require(fits and np.issubdtype(array.dtype, kind), f"{name} has the wrong shape or type")
    if array.dtype.kind == "f":
        require(_largest_magnitude(array) < limit, f"{name} holds NaN or a huge value")
    return np.require(array, requirements="C")


def _largest_magnitude(floats: Array) -> float:
    if floats.dtype == np.float16:  # whose bits NumPy compares many times as fast as its values
        return float((floats.view(np.uint16) & 0x7FFF).max(initial=0).view(np.float16))
    return float(np.maximum(-floats.min(initial=0), floats.max(initial=0)))


def take_rows(arrays: Mapping[str, Any], name: str, shape: tuple[int, ...], rows: slice) -> Array:
    """Give some rows of float64 statistics that need not be in memory, checked as by `take`."""
    require(name in arrays and arrays[name].shape == shape, f"{name} is missing or misshapen")
    return take({name: arrays[name][rows]}, name, np.float64, None, *shape[1:])


def sections(**parts: Arrays) -> Arrays:
    """Join the arrays of several parts, named `part/name`."""
    return {
        f"{part}/{name}": array for part, arrays in parts.items() for name, array in arrays.items()
    }


def section(arrays: Arrays, part: str) -> Arrays:
    """Take out one of the parts that went into `sections`."""
    prefix = f"{part}/"
    return {name[len(prefix) :]: array for name, array in arrays.items() if name.startswith(prefix)}


def aligned_zeros(shape: tuple[int, ...], dtype: type[np.generic]) -> Array:
    """Allocate zeros that start on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    return raw[-raw.__array_interface__["data"][0] % CACHE_LINE :][:size].view(dtype).reshape(shape)


def starts_of(lengths: Any) -> Array:
    """Find where each of several concatenated runs starts, and then where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    starts[1:] = lengths
    return starts.cumsum(out=starts)


def narrowest(counts: Array) -> Array:
    """Store non-negative integers in the smallest type that holds them all."""
    return counts.astype(np.min_scalar_type(int(counts.max(initial=0))))


def placed(array: Array, places: Array, length: int, axis: int = 0) -> Array:
    """Make zeros, `length` long on `axis`, with the slices of `array` at `places`."""
    result = np.zeros((*array.shape[:axis], length, *array.shape[axis + 1 :]), array.dtype)
    np.moveaxis(result, axis, 0)[places] = np.moveaxis(array, axis, 0)
    return result


def add_by_class(totals: Array, classes: Array, rows: Array) -> None:
    """Add rows to their classes' totals, as np.add.at does, and many times as fast."""
    order = np.argsort(classes, kind="stable")
    present, first = np.unique(classes[order], return_index=True)
    totals[present] += np.add.reduceat(rows[order], first)


def gather_runs(starts: Array, lengths: Array) -> Array:
    """List the indices start, start + 1, ... of each run, concatenated."""
    packed = starts_of(lengths)
    indices: Array = np.repeat(starts - packed[:-1], lengths) + np.arange(packed[-1])
    return indices


def pack_strings(strings: Iterable[str]) -> Array:
    """Pack strings into bytes for a model file. None of them is empty or holds a plain space."""
    return np.frombuffer(" ".join(strings).encode(), np.uint8)


def unpack_strings(packed: Array) -> list[str]:
    return [text for text in packed.tobytes().decode(errors="replace").split(" ") if text]
