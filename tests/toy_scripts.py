"""Lines of print in other scripts. FriBiDi and HarfBuzz lay them out, and no code of ours."""

from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont, features

WORDS = {
    "hebrew": ["שלום", "משל", "לשם", "אמש", "(מה)", "של", "12", "371", "(27)", "3.12"],
    "arabic": ["بَاب", "سَلَام", "لِسَان", "نَاس", "مَال", "بِنَا", "سُم", "12", "21"],
    "devanagari": ["हिन्दी", "भाषा", "दिन", "नदी", "हाद", "भीष"],
    "greek": ["λόγος", "όλος", "γάλα", "άλογο", "σάλος"],
}
RIGHT_TO_LEFT = ("hebrew", "arabic")
# The font has no Devanagari, so others of its glyphs stand in. Marks stay marks.
_STAND_INS = str.maketrans("हनदभषाीि्", "ЖЮДБШ|/\u0302\u0323")


@cache
def font(size):
    if not features.check("raqm"):
        pytest.skip("needs FriBiDi, for Pillow to lay out text")
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), size)


def write_on(pen, place, text, script, size=30, anchor="ls"):
    direction = "rtl" if script in RIGHT_TO_LEFT else "ltr"
    shown = text.translate(_STAND_INS).replace(" ", "  ")
    pen.text(place, shown, 0, font(size), anchor, direction=direction)


def printed(text, script, size=30):
    image = Image.new("L", (size * (len(text) + 2), 2 * size), 255)
    write_on(ImageDraw.Draw(image), (10, 1.35 * size), text, script, size)
    return np.asarray(image)[:, : np.flatnonzero(np.min(image, axis=0) < 255)[-1] + 10]


def lines(script, count, seed):
    """Images, and their texts. Each starts with a word of letters."""
    rng = np.random.default_rng(seed)
    words = WORDS[script]
    texts = [
        " ".join([words[rng.integers(4)], *rng.choice(words, rng.integers(2, 5))])
        for _ in range(count)
    ]
    return [printed(text, script, int(rng.integers(26, 36))) for text in texts], texts
