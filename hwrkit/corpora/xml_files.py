"""Parse XML that comes from outside."""

from collections.abc import Iterator

from hwrkit.corpora.source import Source

_START = 4096  # bytes


def starts_of(source: Source, *suffixes: str) -> Iterator[tuple[str, bytes]]:
    """Yield each member with such a suffix, and its first bytes as if it were in ASCII."""
    for member in source.ending_in(*suffixes, or_the_only_file=True):
        with source.open(member) as stream:
            yield member, start_of(stream.read(_START))


def start_of(content: bytes) -> bytes:
    return content[:_START].replace(b"\0", b"")


def is_inkml(start: bytes) -> bool:
    return b"2003/InkML" in start or b"<ink>" in start


def is_whiteboard(start: bytes) -> bool:
    """Tell whether it is one of IAM-OnDB's files of strokes."""
    return b"<WhiteboardCaptureSession" in start
