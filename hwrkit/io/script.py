"""Fetch what a line of a Kaldi script file (.scp) points to."""

import re
from typing import IO, NamedTuple, Self

from hwrkit.errors import HwrkitError, located
from hwrkit.io.kaldi_objects import read_object
from hwrkit.io.streams import is_command, open_input
from hwrkit.kernels.arrays import Array

_LOCATION = re.compile(r"(.*?)(?::(\d{1,18}))?(?:\[((?:\d+:\d+|:)(?:,(?:\d+:\d+|:))?)\])?", re.S)


class Location(NamedTuple):
    """Where a script file says that an object lies.

    `FILE`, `FILE:OFFSET`, or either with inclusive ranges such as `[0:9,3:5]`.
    """

    path: str
    offset: int | None
    ranges: str | None

    @classmethod
    def parse(cls, value: str) -> Self:
        match = _LOCATION.fullmatch(value)
        assert match
        return cls(match[1], int(match[2]) if match[2] else None, match[3])


class ScriptReader:
    """Reads the objects that a script file points to.

    It keeps the last archive open, since neighbouring lines nearly always share one.
    """

    def __init__(self, allow_commands: bool = False) -> None:
        self._allow_commands = allow_commands
        self._archive: IO[bytes] | None = None

    def read(self, key: str, value: str) -> Array:
        path, offset, ranges = Location.parse(value)
        if is_command(path):
            self.check_allowed(key, value)
            with located(f"key {key}"), open_input(path) as stream:
                array = read_object(stream)
                stream.read()
        else:
            with located(f"{path}, key {key}, byte {offset or 0}"):
                array = read_object(self._seek(path, offset or 0))
        with located(f"key {key}"):
            return _select(array, ranges) if ranges else array

    def check_allowed(self, key: str, value: str) -> None:
        if is_command(Location.parse(value).path) and not self._allow_commands:
            raise HwrkitError(
                f"key {key} asks to run '{value}'. If you trust the file, copy the table with "
                "copy-feats --allow-commands."
            )

    def close(self) -> None:
        if self._archive:
            self._archive.close()
            self._archive = None

    def _seek(self, path: str, offset: int) -> IO[bytes]:
        try:
            if self._archive is None or self._archive.name != path:
                self.close()
                self._archive = open(path, "rb")  # noqa: SIM115
            self._archive.seek(offset)
        except OSError as error:
            raise HwrkitError(f"{error.strerror}. Restore it, or make the table again.") from None
        return self._archive


def _select(array: Array, ranges: str) -> Array:
    slices = []
    for axis, text in enumerate(ranges.split(",")):
        size = array.shape[axis] if axis < array.ndim else 0
        first, last = (0, size - 1) if text == ":" else map(int, text.split(":"))
        if not first <= last < size:
            raise HwrkitError(f"[{ranges}] is outside the shape {array.shape}. Correct the range.")
        slices.append(slice(first, last + 1))
    return array[tuple(slices)]
