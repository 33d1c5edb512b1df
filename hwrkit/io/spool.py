"""Keep on disk what training needs again, so that memory does not grow with the data."""

import os
import pickle
import tempfile
import weakref
from array import array
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


class Spool(Sequence[T]):
    """A list in a nameless temporary file. Only this process writes it, so pickle is safe here."""

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._starts = array("q", [0])
        weakref.finalize(self, self._file.close)
        for item in items:
            self.append(item)

    def append(self, item: T) -> None:
        rest = memoryview(pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            error.filename = f"{tempfile.gettempdir()} (TMPDIR)"
            raise
        self._starts.append(self._file.tell())

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: Any) -> Any:
        start, end = self._starts[index], self._starts[index + 1]
        return pickle.loads(os.pread(self._file.fileno(), end - start, start))
