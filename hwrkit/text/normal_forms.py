"""The one form in which texts and labels are compared and stored."""

import re
import unicodedata
from collections.abc import Iterable

from hwrkit.text.words import split_words

_CONTROLS = re.compile(r"[\x00-\x1f\x7f\ufeff]")
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"
# Of Hebrew and Arabic, apart from the ornate brackets and the signs for whole phrases.
_PRESENTATION_FORMS = "\ufb1d-\ufd3d\ufd50-\ufdf9\ufe70-\ufefc"
_FOR_DISPLAY = re.compile(f"[{_DIRECTION_MARKS}]|([{_PRESENTATION_FORMS}])")
_PLAIN_MARKS = {
    "\u2018": "'",
    "\u2019": "'",
    "\u201c": '"',
    "\u201d": '"',
    "\u2013": "-",
    "\u2014": " - ",
}
_FOLDED = str.maketrans(
    "\u2019\u2018\u02bc\u201c\u201d\u201e\u2013\u2014\u00ac\u2e17\u017f",
    "'''\"\"\"----s",
    "^<>[]\u27e6\u27e7",
)


def tidy_text(text: str) -> str:
    """Give a text `in_letters`, with single spaces between its words and no control characters."""
    return " ".join(split_words(in_letters(_CONTROLS.sub(" ", text))))


def in_letters(text: str) -> str:
    """Put a text into NFC, without marks of direction, and with no presentation forms."""
    plain = _FOR_DISPLAY.sub(lambda m: unicodedata.normalize("NFKC", m[1] or "").strip(), text)
    return unicodedata.normalize("NFC", plain)


def folded(text: str) -> str:
    """Fold away what transcribers differ in: quotes, dashes, the long s and editors' brackets."""
    return tidy_text(tidy_text(text).translate(_FOLDED))


def composed(label: str) -> str:
    """Join a label's accents to their letters, which macOS and some editors store apart.

    NFC alone would also replace some rare Chinese characters, which must stay as typed.
    """
    joined = unicodedata.normalize("NFC", label)
    return joined if len(joined) < len(label) else label


def spelled_with(text: str, alphabet: Iterable[str]) -> str:
    """Drop what an alphabet cannot spell. Typographic marks become plain ones, if it has those."""
    known = {*alphabet, " "}
    changes = {
        ord(character): "".join(c for c in _PLAIN_MARKS.get(character, "") if c in known)
        for character in set(text) - known
    }
    return " ".join(split_words(text.translate(changes)))
