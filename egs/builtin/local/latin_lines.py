"""Generate the lines that no open collection has, for builtin:latin to learn."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from conventions import ALPHABET
from glyphs import read_fonts
from hands import BlockHand, Hand
from non_text import non_text
from phrases import Phrases
from scenes import Scenes, in_boxes, side_by_side, under
from typefaces import Typeface, printed, read_typefaces, scripted

from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.runners.progress import progress

SHARES = {
    "hand": 0.5,
    "script": 0.14,
    "capitals": 0.07,
    "boxes": 0.03,
    "print": 0.11,
    "typed": 0.11,
    "non_text": 0.04,
}


class Lines:
    """Has a method for each kind of line, which returns its text and its ink."""

    def __init__(self, fonts: Path, texts: Path, rng: np.random.Generator) -> None:
        self._rng = rng
        self._fonts = read_fonts(fonts, ALPHABET)
        self._typefaces = read_typefaces(fonts, ALPHABET)
        self._phrases = Phrases(texts, rng)

    def hand(self) -> tuple[str, Array]:
        text = self._phrases.line()
        return text, Hand(self._fonts, self._rng).write(text)

    def script(self) -> tuple[str, Array]:
        text = self._phrases.line()
        typeface = self._typeface("script", text)
        # Capitals of a script font are not made to stand together.
        return (
            (text, scripted(text, typeface, self._rng))
            if typeface and not text.isupper()
            else self.hand()
        )

    def capitals(self) -> tuple[str, Array]:
        hand = BlockHand(self._fonts, self._rng)
        text, ink = self._field(hand)
        if self._rng.random() < 0.3:  # a form's fields lie close, and are cut out loosely
            ink = under(self._field(hand)[1], ink, self._rng)
        return text, ink

    def boxes(self) -> tuple[str, Array]:
        text = self._phrases.field()
        if not text.replace(" ", "").isalnum():  # a lone dot or dash would be drawn in mid-air
            return self.boxes()
        hand = BlockHand(self._fonts, self._rng)
        return text, in_boxes(
            [hand.write(each) if each != " " else None for each in text], self._rng
        )

    def print(self, kind: str = "print") -> tuple[str, Array]:
        text = self._phrases.line()
        typeface = self._typeface(kind, text)
        return (
            (text, printed(text, typeface, kind == "typed", self._rng)) if typeface else self.hand()
        )

    def typed(self) -> tuple[str, Array]:
        return self.print("typed")

    def non_text(self) -> tuple[str, Array]:
        return "", non_text(self.hand()[1], self._rng)

    def _field(self, hand: BlockHand) -> tuple[str, Array]:
        text = self._phrases.field()
        ink = hand.write(text)
        label = self._phrases.label()
        if self._rng.random() < 0.3 and (typeface := self._typeface("print", label)):
            parts = [printed(label, typeface, False, self._rng), ink]
            return f"{label} {text}", side_by_side(parts, self._rng.integers(4, 50))
        return text, ink

    def _typeface(self, kind: str, text: str) -> Typeface | None:
        fitting = [typeface for typeface in self._typefaces[kind] if typeface.spells(text)]
        return fitting[self._rng.integers(len(fitting))] if fitting else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("fonts", type=Path)
    parser.add_argument("texts", type=Path, help="from texts.py")
    parser.add_argument("papers", type=DataDir.read, help="from papers.py")
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    lines = Lines(args.fonts, args.texts, rng)
    scenes = Scenes([patch for _, patch in args.papers.samples()], rng)

    def records() -> Iterator[Record]:
        kinds = rng.choice([*SHARES], args.lines, p=[*SHARES.values()])
        for number, kind in progress(enumerate(kinds), "lines", args.lines):
            text, ink = getattr(lines, kind)()
            image = scenes.image_of(ink, has_clutter=kind not in ("boxes", "non_text"))
            yield Record(f"{kind}-{args.seed}-{number}", image, text)

    create_data_dir(records(), args.out, has_lines=True)


if __name__ == "__main__":
    main()
