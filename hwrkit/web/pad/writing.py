"""Joined writing on the pad: what a model for lines reads in it."""

from typing import Any

from hwrkit.io.samples import Ink
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.system.lines.model import LineModel

READINGS = 6


def read_text(model: LineModel, ink: Ink) -> dict[str, Any]:
    """Read the words of each line, with their strokes."""
    lines = [
        [
            {key: getattr(word, key) for key in ("text", "confidence", "strokes")}
            for word in line.words
        ]
        for line in PageReader(ModelRecogniser(model)).read_ink(ink).lines
    ]
    return {"lines": lines}


def other_readings(model: LineModel, ink: Ink) -> dict[str, Any]:
    """Read one word alone, and give its best texts in order."""
    guesses = next(model.read([ink], READINGS, with_places=False)).guesses
    return {"readings": [text for text, _ in guesses if text]}
