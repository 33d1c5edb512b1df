"""The one error that bad input raises, and how any error is put to a user."""

import errno
from collections.abc import Iterable

_NO_MEMORY = ("allocate memory", "bad_alloc", "start new thread", "failed to map segment")


class HwrkitError(ValueError):
    """Bad input. The message is one line: the place, the cause and the way out."""


class located:  # noqa: N801
    """Put `place` before the message of any HwrkitError, for code that sees no file names.

    It is a class, since a generator would take longer than reading a sample does.
    """

    def __init__(self, place: object) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, HwrkitError):
            raise HwrkitError(f"{self._place}: {error}") from None


def suggest(name: str, known: Iterable[str]) -> str:
    """Write a sentence that offers the known name nearest to `name`, or else all of them."""
    import difflib

    names = sorted(known)
    nearest = difflib.get_close_matches(name, names, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(names)}."


def explain(error: Exception) -> str:
    """Describe bad input in one line."""
    return _cause(error).replace("\n", "\\n")


def is_out_of_memory(error: Exception) -> bool:
    """Tell whether an error means that memory ran out.

    Libraries each have their own way to say so.
    """
    return isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _NO_MEMORY)


def _cause(error: Exception) -> str:
    if not isinstance(error, HwrkitError) and is_out_of_memory(error):
        return "out of memory. Free some, or use fewer jobs or a smaller model, and run it again."
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space, and run it again" if is_full else "Check the path"
        return f"{place}{error.strerror}. {remedy}."
    return str(error)
