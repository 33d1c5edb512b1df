"""Drawn shapes, laid out as each recipe expects its corpus."""

import numpy as np

from helpers import LETTERS, SHAPES, drawn_records, idx_bytes, image_bytes, shaky_strokes, write


def mnist(folder):
    for seed, name in enumerate(["train", "t10k"]):
        images = np.array([record.sample for record in drawn_records(90, seed)])
        write(folder / f"{name}-images-idx3-ubyte", idx_bytes(images))
        write(folder / f"{name}-labels-idx1-ubyte", idx_bytes(np.arange(90, dtype=np.uint8) % 3))


def casia50(folder):
    for seed, part in enumerate(["train", "test"]):
        for name, image, label, _ in drawn_records(90, seed):
            write(folder / part / label / f"{name}.png", image_bytes(image))


def unipen(folder):
    rng = np.random.default_rng(0)
    for category, labels in (("1a", SHAPES), ("1c", LETTERS)):
        for writer in range(30):
            lines, first = [".VERSION 1.0", ".COORD X Y", f".WRITER_ID {writer}"], 0
            for label in labels:
                strokes = shaky_strokes(label, rng)
                lines.append(f'.SEGMENT CHARACTER {first}-{first + len(strokes) - 1} ? "{label}"')
                lines += [" ".join(map(str, [".PEN_DOWN", *stroke.flat])) for stroke in strokes]
                first += len(strokes)
            write(folder / "data" / category / "toy" / f"{writer}.dat", "\n".join(lines))
    for name in ("pride", "sherlock"):
        write(folder.with_name("text") / f"{name}.txt", "if life fell I file a lie " * 7000)


nist19 = mnist
