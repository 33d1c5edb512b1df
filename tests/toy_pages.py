"""Pages of print that the tests make for themselves, and the sample page of real handwriting."""

import numpy as np
from PIL import Image, ImageDraw
from rapidfuzz.distance import Levenshtein

import toy_lines
from helpers import ROOT

SAMPLE = ROOT / "egs/samples/page.png"
TEXTS = [
    "The morning was cold and clear",
    "when we left the little house",
    "by the river, and nobody saw",
    "which way we had taken then.",
    "Her brother came after dinner",
    "with a letter from the village",
    "and read it aloud to all of us",
    "before the fire in the parlour.",
]


def page(*columns, spacing=56, size=(1000, 700), rules=None):
    """Each column is its left edge and its texts. Baselines are `spacing` apart, from y = 100."""
    image = Image.new("L", size, 250)
    pen = ImageDraw.Draw(image)
    for y in range(100 % (rules or 1), size[1], rules) if rules else ():
        pen.line((0, y + 1, size[0], y + 1), 150)
    for x in range(0, size[0], rules) if rules and rules < spacing else ():
        pen.line((x, 0, x, size[1]), 150)
    for left, texts in columns or [(80, TEXTS)]:
        for number, text in enumerate(texts):
            pen.text((left, 100 + number * spacing), text, 20, toy_lines.font(32), "ls")
    return np.asarray(image)


def difference(text, truth):
    return Levenshtein.distance(" ".join(text.split()), " ".join(truth.split())) / len(truth)
