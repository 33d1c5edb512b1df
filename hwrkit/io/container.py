"""The container of model and statistics files: safetensors with a versioned JSON header."""

import json
import mmap
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath, atomic_write
from hwrkit.kernels.arrays import Array, Arrays, require

_METADATA_KEY = "hwrkit"
_MAPPED_BYTES = 1 << 22


def checksum(header: Mapping[str, Any], arrays: Arrays) -> int:
    """The CRC-32 of the header, and of the names, types, shapes and values of the arrays."""
    crc = zlib.crc32(json.dumps(header, sort_keys=True).encode())
    for name, array in sorted(arrays.items()):
        crc = zlib.crc32(f"{name} {array.dtype.name} {array.shape}".encode(), crc)
        crc = zlib.crc32(np.ascontiguousarray(array).reshape(-1).data, crc)
    return crc


def has_container_start(path: StrPath) -> bool:
    """Whether the file opens with a 64-bit length and then JSON, which no text file does."""
    with open(path, "rb") as stream:
        return stream.read(9)[4:] == b"\0\0\0\0{"


def _map_large_floats(path: StrPath) -> dict[str, Array]:
    """Processes share what is mapped. Indices are not, so they stay as they were checked."""
    with open(path, "rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    body, arrays = 8 + int.from_bytes(memory[:8], "little"), {}
    for name, entry in json.loads(memory[8:body]).items():
        start, end = entry.get("data_offsets", (0, 0))
        if entry.get("dtype") == "F32" and end - start >= _MAPPED_BYTES and (body + start) % 4 == 0:
            arrays[name] = np.frombuffer(memory, "<f4", (end - start) // 4, body + start).reshape(
                entry["shape"]
            )
    return arrays


@dataclass(frozen=True)
class Container:
    """One kind of file, and the newest version of it that this release knows."""

    kind: str
    version: int

    def write(self, path: StrPath, header: Mapping[str, Any], arrays: Arrays) -> None:
        with atomic_write(path) as stream:
            stream.write(self.encode(header, arrays))

    def encode(self, header: Mapping[str, Any], arrays: Arrays) -> bytes:
        """The bytes of the file, with its kind, version and checksum added to the header."""
        whole = {"kind": self.kind, "version": self.version, **header}
        whole["checksum"] = checksum(whole, arrays)
        contiguous = {name: np.require(array, requirements="C") for name, array in arrays.items()}
        # A single entry, because safetensors writes several in random order.
        metadata = {_METADATA_KEY: json.dumps(whole, sort_keys=True)}
        return bytes(save(contiguous, metadata))

    def read(self, path: StrPath) -> tuple[dict[str, Any], Arrays]:
        """The header and the arrays. Refuses a damaged file, another kind, and a newer version."""
        with located(os.fspath(path)):
            if not has_container_start(path):
                raise HwrkitError(f"not a hwrkit {self.kind} file. Check the argument order.")
            try:
                with safe_open(os.fspath(path), "numpy") as file:
                    header = dict(json.loads((file.metadata() or {})[_METADATA_KEY]))
                    mapped = _map_large_floats(path)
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
        kind, version = header.get("kind"), header.get("version")
        if kind != self.kind:
            raise HwrkitError(f"a {kind} file, not a {self.kind} file. Check the argument order.")
        require(isinstance(version, int) and version > 0, "the format version is missing")
        if header["version"] > self.version:
            raise HwrkitError(
                f"{kind} format {version} is newer than this release, which reads up to "
                f"{self.version}. Upgrade hwrkit."
            )
