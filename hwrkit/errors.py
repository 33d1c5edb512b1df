"""The one error that bad input raises."""

from collections.abc import Iterable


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
