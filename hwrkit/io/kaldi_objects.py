"""One value of a Kaldi table: a matrix, a vector, or a vector of integers.

Only this module imports kaldiio. It hands kaldiio nothing but a binary float matrix or vector
whose type tag and length it has checked. Text and integers, where kaldiio departs from Kaldi,
are coded here.
"""

import io
import re
import struct
from typing import IO

import numpy as np
from kaldiio import matio

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array

MAX_OBJECT_BYTES = 1 << 31
ONE_BYTE_INTEGERS = 6  # the compression method that keeps 8-bit pixels exactly

_BINARY = b"\0B"
_CHUNK_BYTES = 1 << 22
_PLAIN_TYPES = {b"FV": (1, 4), b"DV": (1, 8), b"FM": (2, 4), b"DM": (2, 8)}  # axes, bytes a value
_COMPRESSED_TYPES = {b"CM": (1, 8), b"CM2": (2, 0), b"CM3": (1, 0)}  # bytes a value, a column
_FIXED_RANGES = {4: (-32768, 32767), 6: (0, 255), 7: (0, 1)}
_SIZED_INT = np.dtype([("size", "u1"), ("value", "<i4")])
_NUMBER = re.compile(rb"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_INTEGER = re.compile(rb"[-+]?\d{1,10}")
_REMAKE = "Write the table again."


def read_object(stream: IO[bytes]) -> Array:
    """Read one of Kaldi's matrices or vectors, binary, compressed or text, from after its key."""
    first = stream.read(1)
    if not first:
        raise HwrkitError(f"the file ends where a value should start. {_REMAKE}")
    if first != b"\0":
        return _read_text(first if first == b"\n" else first + _read_line(stream), stream)
    start = first + stream.read(2)
    if start == _BINARY + b"\4":
        return _read_integers(stream)
    while len(start) < 6 and not start.endswith(b" ") and (byte := stream.read(1)):
        start += byte
    tag = start[2:-1] if start.startswith(_BINARY) and start.endswith(b" ") else None
    if tag in _PLAIN_TYPES:
        axes, value_bytes = _PLAIN_TYPES[tag]
        header = _read_exactly(stream, 5 * axes)
        column_bytes = 0
        fields = struct.unpack("<" + "bi" * axes, header)
        shape = fields[1::2] if set(fields[::2]) == {4} else (-1,)
    elif tag in _COMPRESSED_TYPES:
        value_bytes, column_bytes = _COMPRESSED_TYPES[tag]
        header = _read_exactly(stream, 16)
        shape = struct.unpack("<ffii", header)[2:]
    else:
        raise HwrkitError(f"the type {start[2:]!r} is not a Kaldi matrix or vector. {_REMAKE}")
    body = _read_values(stream, shape, value_bytes, column_bytes)
    if not body and tag in _COMPRESSED_TYPES:
        return np.zeros((0, 0), np.float32)
    with np.errstate(all="ignore"):
        return np.asarray(matio.read_matrix_or_vector(io.BytesIO(start + header + body)))


def encode_object(array: Array, text: bool = False, compression: int | None = None) -> bytes:
    """Encode a matrix or a vector as Kaldi does.

    `compression` is one of Kaldi's methods 1 to 7, and applies to matrices.
    """
    array = _as_kaldi_type(array)
    if compression and array.ndim == 2 and array.size:
        compressed = _compress(array, compression)
        if not text:
            return compressed
        array = read_object(io.BytesIO(compressed))
    if text:
        return _format_text(array).encode()
    if array.dtype == np.int32:
        sized = np.empty(len(array) + 1, _SIZED_INT)
        sized["size"] = 4
        sized["value"] = np.concatenate([[len(array)], array])
        return _BINARY + sized.tobytes()
    return _encode_with_kaldiio(array, None)


def _as_kaldi_type(array: Array) -> Array:
    if array.ndim not in (1, 2) or array.dtype.kind not in "buif":
        raise HwrkitError(f"Kaldi has no {array.ndim}-D {array.dtype} type. Write a matrix.")
    if array.ndim == 2 and array.size == 0:
        array = array.reshape(0, 0)  # Kaldi's only empty matrix
    if array.dtype.kind == "f":
        return array.astype(np.float64 if array.itemsize > 4 else np.float32, copy=False)
    converted = array.astype(np.int32 if array.ndim == 1 else np.float32)
    if array.itemsize > 2 and not np.array_equal(converted, array):
        raise HwrkitError(f"the integers do not fit {converted.dtype}. Write them as float64.")
    return converted


def _encode_with_kaldiio(array: Array, compression: int | None) -> bytes:
    buffer = io.BytesIO()
    matio.write_array(buffer, array, compression_method=compression)
    return buffer.getvalue()


def _compress(matrix: Array, method: int) -> bytes:
    low, high = float(matrix.min()), float(matrix.max())
    # The decoder multiplies the range by 65535 in single precision.
    least, most = _FIXED_RANGES.get(method, (-1e33, 1e33))
    if not least <= low <= high <= most:
        raise HwrkitError(
            f"values from {low:g} to {high:g} do not fit compression method {method}, which holds "
            f"{least:g} to {most:g}. Choose another method, or none."
        )
    if len(matrix) < 5 and method == 2:
        # kaldiio invents the missing quartiles above the maximum, where they wrap around.
        method = 3
    with np.errstate(all="ignore"):  # equal quartiles divide by zero in a branch that is not taken
        return _encode_with_kaldiio(matrix.astype(np.float32, copy=False), method)


def _read_exactly(stream: IO[bytes], size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise HwrkitError(f"the file ends inside the header of a value. {_REMAKE}")
    return data


def _read_values(
    stream: IO[bytes], shape: tuple[int, ...], value_bytes: int, column_bytes: int = 0
) -> bytes:
    count = shape[0] * (shape[1] if len(shape) == 2 else 1)
    size = count * value_bytes + shape[-1] * column_bytes
    if min(shape) < 0 or size > MAX_OBJECT_BYTES:
        claimed = " x ".join(map(str, shape))
        raise HwrkitError(f"the header claims an impossible size, {claimed}. {_REMAKE}")
    # In pieces, so that memory follows the bytes that exist and not the header's claim.
    pieces = []
    missing = size
    while missing and (piece := stream.read(min(missing, _CHUNK_BYTES))):
        pieces.append(piece)
        missing -= len(piece)
    if missing:
        found = max(count + -missing // value_bytes, 0)
        noun = "matrix" if len(shape) == 2 else "vector"
        raise HwrkitError(f"the {noun} ends after {found} of {count} values. {_REMAKE}")
    return b"".join(pieces)


def _read_integers(stream: IO[bytes]) -> Array:
    shape = struct.unpack("<i", _read_exactly(stream, 4))
    sized = np.frombuffer(_read_values(stream, shape, _SIZED_INT.itemsize), _SIZED_INT)
    if (sized["size"] != 4).any():
        raise HwrkitError(f"the value is not a vector of 32-bit integers. {_REMAKE}")
    return sized["value"].copy()


def _read_line(stream: IO[bytes]) -> bytes:
    return stream.readline(MAX_OBJECT_BYTES)


def _read_text(line: bytes, stream: IO[bytes]) -> Array:
    if not line.lstrip().startswith(b"["):
        words = _checked(line.split(), _INTEGER, "an integer or a Kaldi matrix")
        return _as_kaldi_type(np.array([int(word) for word in words], np.int64))
    lines = [line.lstrip()[1:]]
    while b"]" not in lines[-1]:
        lines.append(_read_line(stream))
        if not lines[-1]:
            raise HwrkitError(f"the file ends before the closing bracket. {_REMAKE}")
    lines[-1], _, after = lines[-1].partition(b"]")
    if after.strip():
        raise HwrkitError(f"text follows the closing bracket. {_REMAKE}")
    rows = [_checked(words, _NUMBER, "a number") for words in map(bytes.split, lines) if words]
    if len({len(row) for row in rows}) > 1:
        raise HwrkitError(f"the rows of the matrix differ in length. {_REMAKE}")
    exact = np.array([[float(word) for word in row] for row in rows], np.float64)
    with np.errstate(over="ignore"):
        single = exact.astype(np.float32)
    values = single if np.array_equal(np.isinf(single), np.isinf(exact)) else exact
    return values.reshape(-1) if len(lines) == 1 else values


def _checked(words: list[bytes], pattern: re.Pattern[bytes], wanted: str) -> list[bytes]:
    for word in words:
        if not pattern.fullmatch(word):
            raise HwrkitError(f"{word[:12]!r} is not {wanted}. {_REMAKE}")
    return words


def _format_text(array: Array) -> str:
    def spaced(row: Array) -> str:
        # NumPy prints the fewest digits that read back as the same number.
        return "".join(f"{str(value).removesuffix('.0')} " for value in row)

    if array.dtype == np.int32:
        return f"{spaced(array)}\n"
    if array.ndim == 1 or array.size == 0:
        return f" [ {spaced(array.reshape(-1))}]\n"
    return " [" + "".join(f"\n  {spaced(row)}" for row in array) + "]\n"
