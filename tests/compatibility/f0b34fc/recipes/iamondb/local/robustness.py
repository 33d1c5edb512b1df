"""The character error rate of a model on lines of ink that another device might have given.

The last row reads whole forms: all the strokes of the lines whose keys differ only in their last
part, as one page. Its lines are joined with spaces.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.io.data_dir import DataDir
from hwrkit.kernels.arrays import Array

Strokes = list[Array]
RNG = np.random.default_rng(0)


def size_of(strokes: Strokes) -> float:
    return float(np.percentile([np.ptp(stroke[:, 1]) for stroke in strokes], 75))


def with_late_marks(strokes: Strokes) -> Strokes:
    """The dots and the bars come last."""
    low = 0.25 * size_of(strokes)
    return sorted(strokes, key=lambda stroke: np.ptp(stroke[:, 1]) < low)


def with_jitter(strokes: Strokes) -> Strokes:
    """Three times the points, each off by 1% of a stroke's height."""
    deviation, dense = 0.01 * size_of(strokes), []
    for stroke in strokes:
        times = np.arange(3 * len(stroke) - 2) / 3
        points = np.column_stack([np.interp(times, range(len(stroke)), each) for each in stroke.T])
        dense.append(points + RNG.normal(0, deviation, points.shape))
    return dense


CHANGES: dict[str, Callable[[Strokes], Strokes]] = {
    "as recorded": lambda strokes: strokes,
    "every second point": lambda strokes: [stroke[::2] for stroke in strokes],
    "ten times as large": lambda strokes: [10 * stroke for stroke in strokes],
    "dense, with jitter": with_jitter,
    "dots and bars last": with_late_marks,
}


def report(name: str, found: Sequence[str], texts: Sequence[str]) -> None:
    errors, characters = sum(map(Levenshtein.distance, found, texts)), sum(map(len, texts))
    print(f"%CER {100 * errors / characters:.2f} [ {errors} / {characters} ] {name}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", metavar="MODEL", type=hwrkit.load)
    parser.add_argument("data", metavar="DATA_DIR", type=DataDir.read)
    args = parser.parse_args()
    texts = args.data.transcripts()
    lines = {key: ink.strokes for key, ink in args.data.samples()}
    for name, change in CHANGES.items():
        report(name, args.model.predict(map(change, lines.values())), [*texts.values()])
    forms = defaultdict(list)
    for key in lines:
        forms[key.rpartition("-")[0]].append(key)
    pages = ([stroke for key in keys for stroke in lines[key]] for keys in forms.values())
    found = [hwrkit.read(page, args.model).text.replace("\n", " ") for page in pages]
    report("whole forms", found, [" ".join(map(texts.get, keys)) for keys in forms.values()])


if __name__ == "__main__":
    main()
