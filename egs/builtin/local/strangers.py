"""Measure a model, or RapidOCR, on writing of a kind that it has never seen.

Each TRUTH is a folder as `hwrkit evaluate` takes it, or a zip of names in block capitals. For
RapidOCR, install rapidocr and onnxruntime, and give `rapidocr` as the model.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hwrkit.api.pages import page_reader
from hwrkit.collection.evaluation.comparing import Comparison, of_transcript
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import list_truths
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Line, Page, regions_of
from hwrkit.document.geometry import exact_polygon
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader


class RapidLines:
    """RapidOCR's recogniser, with the models that its package holds and its defaults."""

    def __init__(self) -> None:
        from rapidocr import RapidOCR

        self.engine = RapidOCR(params={"Global.log_level": "error"})

    def read(self, samples: Sequence[Array]) -> list[Line]:
        found = (self.engine.recognize_txt([np.dstack([image] * 3)]) for image in samples)
        return [Line(text=each.txts[0]) for each in found]

    def check(self, sample: Array) -> None:
        pass

    def with_pattern(self, pattern: str) -> "RapidLines":
        return self


@dataclass(frozen=True)
class RapidPages(PageReader):
    """Reads true lines as they are cut for hwrkit, and whole pages by its own detector."""

    recogniser: Any = field(default_factory=RapidLines)

    def read(self, image: Array) -> Page:
        found = self.recogniser.engine(np.dstack([image] * 3))
        boxes = () if found.boxes is None else found.boxes
        lines = [
            Line(text=text, polygon=exact_polygon(box))
            for text, box in zip(found.txts or (), boxes, strict=True)
        ]
        return Page(width=image.shape[1], height=image.shape[0], regions=regions_of(lines))


def capitals(reader: PageReader, path: Path) -> Iterator[Comparison]:
    """Compare names, whose labels are in capitals and leave out the form's print."""
    for record in read_corpus(Source(path), ReadOptions()):
        lines = (
            replace(each, text=each.text.upper())
            for each in reader.recogniser.read([record.sample])
        )
        page = Page(width=0, height=0, regions=regions_of(lines))
        yield of_transcript(record.name, [record.label or ""], page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segmenter")
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument("truths", metavar="TRUTH", nargs="+", type=Path)
    args = parser.parse_args()
    reader = RapidPages() if args.model == "rapidocr" else page_reader(args.model, args.segmenter)
    for path in filter(Path.exists, args.truths):
        if path.suffix == ".zip":
            pages = list(capitals(reader, path))
        else:
            pages = [truth.compared_with_model(reader) for truth in list_truths([str(path)])]
        print(f"{path.stem}: {Scores.of(pages)}", flush=True)


if __name__ == "__main__":
    main()
