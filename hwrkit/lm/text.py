"""Plain text, as the words or the running text that a language model learns from."""

import re
import unicodedata
from collections.abc import Iterable

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.text import decode_prose, tidy_text

_GUTENBERG = r"^\W*\*\*\* ?{} OF (?:THE|THIS) PROJECT GUTENBERG.*$"
_START, _END = (
    re.compile(_GUTENBERG.format(word), re.MULTILINE | re.IGNORECASE) for word in ("START", "END")
)
MAX_WORD = 1000
PIECE = 200  # characters of running text that make one sentence of a model
_PLAIN_MARKS = {
    "\u2018": "'",
    "\u2019": "'",
    "\u201c": '"',
    "\u201d": '"',
    "\u2013": "-",
    "\u2014": " - ",
}


def read_words(path: StrPath, keep_case: bool = False, encoding: str | None = None) -> list[str]:
    """Runs of letters and digits, without Project Gutenberg's header and licence."""
    text = _body(path, encoding)
    text = unicodedata.normalize("NFC", text if keep_case else text.lower())
    # Many scripts write vowels as combining marks, which \w leaves out.
    marks = "".join(c for c in set(text) if unicodedata.category(c).startswith("M"))
    letter = rf"(?:[^\W_]|[{marks}])" if marks else r"[^\W_]"
    if not (words := re.findall(rf"{letter}{{1,{MAX_WORD}}}", text)):
        raise HwrkitError(f"{path}: holds no words. Give a plain text.")
    return words


def read_running_text(path: StrPath, encoding: str | None = None) -> str:
    """With its case and punctuation, on one line, without Gutenberg's header and licence."""
    if not (text := tidy_text(_body(path, encoding))):
        raise HwrkitError(f"{path}: holds no words. Give a plain text.")
    return text


def read_sentences(
    path: StrPath, is_running: bool, keep_case: bool = False, encoding: str | None = None
) -> list[str]:
    """What a model takes for sentences: pieces of running text, or else single words."""
    if is_running:
        return in_pieces(read_running_text(path, encoding))
    return read_words(path, keep_case, encoding)


def in_pieces(text: str) -> list[str]:
    """Cut at spaces, wherever its sentences end, since a line of handwriting may start anywhere."""
    return re.findall(rf"[^ ].{{0,{PIECE}}}[^ ]*", text)


def spelled_with(text: str, alphabet: Iterable[str]) -> str:
    """Typographic marks that the alphabet lacks become plain ones, and other characters go."""
    known = {*alphabet, " "}
    changes = {
        ord(character): "".join(c for c in _PLAIN_MARKS.get(character, "") if c in known)
        for character in set(text) - known
    }
    return " ".join(text.translate(changes).split())


def _body(path: StrPath, encoding: str | None) -> str:
    source = Source(path)
    if not source.is_single_file:
        raise HwrkitError(f"{path}: is a folder or an archive. Give the text files themselves.")
    text = decode_prose(source.read(source.members[0]), path, encoding)
    return _END.split(_START.split(text, 1)[-1], 1)[0]
