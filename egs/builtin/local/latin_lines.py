"""Make the training set of builtin:latin: real lines, and lines that invented hands write.

Also writes DATA_OUT.txt, the text for the language model.
"""

import argparse
import re
import string
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from glyphs import read_fonts
from hands import PIXELS, Hand

from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.lm.prose import read_running_text
from hwrkit.runners.progress import progress
from hwrkit.text.normal_forms import spelled_with

ALPHABET = string.ascii_letters + string.digits + "àâçéèêëîïôùûüœÀÇÉÈ.,;:!?'\"()-/&%$€£#+=*@«»"
# A 0 stands for any digit, and an A or an a for any letter.
CODES = (  # noqa: SIM905
    "0|00|000|0000|1900|1800|00.00|0,000|00/00/2000|0.0.00|(00)|00%|$00|£0|00€|#00|A0|A.|AA|AAA|"
    "A.A.|Aaaa|Aaaaaa|aaaaa|Aaaaa-Aaaa|&|+|=|*|aaaa@aaa.aa|00:00|000-0000|Aaaa!|aaaa?|(aaa)"
).split("|")
_ANY = {"0": string.digits, "A": string.ascii_uppercase, "a": string.ascii_lowercase}


def invent_text(english: list[str], french: list[str], rng: np.random.Generator) -> str:
    """Running text, with enough capitals, digits and odd words that each letter must be read."""
    source = english if rng.random() < 0.85 else french
    first, count = rng.integers(len(source) - 9), rng.choice([1, 2, 5, 6, 7, 8, 9])
    words = source[first : first + count]
    for place, chance in enumerate(rng.random(count)):
        if chance < 0.07:
            code = CODES[rng.integers(len(CODES))]
            words[place] = re.sub("[0Aa]", lambda any_: rng.choice([*_ANY[any_[0]]]), code)
        elif chance < 0.14:
            words[place] = words[place].capitalize()
    text = " ".join(words)
    return spelled_with(text.upper() if rng.random() < 0.03 else text, ALPHABET) or "a"


def on_paper(ink: Array, rng: np.random.Generator) -> Array:
    """uint8, at times with the ends of the lines above and below."""
    for side in (1, -1):
        if rng.random() < 0.12:
            rows = int(PIXELS * rng.uniform(0.7, 1.3))
            ends = np.roll(ink[::side][-rows:], rng.integers(ink.shape[1]), axis=1)
            ink[::side][:rows] = np.maximum(ink[::side][:rows], ends)
    return (240 - rng.uniform(110, 230) * ink).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=36_000, help="to generate")
    parser.add_argument("--repeats", type=int, default=5, help="of each real line")
    parser.add_argument("fonts", type=Path)
    parser.add_argument("real", metavar="DATA_DIR")
    parser.add_argument("texts", nargs="+", metavar="ENGLISH_TEXT")
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    real = DataDir.read(args.real)
    transcripts = real.transcripts()
    french = " ".join(dict.fromkeys(transcripts.values()))
    english = spelled_with(" ".join(map(read_running_text, args.texts)), ALPHABET)
    # The French counts twice, since there is so much less of it.
    write_text(f"{args.out}.txt", f"{french}\n{' '.join(transcripts.values())}\n{english}\n")
    fonts, rng = read_fonts(args.fonts, ALPHABET), np.random.default_rng(0)
    words = english.split(), french.split()

    def records() -> Iterator[Record]:
        for key, image in real.samples():
            for copy in range(args.repeats):
                yield Record(f"{key}-{copy}", image, transcripts[key])
        for number in progress(range(args.lines), "lines"):
            text = invent_text(*words, rng)
            yield Record(f"generated-{number}", on_paper(Hand(fonts, rng).write(text), rng), text)

    create_data_dir(records(), args.out, has_lines=True)


if __name__ == "__main__":
    main()
