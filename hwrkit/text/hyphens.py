"""Join the words that a hyphen splits at the end of a line."""

import re
from collections.abc import Container, Iterable

from hwrkit.text.search_form import HYPHENS

_FIRST_HALF = re.compile(rf"(\w+)[{HYPHENS}]$")
_SECOND_HALF = re.compile(rf"[{HYPHENS}]?([^\W\d]\w*)")
_COMPOUND = re.compile(r"(?=\b(\w+-\w+))")


def compounds_in(texts: Iterable[str]) -> set[str]:
    """Collect the words that have a hyphen in the middle of a line, in lower case."""
    return {found for text in texts for found in _COMPOUND.findall(text.casefold())}


def joined_word(first: str, second: str, compounds: Container[str]) -> str | None:
    """Join a line's last word to the next line's first, or give None if they are two words.

    The hyphen stays in a known compound, and before a capital, as in Jean-Paul.
    """
    before, after = _FIRST_HALF.search(first), _SECOND_HALF.match(second)
    if not (before and after):
        return None
    is_name = after[1][0].isupper() and not before[1].isupper()
    keeps_hyphen = is_name or f"{before[1]}-{after[1]}".casefold() in compounds
    return first[:-1] + ("-" if keeps_hyphen else "") + second[after.start(1) :]
