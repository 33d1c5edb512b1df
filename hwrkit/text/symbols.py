"""Symbols: what a model for lines writes one at a time.

A symbol is one code point of a tidy text, so the space is one, and no other white space is. A
model's *alphabet* is its sorted symbols.
"""

import unicodedata
from collections.abc import Iterable

SPACE_TOKEN = "<space>"  # in files whose tokens are parted by white space, as ARPA's are
JOINERS = ("\u200c", "\u200d")  # which have no width, and belong to a word's spelling


def is_symbol(text: str) -> bool:
    return len(text) == 1 and (text == " " or not text.isspace())


def is_mark(symbol: str) -> bool:
    """Tell whether a symbol combines with the one before it, as the vowels of many scripts do."""
    return unicodedata.category(symbol).startswith("M")


def is_letter(symbol: str) -> bool:
    """Tell whether a symbol is a letter, a mark on one, or a joiner between two."""
    return (symbol.isalnum() and not symbol.isdecimal()) or is_mark(symbol) or symbol in JOINERS


def grapheme_spans(text: str, start: int, end: int) -> list[tuple[int, int]]:
    """Split a part of a text into grapheme clusters (UAX #29): a reader's characters."""
    part = text[start:end]
    if part.isascii() or not any(is_mark(symbol) or symbol in JOINERS for symbol in part):
        return [(place, place + 1) for place in range(start, end)]
    import regex

    return [(start + found.start(), start + found.end()) for found in regex.finditer(r"\X", part)]


def alphabet_of(texts: Iterable[str]) -> tuple[str, ...]:
    """Collect the symbols that some tidy texts use."""
    return tuple(sorted({symbol for text in texts for symbol in text}))


def token_of(symbol: str) -> str:
    """Name a symbol for a language model."""
    return SPACE_TOKEN if symbol == " " else symbol
