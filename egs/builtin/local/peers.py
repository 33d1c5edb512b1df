"""RapidOCR and Tesseract as `PageReader`s, so that they are scored exactly as hwrkit is.

They read true lines as those are cut for hwrkit, and whole pages by their own detectors. RapidOCR
reads a page better in colour, so both get that.
"""

import csv
import io
import os
import signal
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from PIL import Image

from hwrkit.collection.evaluation.truths import Truth
from hwrkit.document.elements import Line, Page, Word, regions_of
from hwrkit.document.geometry import box_around, box_polygon, exact_polygon
from hwrkit.kernels.arrays import Array
from hwrkit.reading.pages import PageReader

# Its quickest on one thread: lines that share a batch are padded to the longest.
RAPID_SETTINGS = {
    "Global.log_level": "error",
    "EngineConfig.onnxruntime.intra_op_num_threads": 1,
    "EngineConfig.onnxruntime.enable_cpu_mem_arena": True,
    "Rec.rec_batch_num": 1,
}
WHOLE_PAGE, ONE_LINE = 3, 7  # Tesseract's modes of page segmentation


class Engine:
    """What `PageReader` asks of a recogniser, apart from reading."""

    def check(self, sample: Array) -> None:
        pass

    def with_columns(self, columns: Sequence[Sequence[int]]) -> Self:
        return self


class RapidOcr(Engine):
    """With the models that its package holds."""

    def __init__(self) -> None:
        from rapidocr import RapidOCR

        self._engine = RapidOCR(params=RAPID_SETTINGS)

    def read(self, samples: Sequence[Array]) -> list[Line]:
        found = self._engine.recognize_txt([np.dstack([image] * 3) for image in samples])
        return [Line(text=text) for text in found.txts]

    def lines_of_page(self, picture: Image.Image) -> Iterable[Line]:
        found = self._engine(picture.convert("RGB"))
        boxes = () if found.boxes is None else found.boxes
        for text, box in zip(found.txts or (), boxes, strict=True):
            yield Line(text=text, polygon=exact_polygon(box))


class Tesseract(Engine):
    """With English and French. Each call starts the program, and gives it all its images."""

    def read(self, samples: Sequence[Array]) -> list[Line]:
        try:
            rows = self._words(samples, ONE_LINE)
        except subprocess.CalledProcessError as error:
            if error.returncode != -signal.SIGFPE:
                raise
            # A rare line makes it divide by zero. Only that one gets no text.
            half = len(samples) // 2
            return self.read(samples[:half]) + self.read(samples[half:]) if half else [Line()]
        texts = defaultdict(list)
        for row in rows:
            texts[int(row["page_num"]) - 1].append(row["text"])
        return [Line(text=" ".join(texts[number])) for number in range(len(samples))]

    def lines_of_page(self, picture: Image.Image) -> Iterable[Line]:
        lines = defaultdict(list)
        for row in self._words([np.asarray(picture)], WHOLE_PAGE):
            left, top, width, height = (int(row[key]) for key in ("left", "top", "width", "height"))
            polygon = exact_polygon(box_polygon(left, top, left + width, top + height))
            place = row["block_num"], row["par_num"], row["line_num"]
            lines[place].append(Word(text=row["text"], polygon=polygon))
        for words in lines.values():
            text = " ".join(word.text for word in words)
            yield Line(text=text, words=(*words,), polygon=box_around(w.polygon for w in words))

    def _words(self, images: Sequence[Array], segmentation: int) -> list[dict[str, str]]:
        first, *others = map(Image.fromarray, images)
        first.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=others)
        table = subprocess.run(
            ["tesseract", "-", "-", "-l", "eng+fra", "--psm", str(segmentation), "tsv"],
            input=tiff.getvalue(),
            env={**os.environ, "OMP_THREAD_LIMIT": "1"},
            capture_output=True,
            check=True,
        ).stdout.decode()
        rows = csv.DictReader(io.StringIO(table), delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row for row in rows if row["text"].strip()]


@dataclass(frozen=True)
class PeerReader(PageReader):
    segmenter: Any = None
    picture: Image.Image | None = None  # the page that `read` is given, in colour

    def read(self, image: Array) -> Page:
        regions = regions_of([*self.recogniser.lines_of_page(self.picture)])
        return Page(width=image.shape[1], height=image.shape[0], regions=regions)


def shown(reader: PageReader, truth: Truth) -> PageReader:
    """Give a peer the colours of a page. hwrkit needs none."""
    if not isinstance(reader, PeerReader):
        return reader
    return replace(reader, picture=truth.picture())


PEERS = {"rapidocr": lambda: PeerReader(RapidOcr()), "tesseract": lambda: PeerReader(Tesseract())}
