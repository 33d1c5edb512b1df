"""Write the text from which one language's model learns.

Novels have hardly a number or a word in capitals, and notes have many, so both are mixed in.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from conventions import conventional
from phrases import Phrases

from hwrkit.io.atomic import write_text
from hwrkit.io.data_dir import DataDir

# The collections that are not in French. EHRI's is in many languages.
LANGUAGE_OF = {"kurrent": "de", "dhsd": "de", "ehri": "mul"}
CELL_SHARE = 0.015  # of the words
CAPITALS_SHARE = 0.03  # of the rows


def like_notes(row: str, phrases: Phrases, rng: np.random.Generator) -> str:
    words = row.split()
    for place in rng.integers(len(words), size=rng.binomial(len(words), CELL_SHARE)):
        words[place] += f" {phrases.code()}"
    text = " ".join(words)
    return conventional(text.upper() if rng.random() < CAPITALS_SHARE else text) or row


def transcripts(code: str, real: Path) -> Iterator[str]:
    """Yield each different line once, since registers and copied notices repeat themselves."""
    for folder in sorted(real.glob("[!.]*")):
        if LANGUAGE_OF.get(folder.name, "fr") == code:
            yield from dict.fromkeys(DataDir.read(folder).transcripts().values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("code")
    parser.add_argument("texts", type=Path, help="from texts.py")
    parser.add_argument("real", type=Path, help="has a data directory for each collection")
    parser.add_argument("out", metavar="TEXT_OUT")
    args = parser.parse_args()
    rng = np.random.default_rng(0)
    phrases = Phrases(args.texts, rng)
    rows = [
        like_notes(row, phrases, rng)
        for path in sorted(args.texts.glob(f"{args.code}_*.txt"))
        for row in path.read_text("utf-8").splitlines()
        if row
    ]
    write_text(args.out, "\n".join([*rows, *transcripts(args.code, args.real)]) + "\n")


if __name__ == "__main__":
    main()
