"""Generate the pages that no open collection has, for builtin:layout to learn."""

import argparse
import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from canvas import Canvas, Writer
from conventions import ALPHABET
from glyphs import read_fonts
from hands import BlockHand, Hand
from other_scripts import ForeignWriters
from page_kinds import Pages
from phrases import Phrases
from PIL import Image, ImageDraw, ImageFilter
from typefaces import Typeface, printed, read_typefaces, scripted

from hwrkit.document.geometry import box_polygon, homography
from hwrkit.document.lighting import PAPER, evenly_lit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.layout.tracks import Rules
from hwrkit.runners.progress import progress
from hwrkit.training.layout.labels import STORED_HEIGHT, Labels, as_record

SHARES = {"notes": 0.4, "table": 0.35, "form": 0.08, "whiteboard": 0.17}
OTHER_SCRIPTS_SHARES = {"notes": 0.9, "table": 0.1}
SAMPLE = "the quick fox jumps over a lazy dog and runs home"


class Writers:
    """Invents hands and typefaces."""

    def __init__(self, fonts: Path, rng: np.random.Generator) -> None:
        self._rng = rng
        self._fonts = read_fonts(fonts, ALPHABET)
        self._typefaces = read_typefaces(fonts, ALPHABET)

    def new(self, height: float, print_share: float) -> Writer:
        rng = self._rng
        is_print = rng.random() < print_share
        kind = rng.choice(["print", "typed"] if is_print else ["hand", "hand", "block", "script"])
        if kind in ("hand", "block"):
            ink_of = (Hand if kind == "hand" else BlockHand)(self._fonts, rng).write
        else:
            typefaces = self._typefaces[kind]
            ink_of = partial(self._set, typefaces[rng.integers(len(typefaces))], kind)
        if kind == "block" and rng.random() < 0.6:
            ink_of = partial(_in_capitals, ink_of)
        return Writer.of(ink_of, SAMPLE, height, np.exp(rng.uniform(-0.9, 0)))

    def _set(self, typeface: Typeface, kind: str, text: str) -> Array:
        text = "".join(filter(typeface.spells, text)).strip() or next(iter(typeface.letters))
        if kind == "script":
            return scripted(text, typeface, self._rng)
        return printed(text, typeface, kind == "typed", self._rng)


def _in_capitals(ink_of, text: str) -> Array:
    return ink_of("".join(each.upper() if each.isascii() else each for each in text))


