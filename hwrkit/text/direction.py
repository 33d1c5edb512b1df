"""The direction in which a text is written."""

import unicodedata
from typing import Literal

Direction = Literal["ltr", "rtl"]


def has_right_to_left(text: str) -> bool:
    """Tell whether any symbol belongs to a script that runs from right to left."""
    return any(unicodedata.bidirectional(symbol) in ("R", "AL") for symbol in set(text))
