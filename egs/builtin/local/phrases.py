"""Invent what a generated line says: running text, everyday notes, names and tables' cells."""

import re
import string
from collections import defaultdict
from pathlib import Path

import numpy as np
from conventions import ALPHABET, conventional

# Open handwriting has French enough, and no English.
SHARES = {"en": 0.62, "fr": 0.07, "de": 0.06, "es": 0.05, "it": 0.05, "pt": 0.04, "mul": 0.11}
# A 0 stands for any digit, an A or an a for any letter, a W or a w for a word, and an N for a name.
CODES = (  # noqa: SIM905
    "0;0;00;00;000;0000;00000;1900;1800;2000;0.0;00.00;0,00;0,000;0 000;00 00;000 000 000;-00;+0;"
    "0.;0);(00);[0];{0};00/00/2000;0/0/00;00.00.00;00-00-1900;2000-00-00;0th;1st;2nd;3rd;00:00;"
    "0:00 pm;00h00;00%;0.0%;$0.00;$00;$ 00.00;£0;£00.00;00€;0,00 €;#00;No. 00;n° 000;§ 0;00°;"
    "0 × 0;0x0;0 + 0 = 00;0*0;~00;1/2;1/4;3/4;1/3;2/3;0 1/2;½;0½;¼;¾;000g;0 kg;00 ml;0 cm;0 oz;"
    "0 lb;000-0000;(000) 000-0000;+00 000 000 000;A0;A.;A);a);AA;AAA;A.A.;AA-000;A0A 0A0;AA00 0AA;"
    "0000-00A;AAA000;w@w.com;www.w.org;w_w;w/w;w\\w;w-w;w | w;&;+;=;*;-;→;•;w!;w?;¿w?;¡w!;(w);"
    "'w';\"w\";«w»;W:;Aaaaaa;aaaaa;N;N;N N;A. N"
).split(";")
_ANY = {"0": string.digits, "A": string.ascii_uppercase, "a": string.ascii_lowercase}
_BULLETS = ("", "", "", "- ", "• ", "* ", "→ ", "0. ", "0) ", "0 ", "W: ")


class Phrases:
    def __init__(self, folder: Path, rng: np.random.Generator) -> None:
        """`folder` is from texts.py."""
        self._rng = rng
        self._words = {
            code: [
                path.read_text("utf-8")[:3_000_000].split()
                for path in sorted(folder.glob(f"{code}_*.txt"))
            ]
            for code in SHARES
        }
        kinds = {word for texts in self._words.values() for text in texts for word in text}
        self._names = sorted(
            word for word in kinds if word.isalpha() and word.istitle() and word[2:]
        )
        self._with_letter = defaultdict(list)
        for word in sorted(kinds):
            for letter in set(word.lower()) - set(string.printable):
                self._with_letter[letter].append(word)
        self._rare = [letter for letter in ALPHABET if letter.isalpha() and not letter.isascii()]

    def line(self) -> str:
        """Invent any text, with enough capitals, digits and odd words that each letter is read."""
        kinds = (self._prose, self._note, self.cell)
        return conventional(kinds[self._rng.choice(3, p=(0.7, 0.15, 0.15))]()) or self.line()

    def cell(self) -> str:
        return self.code() if self._rng.random() < 0.6 else self._running(1)[0]

    def code(self) -> str:
        """Invent a number, a price, a date or the like."""
        return self._filled(self._pick(CODES))

    def field(self) -> str:
        """Invent what goes into a field of a form, in capitals."""
        pattern = self._pick(("N", "N", "N", "N N", "N-N", "w w", "00 N w", self._pick(CODES)))
        return _upper(self._filled(pattern))

    def label(self) -> str:
        """Invent the print before such a field."""
        text = self._filled(self._pick(("W:", "W :", "W", "W w:")))
        return _upper(text) if self._rng.random() < 0.6 else text

    def _prose(self) -> str:
        words = self._running(self._rng.integers(3, 8))
        for place, chance in enumerate(self._rng.random(len(words))):
            if chance < 0.04:
                words[place] = self.code()
            elif chance < 0.1:
                words[place] = _upper(words[place][0]) + words[place][1:]
            elif chance < 0.13:
                words[place] = self._with_rare_letter()
            elif words[place] == "and" and chance < 0.35:
                words[place] = "&"
        text = " ".join(words)
        if self._rng.random() < 0.06 and text[-5:].isalpha():
            text = f"{text[: -self._rng.integers(2, 4)]}-"
        return _upper(text) if self._rng.random() < 0.05 else text

    def _note(self) -> str:
        parts = [self._filled(self._pick(CODES)) for _ in range(self._rng.integers(1, 3))]
        parts.insert(
            self._rng.integers(len(parts) + 1), " ".join(self._running(self._rng.integers(1, 4)))
        )
        return self._filled(self._pick(_BULLETS)) + " ".join(parts)

    def _running(self, count: int) -> list[str]:
        words = self._pick(self._words[self._rng.choice([*SHARES], p=[*SHARES.values()])])
        first = self._rng.integers(len(words) - count)
        return words[first : first + count]

    def _with_rare_letter(self) -> str:
        """Choose a word by its letter, so that each letter of the alphabet is learned."""
        letter = self._pick(self._rare)
        word = self._pick(self._with_letter.get(letter.lower()) or [self._filled(f"aa{letter}aa")])
        return _upper(word) if letter.isupper() and self._rng.random() < 0.7 else word

    def _filled(self, pattern: str) -> str:
        def instance(found: re.Match[str]) -> str:
            if found[0] in _ANY:
                return self._pick(_ANY[found[0]])
            if found[0] == "N":
                return self._pick(self._names)
            word = re.sub(r"\W", "", self._running(1)[0]) or "a"
            return word.capitalize() if found[0] == "W" else word.lower()

        return re.sub(r"0|A|a|(?<![a-zA-Z])[WwN](?![a-zA-Z])", instance, pattern)

    def _pick(self, choices):
        return choices[self._rng.integers(len(choices))]


def _upper(text: str) -> str:
    return conventional(text.upper()) or text
