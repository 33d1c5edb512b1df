"""The container of model and statistics files: safetensors with a versioned JSON header."""

import json
import math
import mmap
import os
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open

from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath, atomic_write
from hwrkit.kernels.arrays import Arrays, require
from hwrkit.kernels.sparse import Rows, parts_of

_METADATA_KEY = "hwrkit"
_LARGE_BYTES = 1 << 22
_TYPES = {"F32": "<f4", "F64": "<f8"}  # that are worth leaving in the file


def checksum(header: Mapping[str, Any], arrays: Mapping[str, Rows]) -> int:
    """Compute the CRC-32 of the header, and of the arrays' names, types, shapes and values."""
    crc = zlib.crc32(json.dumps(header, sort_keys=True).encode())
    for name, array in sorted(arrays.items()):
        crc = zlib.crc32(f"{name} {array.dtype.name} {array.shape}".encode(), crc)
        for piece in _pieces(array):
            crc = zlib.crc32(piece, crc)
    return crc


def _pieces(array: Rows) -> Iterator[memoryview]:
    for part in (array[rows] for rows in parts_of(array)) if array.shape else [array]:
        yield np.ascontiguousarray(part).reshape(-1).data


@dataclass(frozen=True)
class _InFile:
    """An array whose rows are read when they are asked for."""

    path: StrPath
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __getitem__(self, rows: slice) -> Any:
        first, end, _ = rows.indices(self.shape[0])
        size = math.prod(self.shape[1:])
        start = self.offset + first * size * self.dtype.itemsize
        values = np.fromfile(self.path, self.dtype, (end - first) * size, offset=start)
        require(len(values) == (end - first) * size, f"{self.path} changed while it was read")
        return values.reshape(-1, *self.shape[1:])


def has_container_start(path: StrPath) -> bool:
    """Tell whether the file opens with a 64-bit length and then JSON, which no text file does."""
    with open(path, "rb") as stream:
        return stream.read(9)[4:] == b"\0\0\0\0{"


def _large_floats(path: StrPath, in_parts: bool) -> dict[str, Any]:
    """Map the large arrays of floats into memory.

    Processes share what is mapped. Indices are not, so they stay as they were checked.
    """
    with open(path, "rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    body = 8 + int.from_bytes(memory[:8], "little")
    arrays: dict[str, Any] = {}
    for name, entry in json.loads(memory[8:body]).items():
        start, end = entry.get("data_offsets", (0, 0))
        if entry.get("dtype") in _TYPES and end - start >= _LARGE_BYTES:
            kind = np.dtype(_TYPES[entry["dtype"]])
            shape = tuple(entry["shape"])
            if in_parts:
                arrays[name] = _InFile(path, body + start, shape, kind)
            elif (body + start) % kind.itemsize == 0:
                values = np.frombuffer(memory, kind, math.prod(shape), body + start)
                arrays[name] = values.reshape(shape)
    return arrays


@dataclass(frozen=True)
class Container:
    """One kind of file, and the newest version of it that this release knows."""

    kind: str
    version: int

    def write(self, path: StrPath, header: Mapping[str, Any], arrays: Mapping[str, Rows]) -> None:
        with atomic_write(path) as stream:
            stream.writelines(self._encoded(header, arrays))

    def encode(self, header: Mapping[str, Any], arrays: Mapping[str, Rows]) -> bytes:
        """Make the bytes of the file, with its kind, version and checksum added to the header."""
        return b"".join(self._encoded(header, arrays))

    def _encoded(
        self, header: Mapping[str, Any], arrays: Mapping[str, Rows]
    ) -> Iterator[bytes | memoryview]:
        """Yield the file in pieces. The library's own writer needs the whole file in memory."""
        whole = {"kind": self.kind, "version": self.version, **header}
        whole["checksum"] = checksum(whole, arrays)
        index: dict[str, Any] = {"__metadata__": {_METADATA_KEY: json.dumps(whole, sort_keys=True)}}
        # The widest types come first, so that every array is aligned.
        names = sorted(arrays, key=lambda name: (-arrays[name].dtype.itemsize, name))
        end = 0
        for name in names:
            kind = arrays[name].dtype
            shape = arrays[name].shape
            start, end = end, end + kind.itemsize * math.prod(shape)
            code = "BOOL" if kind.kind == "b" else f"{kind.kind.upper()}{8 * kind.itemsize}"
            index[name] = {"dtype": code, "shape": shape, "data_offsets": [start, end]}
        text = json.dumps(index, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 8)
        yield len(text).to_bytes(8, "little") + text
        for name in names:
            yield from _pieces(arrays[name])

    def read(self, path: StrPath, in_parts: bool = False) -> tuple[dict[str, Any], Arrays]:
        """Read the header and the arrays.

        Refuses a damaged file, another kind, and a newer version.

        With `in_parts`, large arrays stay in the file, and give only slices of their rows.
        """
        with located(os.fspath(path)):
            if not has_container_start(path):
                raise HwrkitError(f"not a hwrkit {self.kind} file. Check the argument order.")
            try:
                with safe_open(os.fspath(path), "numpy") as file:
                    header = dict(json.loads((file.metadata() or {})[_METADATA_KEY]))
                    mapped = _large_floats(path, in_parts)
                    arrays = {
                        name: file.get_tensor(name) for name in set(file.keys()) - set(mapped)
                    } | mapped
            except (SafetensorError, AttributeError, KeyError, TypeError, ValueError):
                raise HwrkitError(
                    f"cut off, damaged or not a hwrkit {self.kind} file. Copy it or make it again."
                ) from None
            self._check_kind_and_version(header)
            require(header.pop("checksum", None) == checksum(header, arrays), "wrong checksum")
        return header, arrays

    def _check_kind_and_version(self, header: Mapping[str, Any]) -> None:
        kind = header.get("kind")
        version = header.get("version")
        if kind != self.kind:
            raise HwrkitError(f"a {kind} file, not a {self.kind} file. Check the argument order.")
        require(isinstance(version, int) and version > 0, "the format version is missing")
        if header["version"] > self.version:
            raise HwrkitError(
                f"{kind} format {version} is newer than this release, which reads up to "
                f"{self.version}. Upgrade hwrkit."
            )
