"""Plain text, as the words or the running text that a language model learns from."""

import re
import unicodedata

from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.text import decode_prose
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import letter_runs

_GUTENBERG = r"^\W*\*\*\* ?{} OF (?:THE|THIS) PROJECT GUTENBERG.*$"
_START, _END = (
    re.compile(_GUTENBERG.format(word), re.MULTILINE | re.IGNORECASE) for word in ("START", "END")
)
MAX_WORD = 1000
PIECE = 200  # characters of running text that make one sentence of a model


def read_words(path: StrPath, keep_case: bool = False, encoding: str | None = None) -> list[str]:
    """Read a text's runs of letters and digits, without Project Gutenberg's header and licence."""
    text = _body(path, encoding)
    text = unicodedata.normalize("NFC", text if keep_case else text.lower())
    runs = letter_runs(text, with_digits=True)
    words = [run[at : at + MAX_WORD] for run in runs for at in range(0, len(run), MAX_WORD)]
    if not words:
        raise HwrkitError(f"{path}: holds no words. Give a plain text.")
    return words


def read_running_text(path: StrPath, encoding: str | None = None) -> str:
    """Read a text with its case and punctuation, on one line, without Gutenberg's header and
    licence.
    """
    if not (text := tidy_text(_body(path, encoding))):
        raise HwrkitError(f"{path}: holds no words. Give a plain text.")
    return text


def read_sentences(
    path: StrPath, is_running: bool, keep_case: bool = False, encoding: str | None = None
) -> list[str]:
    """Read what a model takes for sentences: pieces of running text, or else single words."""
    if is_running:
        return in_pieces(read_running_text(path, encoding))
    return read_words(path, keep_case, encoding)


def in_pieces(text: str) -> list[str]:
    """Cut at spaces, wherever its sentences end, since a line of handwriting may start anywhere."""
    return re.findall(rf"[^ ].{{0,{PIECE}}}[^ ]*", text)


def _body(path: StrPath, encoding: str | None) -> str:
    source = Source(path)
    if not source.is_single_file:
        raise HwrkitError(f"{path}: is a folder or an archive. Give the text files themselves.")
    text = decode_prose(source.read(source.members[0]), path, encoding)
    return _END.split(_START.split(text, 1)[-1], 1)[0]
