"""Text files as people save them, and Kaldi's tables of `key value` lines."""

import codecs
import os
import re
import sys
from collections.abc import Iterable, Iterator
from urllib.parse import quote, unquote

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.encodings import detect_encoding
from hwrkit.text.words import split_words

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
MAX_LINE = 20_000_000
_SHORT_VALUE = 16
_UNSAFE_IN_TOKEN = re.compile(r"[\s\x00-\x1f\x7f\udc80-\udcff]|%(?=[0-9A-Fa-f]{2})")


def decode_text(data: bytes, name: StrPath, encoding: str | None = None) -> str:
    """Decode by a byte-order mark, or `encoding`, or else UTF-8.

    Every line end becomes a line feed.
    """
    marked = next((found for marks, found in _MARKS if data.startswith(marks)), None)
    try:
        text = data.decode(marked or encoding or "utf-8")
    except LookupError:
        raise HwrkitError(
            f"unknown encoding {encoding}. Use a name such as gbk or cp1252."
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise HwrkitError(
            f"{name}, line {line}: not {encoding or 'UTF-8'} text. Save it as UTF-8."
        ) from None
    if "\0" in text:
        raise HwrkitError(f"{name}: holds zero bytes, so it is not UTF-8 text. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode_prose(data: bytes, name: StrPath, encoding: str | None = None) -> str:
    """Decode as `decode_text` does, or from a code page, as what people write may be."""
    if not (encoding or data.startswith(tuple(mark for marks, _ in _MARKS for mark in marks))):
        encoding = detect_encoding(data, name)
    return decode_text(data, name, encoding)


def read_text(path: StrPath) -> str:
    """Read a file by `decode_text`."""
    with open(path, "rb") as stream:
        return decode_text(stream.read(), path)


def read_prose(path: StrPath, encoding: str | None = None) -> str:
    """Read a file by `decode_prose`."""
    with open(path, "rb") as stream:
        return decode_prose(stream.read(), path, encoding)


def numbered_lines(text: str, name: StrPath) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers."""
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE:
            raise HwrkitError(
                f"{name}, line {number}: has over {MAX_LINE:,} characters. Give a sample a line."
            )
        if line.strip():
            yield number, line


def split_lines(text: str) -> Iterator[tuple[int, str, str]]:
    """Yield (line number, key, the rest) for each line that is not blank."""
    for number, line in enumerate(text.split("\n"), 1):
        if fields := line.split(maxsplit=1):
            yield number, fields[0], fields[1].rstrip() if len(fields) > 1 else ""


def parse_text_table(text: str, name: StrPath) -> dict[str, str]:
    """Parse `key value` lines. Refuses a repeated key."""
    table: dict[str, str] = {}
    for number, key, value in split_lines(text):
        if key in table:
            raise HwrkitError(
                f"{os.fspath(name)}, line {number}: the key {key} occurs twice. Remove one line."
            )
        # The tables of a data directory share their keys, and repeat their labels and writers.
        table[sys.intern(key)] = sys.intern(value) if len(value) < _SHORT_VALUE else value
    return table


def read_text_table(path: StrPath) -> dict[str, str]:
    return parse_text_table(read_text(path), path)


def format_text_table(rows: Iterable[tuple[str, str]]) -> str:
    return "".join(f"{key} {value}".rstrip(" ") + "\n" for key, value in rows)


def to_words(text: str) -> str:
    """Write a transcript as the fields of a table."""
    return " ".join(map(to_token, split_words(text)))


def to_token(text: str) -> str:
    """Write a label or name as one field of a table: a space becomes %20, as in a URL."""
    return _UNSAFE_IN_TOKEN.sub(lambda found: quote(found[0], errors="surrogateescape"), text)


def from_token(token: str) -> str:
    """Undo `to_token`."""
    return unquote(token) if "%" in token else token
