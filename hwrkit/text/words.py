"""Words: what white space separates, with any punctuation that clings to them.

Confidences, places and error rates all go by these words. A language model over words leaves the
punctuation out, and counts the *letter runs* inside them.
"""

import re

from hwrkit.text.symbols import is_letter

_WORD = re.compile(r"\S+")


def split_words(text: str) -> list[str]:
    return text.split()


def word_spans(text: str) -> list[tuple[int, int]]:
    """Find the start and the end of each word, in symbols."""
    return [found.span() for found in _WORD.finditer(text)]


def letter_runs(text: str, with_digits: bool = False) -> list[str]:
    """Find the runs of letters: "isn't" has two. `with_digits`, digits count as letters."""
    others = (c for c in set(text) if not (is_letter(c) or (with_digits and c.isdecimal())))
    return split_words(text.translate(dict.fromkeys(map(ord, others), " ")))
