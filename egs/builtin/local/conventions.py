"""One convention of transcription for all the collections, and the alphabet that it leaves.

A transcript has the letters that are on the page, those that were struck out too, and none of an
editor's marks. It has one hyphen, one apostrophe and one straight quote, and superscripts are
plain.
"""

import re
import string
import unicodedata
from typing import NamedTuple

from hwrkit.text.normal_forms import tidy_text

_ACCENTED = "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿāăąćċčďđēėęěğġģħīįķĺļľłńņňőœŕřśşšșťțūůűųŵŷźżž"
SIGNS = ".,;:!?¿¡'\"«»()[]{}-_/\\&%$€£§°#+=*×@~|•→½¼¾"
ALPHABET = f"{string.ascii_letters}{string.digits}{_ACCENTED}{_ACCENTED.upper()}ßıİ{SIGNS} "


class Habit(NamedTuple):
    """What some collections write, and what we do. With None, the line is not learned."""

    collections: str  # a regular expression for their names
    theirs: str
    ours: str | None


_CREMMA = "cremma..|htromance|wills|fondue.."
HABITS = (
    Habit(".*", "&amp;(amp;)*", "&"),  # escaped twice
    Habit(_CREMMA, r"\[+[.?…\sx]*\]+", None),  # illegible
    Habit("repertoires|mariages", "¥", None),  # a signature
    Habit(_CREMMA, r"\??\]+|\[+", ""),  # doubtful
    Habit(".*", "[<>⟦⟧]", ""),  # struck out
    Habit(".*", r"[\^‸⎀⋎]", ""),  # a superscript or an insertion follows
    Habit("bronod", r"\.{4,}", " "),  # a stroke that leads the eye
    Habit("repertoires", r"\|", " "),  # a rule between francs and centimes
    Habit(f"{_CREMMA}|kurrent|mariages|repertoires|timeus", r"(?<=\w) ?=$", "-"),
    Habit("kurrent", r"(?<=\w)=(?=\w)", "-"),
    Habit(".*", "[\u2010-\u2015\u2212\u00ad¬⸗]", "-"),
    Habit(".*", "[\u2018\u2019\u02bc\u00b4\u0060\u201a]", "'"),
    Habit(".*", "[\u201c\u201d\u201e]", '"'),
    Habit(".*", "⁊", "&"),
    Habit(".*", "º", "°"),
    Habit("ehri", "\u04d3", "ä"),  # Cyrillic
    Habit("ehri", "\u04e7", "ö"),
    Habit(".*", "ţ", "ț"),
)
_KNOWN = frozenset(ALPHABET)


def conventional(text: str, collection: str = "") -> str | None:
    """Rewrite a collection's transcript in our convention, or give None if that cannot be done."""
    text = tidy_text(text)
    for habit in HABITS:
        if re.fullmatch(habit.collections, collection) and re.search(habit.theirs, text):
            if habit.ours is None:
                return None
            text = re.sub(habit.theirs, habit.ours, text)
    if not _KNOWN.issuperset(text):
        text = "".join(map(_plain, text))
    return tidy_text(text) if _KNOWN.issuperset(text) else None


def _plain(symbol: str) -> str:
    """Lower a superscript, and drop a mark that no language of the alphabet puts on this letter."""
    if symbol in _KNOWN:
        return symbol
    parts = unicodedata.normalize("NFKD", symbol)
    return "".join(part for part in parts if not unicodedata.combining(part))
