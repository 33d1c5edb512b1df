"""Measure a model, or RapidOCR, on writing of a kind that it has never seen.

Each DATA_DIR has the true lines of one collection, with a page for a writer. For RapidOCR, install
rapidocr and onnxruntime, and give `rapidocr` as the model.
"""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from conventions import folded
from scores import line_error_rate, stretch_error_rate, word_f

import hwrkit
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.io.data_dir import DataDir
from hwrkit.io.images import is_image_name
from hwrkit.kernels.arrays import Array
from hwrkit.search.text_errors import right_words

SURE = 0.8  # the confidence from which a word counts as sure


class Hwrkit:
    def __init__(self, path: str) -> None:
        self._model = hwrkit.load(path)

    def lines(self, images: Sequence[Array]) -> list[hwrkit.Line]:
        return self._model.trained.read_page(images)

    def page(self, path: Path) -> str:
        return hwrkit.read(path, self._model).text


class RapidOcr:
    """With the models that its package holds, and its defaults."""

    def __init__(self) -> None:
        from rapidocr import RapidOCR

        self._engine = RapidOCR(params={"Global.log_level": "error"})

    def lines(self, images: Sequence[Array]) -> list[hwrkit.Line]:
        found = (self._engine.recognize_txt([np.dstack([image] * 3)]) for image in images)
        return [hwrkit.Line(text=each.txts[0]) for each in found]

    def page(self, path: Path) -> str:
        return "\n".join(self._engine(path).txts or ())


def measure_collection(reader: Hwrkit | RapidOcr, data: DataDir) -> str:
    pages = defaultdict(list)
    for key, page in data.writers.items():
        pages[page].append(key)
    truths, lines = [], []
    for keys in pages.values():
        truths += map(data.transcript, keys)
        lines += reader.lines([image for _, image in data.samples(keys)])
    rate = line_error_rate(truths, [line.text for line in lines])
    result = f"{rate:.1%} of characters wrong in {len(lines)} lines"
    if sure := [right for pair in zip(truths, lines, strict=True) for right in sure_words(*pair)]:
        result += f"; of {len(sure)} sure words, {np.mean(sure):.1%} are right"
    return result


def sure_words(truth: str, line: hwrkit.Line) -> list[bool]:
    """Tell whether each sure word is right."""
    words = [word for word in line.words if folded(word.text)]
    rights = right_words(truth, " ".join(folded(word.text) for word in words))
    return [right for word, right in zip(words, rights, strict=True) if word.confidence >= SURE]


def measure_capitals(reader: Hwrkit | RapidOcr, path: Path) -> str:
    """The labels leave out the form's print, and are in capitals whatever was written."""
    records = list(read_corpus(Source(path), ReadOptions()))
    names = [([each.label], reader.lines([each.sample])[0].text.upper()) for each in records]
    return f"{stretch_error_rate(names):.1%} of characters wrong in {len(names)} names"


def measure_photos(reader: Hwrkit | RapidOcr, folder: Path) -> str:
    pages = [
        (path.with_suffix(".txt").read_text("utf-8").splitlines(), reader.page(path))
        for path in sorted(folder.iterdir())
        if is_image_name(path.name)
    ]
    rates = f"{stretch_error_rate(pages):.1%} of characters wrong, and a word F of"
    return f"{rates} {100 * word_f(pages):.0f}, in {len(pages)} photos"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--everyday", type=Path, help="has capitals.zip and photos/")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("collections", metavar="DATA_DIR", nargs="*", type=Path)
    args = parser.parse_args()
    reader = RapidOcr() if args.model == "rapidocr" else Hwrkit(args.model)
    for path in args.collections:
        print(f"{path.name}: {measure_collection(reader, DataDir.read(path))}", flush=True)
    if args.everyday and args.everyday.is_dir():
        print(f"capitals: {measure_capitals(reader, args.everyday / 'capitals.zip')}", flush=True)
        print(f"photos: {measure_photos(reader, args.everyday / 'photos')}")


if __name__ == "__main__":
    main()
