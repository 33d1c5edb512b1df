"""Make the training and dev sets of builtin:digits: single digits, strings, and cells."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from digit_cells import in_cell, in_print, shrunk
from glyphs import Font, Glyph, read_fonts, skeleton_of
from hands import Hand
from PIL import Image
from scipy import ndimage
from typefaces import read_typefaces

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.data_split import choose_per_class, partition
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.runners.progress import progress

HEIGHT = 1.3  # of a digit, in x-heights
DIGITS, MARKS = "0123456789", ".,-=$"  # a slash is too like a leaning 1
ENDINGS = ["", "", "", "", ".", "-", ".-", ".-", ".=", "=", "--", " -", ",-"]
CELL_SHARE = 0.3  # of what is generated
_STROKE = np.linspace(0, 1, 40)[:, None]


class DigitHand(Hand):
    """Writes most digits as someone in MNIST did, and at times its 1 and 7 the European way."""

    def __init__(
        self, fonts: list[Font], paths: dict[str, list[Array]], rng: np.random.Generator
    ) -> None:
        super().__init__(fonts, rng)
        self._paths = paths if rng.random() < 0.8 else {}
        self._upstrokes, self._bars = rng.random(2) < (0.5, 0.6)
        self._joining = rng.choice([0, 0, 0.3, 0.9])
        self._zero = rng.uniform(0.65, 1.05)  # its size
        self._carelessness *= 0.6
        self._haste = 0.0

    def _glyph(self, character: str) -> Glyph:
        if character not in self._paths:
            return super()._glyph(character)
        rng, paths = self._rng, self._paths[character]
        points = paths[rng.integers(len(paths))] * (self._zero if character == "0" else 1)
        if character == "1" and self._upstrokes:
            down = rng.uniform(0.25, 0.95) * HEIGHT
            run = np.array([-rng.uniform(0.25, 0.7) * HEIGHT, down])
            points = np.vstack([points, points[points[:, 1].argmin()] + _STROKE * run])
        if character in "17" and self._bars and rng.random() < (0.2 if character == "1" else 1):
            level = 0 if character == "1" else -rng.uniform(0.35, 0.55) * HEIGHT
            middle = points[abs(points[:, 1] - level).argmin()]
            run = np.array([rng.uniform(0.5, 1), rng.normal(-0.05, 0.1)])
            points = np.vstack([points, middle + (_STROKE - rng.uniform(0.35, 0.6)) * run])
        points = points - (points[:, 0].min() - 0.05, 0)
        top = points[points[:, 1].argmin()]
        return Glyph(points, points[:, 0].max() + 0.08, top, top)

    def _may_join(self, before: str, character: str) -> bool:
        return before in "056" and character == "0"


def invent_number(rng: np.random.Generator) -> str:
    """With the marks that people put into numbers, which the model is to pass over."""
    digits = "".join(rng.choice([*DIGITS], rng.choice([1, 1, 2, 3, 4, 5, 5, 6, 6, 7, 9])))
    if len(digits) > 1 and rng.random() < 0.3:
        digits = digits[: rng.integers(1, len(digits))].ljust(len(digits), "0")
    if len(digits) in (4, 6) and rng.random() < 0.15:
        return rng.choice([*"-. "]).join(re.findall("..", digits))
    grouped = re.sub(r"(?<=.)(?=(...)+$)", rng.choice(["", "", ".", ".", ".", ",", " "]), digits)
    return "$" * (rng.random() < 0.04) + grouped + rng.choice(ENDINGS)


def roughly_cut(ink: Array, rng: np.random.Generator) -> Array:
    """Add a rule or a frame to some strings, and crop some hard."""
    ink = np.pad(ink, rng.integers(0, 8, (2, 2)))
    height, width = ink.shape
    y, x = np.ogrid[:height, :width]
    if rng.random() < 0.4:
        rule = height - rng.uniform(2, 0.4 * height) + rng.normal(0, 0.01) * x
        ink = np.maximum(ink, rng.uniform(0.2, 1) * np.exp(-(((y - rule) / 0.9) ** 2)))
    if rng.random() < 0.06:
        sides = np.ones_like(ink, bool)
        sides[1:-1, 1:-1] = False
        ink = np.pad(np.maximum(ink, sides), rng.integers(0, 4))
    elif rng.random() < 0.25:
        ink = ink[: height - rng.integers(4, 11)]
    return ink


def on_paper(ink: Array, rng: np.random.Generator) -> Array:
    """Turn ink into a uint8 image, on paper that may be grey and patterned."""
    y, x = np.indices(ink.shape, sparse=True)
    paper = rng.uniform(130, 240) * np.ones_like(ink)
    if rng.random() < 0.6:
        for _ in range(2):
            across, down = rng.uniform(-2.5, 2.5, 2) * (rng.random(2) < 0.7)
            paper *= 1 + rng.exponential(0.04) * np.sin(across * x + down * y)
        paper += rng.normal(0, rng.uniform(0, 8), ink.shape)
    image = ndimage.gaussian_filter(paper * (1 - rng.uniform(0.5, 0.95) * ink), rng.uniform(0, 0.9))
    return image.clip(0, 255).astype(np.uint8)


def pen_paths(mnist: DataDir, count: int) -> dict[str, list[Array]]:
    """The skeletons of so many of each digit, standing on the baseline."""
    paths: dict[str, list[Array]] = {digit: [] for digit in DIGITS}
    labels = mnist.labels()
    for key, image in mnist.subset(choose_per_class(mnist, count, 0)).samples():
        large = Image.fromarray(image).resize((56, 56), Image.Resampling.BICUBIC)
        points = skeleton_of(np.pad(np.asarray(large) > 150, 1))
        if np.ptp(points[:, 1]) > 20:
            paths[labels[key]].append((points - points.max(axis=0)) * HEIGHT / 35)
    return paths


def numbers_in(lines: DataDir, model: hwrkit.Model) -> Iterator[Record]:
    """The words that are numbers, cut out of real lines by forced alignment."""
    texts = lines.transcripts()
    for key, image in lines.subset(k for k in texts if re.search(r"\d", texts[k])).samples():
        try:
            (reading,) = model.align([image], [texts[key]])
        except hwrkit.HwrkitError:  # a transcript that does not fit its image
            continue
        for number, word in enumerate(reading.words):
            corners = np.array(word.polygon)[:, 0]
            left, right = corners[[0, 3]].mean(), corners[1:3].mean()
            cut = image[:, max(int(left) - 5, 0) : int(right) + 6]
            if re.fullmatch(r"[0-9]+[.,]?", word.text) and cut.size:
                yield Record(f"{key}-{number}", cut, word.text.rstrip(".,"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strings", type=int, default=40_000, help="to generate")
    parser.add_argument("fonts", type=Path)
    for name in ("mnist", "nist", "copiste"):
        parser.add_argument(name, type=DataDir.read, metavar=f"{name.upper()}_DIR")
    parser.add_argument("aligner", type=hwrkit.load, metavar="LATIN_MODEL")
    parser.add_argument("out", metavar="DATA_OUT", help="the dev set is DATA_OUT_dev")
    args = parser.parse_args()
    held = len(args.mnist) // 600 + 1  # of each digit
    held_out, mnist = partition(args.mnist, choose_per_class(args.mnist, held, 1))
    fonts = read_fonts(args.fonts, DIGITS + MARKS)
    kinds = read_typefaces(args.fonts, DIGITS + MARKS)
    typefaces = kinds["print"] + kinds["typed"]

    def singles(data: DataDir, name: str) -> Iterator[Record]:
        labels = data.labels()
        return (Record(f"{name}-{key}", image, labels[key]) for key, image in data.samples())

    def strings(data: DataDir, count: int) -> Iterator[Record]:
        paths, rng = pen_paths(data, count // 16 + 1), np.random.default_rng(count)
        for number in progress(range(count), "strings"):
            is_cell = rng.random() < CELL_SHARE
            text = rng.choice([*DIGITS]) if is_cell else invent_number(rng)
            if rng.random() < (0.65 if is_cell else 0.1):
                ink = in_print(text, typefaces, rng)
            else:
                ink = DigitHand(fonts, paths, rng).write(text, rng.uniform(15, 24))
            if is_cell and rng.random() < 0.3:
                text, ink = "", np.zeros_like(ink)
            image = on_paper((in_cell if is_cell else roughly_cut)(ink, rng), rng)
            image = shrunk(image, rng) if is_cell else image
            yield Record(f"generated-{number}", image, re.sub(r"\D", "", text))

    numbers = list(numbers_in(args.copiste, args.aligner))
    copies = [each._replace(name=f"{each.name}-{copy}") for each in numbers for copy in range(4)]
    records = [*singles(mnist, "mnist"), *singles(args.nist, "nist"), *copies]
    create_data_dir([*records, *strings(mnist, args.strings)], args.out, has_lines=True)
    dev = [*singles(held_out, "mnist"), *strings(held_out, min(args.strings // 4, 2000))]
    create_data_dir(dev, f"{args.out}_dev", has_lines=True)


if __name__ == "__main__":
    main()
