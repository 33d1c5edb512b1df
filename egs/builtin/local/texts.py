"""Write running text in each language, for the language models and for generated lines.

OUT_DIR/CODE_novels.txt has paragraphs of ELTeC's novels, and OUT_DIR/CODE_sentences.txt Common
Voice's sentences, one on each row. The code `mul` is for the other Latin-script languages of
Europe.
"""

import argparse
import html
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from conventions import conventional

from hwrkit.io.atomic import write_text

NOVELS = {"en": "eng", "fr": "fra", "de": "deu", "es": "spa", "it": "ita", "pt": "por"}
OTHER_LANGUAGES = (
    "br ca cs cy da et eu fi fy-NL ga-IE gl hsb hu is lt lv mt nb-NO nl pl ro sk sl sv-SE tr"
)
NOVEL_SYMBOLS = 7_000_000  # of each language
SENTENCE_SYMBOLS = 2_000_000  # the most, of each of those languages
OTHER_SYMBOLS = 60_000  # of each of the others


def paragraphs(folder: Path) -> Iterator[str]:
    for path in sorted(folder.glob("level1/*.xml")):
        body = path.read_text("utf-8", "replace").partition("<body")[2]
        for paragraph in re.findall(r"<p\b[^>]*>(.*?)</p>", body, re.DOTALL):
            yield html.unescape(re.sub("<[^>]*>", "", paragraph))


def sentences(folder: Path, code: str) -> Iterator[str]:
    for path in sorted(folder.glob(f"server/data/{code}/*.txt")):
        yield from path.read_text("utf-8", "replace").splitlines()


def sample(rows: Iterable[str], symbols: int) -> list[str]:
    """Choose rows at random, in our convention, until they have so many symbols."""
    every = list(dict.fromkeys(rows))
    chosen = []
    for index in np.random.default_rng(0).permutation(len(every)):
        if symbols <= 0:
            break
        # A dash between words has room around it in handwriting, and `_` marks italics.
        if row := conventional(re.sub("\u2014|--+", " - ", every[index]).replace("_", "")):
            chosen.append(row)
            symbols -= len(row)
    return chosen


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collections", type=Path)
    parser.add_argument("out", metavar="OUT_DIR", type=Path)
    args = parser.parse_args()
    spoken = args.collections / "sentences"
    for code, name in NOVELS.items():
        rows = sample(paragraphs(args.collections / f"novels-{name}"), NOVEL_SYMBOLS)
        write_text(args.out / f"{code}_novels.txt", "\n".join(rows) + "\n")
        rows = sample(sentences(spoken, code), SENTENCE_SYMBOLS)
        write_text(args.out / f"{code}_sentences.txt", "\n".join(rows) + "\n")
    others = (sample(sentences(spoken, code), OTHER_SYMBOLS) for code in OTHER_LANGUAGES.split())
    write_text(
        args.out / "mul_sentences.txt", "\n".join(row for rows in others for row in rows) + "\n"
    )


if __name__ == "__main__":
    main()
