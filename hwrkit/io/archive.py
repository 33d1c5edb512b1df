"""Walk through the `key value` entries of a Kaldi archive (.ark)."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from hwrkit.errors import HwrkitError
from hwrkit.io.kaldi_objects import read_object
from hwrkit.kernels.arrays import Array

log = logging.getLogger(__name__)

MAX_KEY_BYTES = 4000
_BINARY_START = re.compile(rb" \0B(?:[FD][MV] |CM[23]? |\x04)")
_TEXT_START = re.compile(rb"\n(?=[^\s\0]+[ \t]+\[)")
_LINE_START = re.compile(rb"\n(?=\s*\S)")


class _Counted(io.RawIOBase):
    """Lets a pipe tell how many bytes it has given."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size: int = self._stream.readinto1(buffer)
        self._count += size
        return size

    def tell(self) -> int:
        return self._count


def read_archive(stream: IO[bytes], name: str, permissive: bool) -> Iterator[tuple[str, Array]]:
    """Yield the keys and arrays of an archive.

    With `permissive`, a bad entry is logged and reading resumes at the next one.
    """
    if not stream.seekable():
        # Finding the next entry needs a step back, which a pipe cannot take.
        stream = io.BytesIO(stream.read()) if permissive else io.BufferedReader(_Counted(stream))
    seen = set()
    while True:
        key = None
        start = stream.tell()
        try:
            if (key := _read_key(stream)) is None:
                return
            start = stream.tell()
            value = read_object(stream)
        except HwrkitError as error:
            message = f"{name}, {f'key {key}, ' if key else ''}byte {start}: {error}"
            if not permissive:
                raise HwrkitError(message) from None
            log.warning("skipped %s", message)
            if not _find_next_entry(stream, start):
                return
            continue
        if key in seen:
            raise HwrkitError(f"{name}, byte {start}: the key {key} occurs twice. Remove one.")
        seen.add(key)
        yield key, value


def _read_key(stream: IO[bytes]) -> str | None:
    byte = stream.read(1)
    key = bytearray()
    while byte.isspace():
        byte = stream.read(1)
    if not byte:
        return None
    while byte > b" " and len(key) <= MAX_KEY_BYTES:
        key += byte
        byte = stream.read(1)
    try:
        if byte in (b" ", b"\t"):
            return key.decode("utf-8-sig")
    except UnicodeDecodeError:
        pass
    raise HwrkitError("no key and value start here. Check that this is a whole Kaldi archive.")


def _find_next_entry(stream: IO[bytes], start: int) -> bool:
    """Move to the first entry after `start` whose key is certain."""
    stream.seek(start)
    rest = stream.read()
    if b"\0B" not in rest:
        line = (_TEXT_START if b"[" in rest else _LINE_START).search(rest)
        if line:
            stream.seek(start + line.end())
        return line is not None
    # Nothing marks where broken bytes end and the next key begins, so that entry is lost too.
    for value in _BINARY_START.finditer(rest):
        stream.seek(start + value.start() + 1)
        with suppress(HwrkitError):
            read_object(stream)
            log.warning("skipped the value at byte %d: its key is unsure", start + value.start())
            return True
    return False
