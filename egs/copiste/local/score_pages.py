"""Score the ALTO files that `read` wrote against the true ones: the text, and the lines found.

A page's lines are joined with spaces. What is read before its first or after its last true
character is free, since the ground truth leaves out some headers.
"""

import argparse
from pathlib import Path

import numpy as np

from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.geometry import as_points
from hwrkit.kernels.arrays import Array

COVERED = 0.75  # the share of a true baseline along which a found one must run
TOLERANCE = 0.012  # of the image's longer side, which is a third of the usual line spacing


def errors_within(truth: str, text: str) -> int:
    """The least edit distance from `truth` to any stretch of `text`."""
    codes, places = np.array([*map(ord, text)]), np.arange(len(text) + 1)
    row = np.zeros_like(places)
    for character in truth:
        row = np.minimum(row + 1, np.append(row[0] + 1, row[:-1] + (codes != ord(character))))
        row = np.minimum.accumulate(row - places) + places
    return int(row.min())


def found_once(true: list[Array], found: list[Array], page_side: float) -> list[bool]:
    """For each true baseline: whether a found one covers it, and covers no other."""
    covers = np.zeros((len(true), len(found)), bool)
    traces = [_along(baseline, 300) for baseline in found]
    for row, baseline in enumerate(true):
        points = _along(baseline, 20)
        for column, trace in enumerate(traces):
            distances = abs(points[:, None] - trace).min(axis=1)
            covers[row, column] = np.mean(distances < TOLERANCE * page_side) >= COVERED
    return covers[:, covers.sum(axis=0) == 1].any(axis=1).tolist()


def _along(baseline: Array, count: int) -> Array:
    """Evenly spaced points, as complex numbers."""
    points = baseline @ (1, 1j)
    lengths = np.append(0, np.cumsum(abs(np.diff(points))))
    return np.interp(np.linspace(0, lengths[-1], count), lengths, points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("truth", metavar="TRUE_DIR", type=Path)
    parser.add_argument("read", metavar="READ_DIR", type=Path)
    args = parser.parse_args()
    errors = characters = others = 0
    found: list[bool] = []
    for path in sorted(args.truth.glob("*.xml")):
        true, read = (read_layout(p.read_bytes(), str(p)) for p in (path, args.read / path.name))
        sides = [[line for line in side.lines if line.text] for side in (true, read)]
        truth, text = (" ".join(line.text for line in lines) for lines in sides)
        errors += errors_within(truth, text)
        characters += len(truth)
        baselines = ([as_points(line.baseline) for line in lines] for lines in sides)
        hits = found_once(*baselines, max(true.width, true.height))
        found += hits
        others += len(sides[1]) - sum(hits)
    print(f"%CER {100 * errors / characters:.2f} [ {errors} / {characters} ]")
    print(f"%FOUND {100 * np.mean(found):.2f} [ {sum(found)} / {len(found)}, {others} others ]")


if __name__ == "__main__":
    main()
