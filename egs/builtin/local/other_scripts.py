"""Write nonsense in scripts other than Latin, so that builtin:layout finds their lines too."""

import io
import sys
from functools import partial
from pathlib import Path

import numpy as np
from canvas import Writer
from glyphs import font_files
from PIL import ImageFont, features
from typefaces import Typeface, scripted

from hwrkit.kernels.arrays import Array

FONT_SIZE = 36  # pixels
# What a word is made of, by Fontsource's name of the script. The common parts are there repeatedly.
PARTS = {
    "arabic": "ال ال ا ا ا ل ل م م ن ن ي ي و و ر ر ب ت ه ع د ف ق ك س ح ج ص ط ش خ ذ ض غ مَ بِ لُ نّ",
    "hebrew": "י י ו ו ה ה ל ל א ר ת ב מ ש נ ע ד ח ק כ פ ם ן ס ג צ ט",
    "devanagari": "क का के की र रा न ने स से त ती म में ह है प ल य व दि ग ज बु श्र क्ष भा अ इ उ",
    "greek": "α α ο ο ε ι τ τ ν η σ υ ρ π κ μ λ ω δ γ χ θ φ ά έ ί ό ς",
    "cyrillic": "о о е е а а и н т с р в л к м д п у я ы ь г з б ч й х ж ш ю ц",
    "chinese-simplified": "的 一 是 不 了 人 我 在 有 他 这 中 大 来 上 国 个 到 说 们 为 家 学",
}


class ForeignWriters:
    """Invents writers who take from a text only its length."""

    def __init__(self, fonts: Path, rng: np.random.Generator) -> None:
        if not features.check("raqm"):
            sys.exit("Pillow cannot join Arabic letters here. Install FriBiDi (libfribidi0).")
        self._rng = rng
        self._fonts = [
            (kind, ImageFont.truetype(io.BytesIO(files[f"{kind}-400-normal"]), FONT_SIZE))
            for kind, files in font_files(fonts)
            if kind in PARTS
        ]

    def new(self, height: float, print_share: float) -> Writer:
        script, font = self._fonts[self._rng.integers(len(self._fonts))]
        ink_of = partial(self._write, script, Typeface(font, {}))
        return Writer.of(ink_of, 50 * "x", height, np.exp(self._rng.uniform(-0.9, 0)))

    def _write(self, script: str, typeface: Typeface, text: str) -> Array:
        rng = self._rng
        words = (
            "".join(rng.choice(PARTS[script].split(), rng.integers(2, 7)))
            for _ in range(len(text) // 4 + 1)
        )
        space = "" if script == "chinese-simplified" else " "
        return scripted(space.join(words), typeface, rng)
