"""Parse XML that comes from outside."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_START = 4096  # bytes


def starts_of(source: Source, *suffixes: str) -> Iterator[tuple[str, bytes]]:
    """Each member with such a suffix, and its first bytes as if it were in ASCII."""
    for member in source.ending_in(*suffixes, or_the_only_file=True):
        with source.open(member) as stream:
            yield member, start_of(stream.read(_START))


def start_of(content: bytes) -> bytes:
    return content[:_START].replace(b"\0", b"")


def is_inkml(start: bytes) -> bool:
    return b"2003/InkML" in start or b"<ink>" in start


def is_whiteboard(start: bytes) -> bool:
    """Whether it is one of IAM-OnDB's files of strokes."""
    return b"<WhiteboardCaptureSession" in start


def parse_xml(data: bytes, name: str, keeps_namespaces: bool = False) -> "Element":
    """The root. Entities are refused, since they can read other files or fill the memory."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(data)
    except DefusedXmlException:
        raise HwrkitError(
            f"{name}: declares XML entities, which can be unsafe. Remove them."
        ) from None
    except ElementTree.ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise HwrkitError(
            f"{name}, line {error.position[0]}: malformed XML, {cause}. Correct it."
        ) from None
    except (LookupError, ValueError):
        raise HwrkitError(
            f"{name}, line 1: the encoding is not supported. Save it as UTF-8."
        ) from None
    for element in () if keeps_namespaces else root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
