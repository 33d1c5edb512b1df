"""The form in which texts are searched: letters and digits, without case and accents."""

import re
import unicodedata
from functools import cache

from hwrkit.text.symbols import is_letter

HYPHENS = "-\u00ad\u2010\u2011\u00ac\u2e17="  # with which writers split a word
WILDCARD = "*"

# Letters that Unicode does not take apart.
_PLAIN_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "\u0131": "i"}
)
_TATWEEL = "\u0640"  # which only stretches an Arabic word
# Thai and Lao, Myanmar, Khmer, the kana, and the Chinese characters.
_WITHOUT_SPACES = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff]"
)


@cache
def search_form_of(symbol: str) -> str:
    """Fold one symbol. Punctuation becomes a space, an accent nothing, and ß two letters."""
    if symbol == _TATWEEL or (unicodedata.category(symbol) == "Cf" and symbol not in HYPHENS):
        return ""
    parts = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", symbol).casefold())
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    kept = (part if is_letter(part) or part.isdecimal() else " " for part in bare)
    return "".join(kept).translate(_PLAIN_LETTERS)


def search_form(text: str) -> str:
    """Fold a text, and leave single spaces between its words."""
    return " ".join("".join(map(search_form_of, text)).split())


def query_form(query: str) -> str:
    """Fold a query, and keep its wildcards. In a script without spaces it may be part of a run."""
    parts = ("".join(map(search_form_of, part)) for part in query.split(WILDCARD))
    folded = " ".join(WILDCARD.join(parts).split())
    before, after = (
        WILDCARD if _WITHOUT_SPACES.match(end) else "" for end in (folded[:1], folded[-1:])
    )
    return re.sub(r"\*+", WILDCARD, before + folded + after)
