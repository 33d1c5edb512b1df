"""Make the training and dev sets of builtin:digits: single digits, strings, and cells."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from digit_cells import in_cell, in_print, shrunk
from digit_hands import HEIGHT, DigitHand
from glyphs import read_fonts, skeleton_of
from PIL import Image
from scipy import ndimage
from typefaces import read_typefaces

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.data_split import choose_per_class, partition
from hwrkit.io.samples import Record
from hwrkit.kernels.arrays import Array
from hwrkit.runners.progress import progress

DIGITS, MARKS = "0123456789", ".,-=$"  # a slash is too like a leaning 1
ENDINGS = ["", "", "", "", ".", "-", ".-", ".-", ".=", "=", "--", " -", ",-"]
CELL_SHARE = 0.3  # of what is generated
REAL_COPIES = 3  # of each number from a page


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
    """Add rules or a frame to some strings, and crop some hard."""
    ink = np.pad(ink, rng.integers(0, 8, (2, 2)))
    height, width = ink.shape
    y, x = np.ogrid[:height, :width]
    for chance, top, bottom in ((0.4, 0.6, 0.96), (0.1, 0.8, 1), (0.08, 0, 0.25)):
        if rng.random() < chance:
            rule = height * rng.uniform(top, bottom) + rng.normal(0, 0.01) * x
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
    image = ndimage.gaussian_filter(paper * (1 - rng.uniform(0.4, 0.95) * ink), rng.uniform(0, 1.1))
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


def whole_numbers(lines: DataDir) -> Iterator[Record]:
    """The real lines that hold only a number, as a register's cells do."""
    texts = lines.transcripts()
    keys = (key for key, text in texts.items() if re.fullmatch(r"[0-9][-0-9., ]*", text))
    for key, image in lines.subset(keys).samples():
        yield Record(key, image, re.sub(r"\D", "", texts[key]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strings", type=int, default=40_000, help="to generate")
    parser.add_argument("fonts", type=Path)
    for name in ("mnist", "nist", "copiste"):
        parser.add_argument(name, type=DataDir.read, metavar=f"{name.upper()}_DIR")
    parser.add_argument("aligner", type=hwrkit.load, metavar="LATIN_MODEL")
    parser.add_argument("out", metavar="DATA_OUT", help="the dev set is DATA_OUT_dev")
    parser.add_argument("collections", type=DataDir.read, metavar="COLLECTION_DIR", nargs="*")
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

    numbers = [*numbers_in(args.copiste, args.aligner)]
    numbers += [number for lines in args.collections for number in whole_numbers(lines)]
    copies = [
        each._replace(name=f"{each.name}-{copy}") for each in numbers for copy in range(REAL_COPIES)
    ]
    records = [*singles(mnist, "mnist"), *singles(args.nist, "nist"), *copies]
    create_data_dir([*records, *strings(mnist, args.strings)], args.out, has_lines=True)
    dev = [*singles(held_out, "mnist"), *strings(held_out, min(args.strings // 4, 2000))]
    create_data_dir(dev, f"{args.out}_dev", has_lines=True)


if __name__ == "__main__":
    main()