class Camera:
    """Puts ink on real paper, and scans it or photographs it on a desk."""

    def __init__(self, papers: list[Array], rng: np.random.Generator) -> None:
        self._papers = papers
        self._rng = rng

    def picture(self, ink: Array, labels: Labels) -> tuple[Array, Labels]:
        rng = self._rng
        if rng.random() < 0.4:
            ink, labels = self._curled(ink, labels)
        patch = self._papers[rng.integers(len(self._papers))].astype(np.float32)
        paper = np.pad(patch - np.median(patch), [(0, side) for side in ink.shape], "symmetric")
        image = (PAPER + rng.random() * paper[: len(ink), : ink.shape[1]]) * (1 - ink.clip(0, 0.97))
        if rng.random() < 0.2:  # a fold
            x = np.arange(ink.shape[1]) - rng.choice([0.5, rng.random()]) * ink.shape[1]
            image *= 1 - rng.uniform(0.05, 0.25) * np.exp(-abs(x) / rng.uniform(1, 12))
        if rng.random() < 0.55:
            image, labels = self._on_desk(image, labels)
            image *= 1 - rng.uniform(0, 0.4) * (self._clouds(image.shape, 400) > rng.uniform(0, 2))
        picture = Image.fromarray(image.clip(0, 255).astype(np.uint8))
        picture = picture.filter(ImageFilter.GaussianBlur(rng.uniform(0, 0.9)))
        picture.save(jpeg := io.BytesIO(), "JPEG", quality=int(rng.integers(35, 95)))
        return evenly_lit(np.asarray(Image.open(jpeg))), labels

    def _curled(self, ink: Array, labels: Labels) -> tuple[Array, Labels]:
        rng = self._rng
        x = np.arange(ink.shape[1])
        sag = rng.normal(0, 8) * np.sin(x * rng.uniform(1, 6) / len(x) + rng.uniform(0, 7))
        rows = (np.arange(len(ink))[:, None] - np.rint(sag).astype(int)).clip(0, len(ink) - 1)

        def bent(points: Array) -> Array:
            return points + np.interp(points[:, :1], x, sag) * (0, 1)

        tracks = [track._replace(points=bent(track.points)) for track in labels.tracks]
        return ink[rows, x], Labels(tracks, Rules(*([*map(bent, kind)] for kind in labels.rules)))

    def _on_desk(self, sheet: Array, labels: Labels) -> tuple[Array, Labels]:
        rng = self._rng
        own = np.array(sheet.shape[::-1])
        margin = own * rng.uniform(0.05, 0.18, 2)
        size = tuple((own + 2 * margin).astype(int).tolist())
        corners = box_polygon(0, 0, *own)
        to_sheet = homography(corners + margin * rng.uniform(0.4, 1.6, (4, 2)), corners)
        picture = Image.fromarray(sheet.astype(np.float32) + 1).transform(
            size, Image.Transform.PERSPECTIVE, tuple(to_sheet.flat)[:8], Image.Resampling.BILINEAR
        )
        pen = ImageDraw.Draw(picture)
        for _ in range(rng.integers(4)):  # fingers, pens and clips at the edge
            start = rng.choice([0, 1], 2) * size
            axis = rng.integers(2)
            start[axis] = rng.integers(size[axis])
            end = (
                start + (np.divide(size, 2) - start) * rng.uniform(0.1, 0.22) + rng.normal(0, 25, 2)
            )
            shade, radius = rng.uniform(10, 170), rng.uniform(5, 35)
            pen.line([*start.tolist(), *end.tolist()], shade, int(2 * radius))
            pen.ellipse([*(end - radius), *(end + radius)], shade)
        # Wood has a grain that runs one way, and cloth or stone one that does not.
        grain = sum(
            rng.uniform(0, 0.12) * self._clouds(size[::-1], cell * rng.choice([1, 1, 15], 2))
            for cell in (2, rng.uniform(4, 12), rng.uniform(20, 80))
        )
        image = np.asarray(picture)
        desk = rng.uniform(25, 225) * (1 + grain)
        return np.where(image > 0, image, desk), labels.moved(np.linalg.inv(to_sheet))

    def _clouds(self, shape: tuple[int, ...], cell: Array | float) -> Array:
        knots = self._rng.standard_normal((np.divide(shape, cell) + 2).astype(int), np.float32)
        return np.asarray(Image.fromarray(knots).resize(shape[::-1], Image.Resampling.BICUBIC))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=1500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--other-scripts", action="store_true", help="in place of Latin")
    parser.add_argument("fonts", type=Path)
    parser.add_argument("texts", type=Path, help="from texts.py")
    parser.add_argument("papers", type=DataDir.read, help="from papers.py")
    parser.add_argument("out", metavar="DATA_OUT")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    writers = (ForeignWriters if args.other_scripts else Writers)(args.fonts, rng)
    pages = Pages(Phrases(args.texts, rng), writers.new, rng)
    shares = OTHER_SCRIPTS_SHARES if args.other_scripts else SHARES
    camera = Camera([patch for _, patch in args.papers.samples()], rng)

    def records() -> Iterator[Record]:
        kinds = rng.choice([*shares], args.pages, p=[*shares.values()])
        for number, kind in progress(enumerate(kinds), "pages", args.pages):
            canvas = Canvas(*rng.integers((480, 380), (900, 760)).tolist(), rng)
            getattr(pages, kind)(canvas, STORED_HEIGHT * rng.uniform(0.85, 1))
            yield as_record(f"{kind}-{args.seed}-{number}", *camera.picture(*canvas.finished()))

    create_data_dir(records(), args.out)


if __name__ == "__main__":
    main()
