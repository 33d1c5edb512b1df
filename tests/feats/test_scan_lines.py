import numpy as np
import pytest

from hwrkit.feats.characters._scan_lines import describe_scan_lines
from hwrkit.feats.characters.scan_lines import ScanLines
from hwrkit.feats.codebook import fit_codebook, nearest

from helpers import draw

LOOKS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]
KINDS = {
    "bh": 0,
    "ah": 1,
    "bd": 2,
    "ad": 3,
    "bah": 4,
    "bad": 5,
    "bhd": 6,
    "ahd": 7,
    "ba": 8,
    "hd": 9,
    "bahd": 11,
}


def plain_columns(ink, enclosed, side):
    padded, previous = np.pad(ink, 1), 0
    for x, column in enumerate(ink.T):
        edges, background = [], np.zeros(13)
        for y, is_ink in enumerate(column):
            sides = zip(
                "bahd", (column[:y], column[y + 1 :], ink[y, x + 1 :], ink[y, :x]), strict=True
            )
            met = "".join(name for name, pixels in sides if pixels.any())
            if not is_ink and met:
                background[12 if enclosed[y, x] else KINDS.get(met, 10)] += 1
            for inwards in (1, -1) if is_ink else ():
                if not padded[y + 1 - inwards, x + 1]:
                    runs = [
                        complex(dy, dx)
                        * next(n for n in range(99) if not padded[y + 1 + n * dy, x + 1 + n * dx])
                        for dy, dx in LOOKS
                    ]
                    total, outermost = sum(runs), "-ba"[inwards] not in met
                    edges += [np.arctan2(total.imag, inwards * total.real) / np.pi]
                    edges += [
                        1 - abs(total) / sum(map(abs, runs)),
                        (y + (inwards < 0)) / len(column),
                        outermost,
                    ]
        yield [
            *(edges + [0] * 32)[:32],
            column.sum() / side,
            (column.sum() - previous) / side,
            *background / side,
        ]
        previous = column.sum()


@pytest.mark.parametrize("density", [0.15, 0.6])
def test_the_47_values_follow_their_definition(density):
    ndimage = pytest.importorskip("scipy.ndimage")
    ink = np.random.default_rng(2).random((14, 11)) < density
    ink[0, 0] = ink[-1, -1] = True
    enclosed = ndimage.binary_fill_holes(ink) & ~ink
    rows = describe_scan_lines(np.pad(255 * ink.astype(np.uint8), ((1, 1), (2, 3)))[None], 1).rows
    assert rows[:, 0].tolist() == [0] * 11 + [1] * 14
    expected = [*plain_columns(ink, enclosed, 16), *plain_columns(ink.T, enclosed.T, 16)]
    np.testing.assert_allclose(abs(rows[:, 1:]), np.abs(expected), atol=1e-5)


def test_slant_is_corrected():
    upright = np.pad(draw("01", np.random.default_rng(0), 60), 30)
    slanted = np.array([np.roll(row, y // 2 - 30) for y, row in enumerate(upright)])
    for deskew in (True, False):
        first, second = ScanLines(deskew=deskew).extract([upright, slanted])
        assert (abs(first[:3, 33].sum() - second[:3, 33].sum()) < 0.5) == deskew


def test_the_codebook_finds_its_clusters_and_the_nearest_centre():
    rng = np.random.default_rng(0)
    vectors = (rng.normal(0, 0.1, (5000, 3)) + 5 * rng.integers(2, size=(5000, 1))).astype("f4")
    np.testing.assert_allclose(
        np.sort(fit_codebook(vectors, 2, rng), axis=0), [[0] * 3, [5] * 3], atol=0.02
    )
    centres = rng.normal(2, 3, (37, 3)).astype("f4")
    expected = ((vectors[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)
    np.testing.assert_array_equal(nearest(vectors, centres), expected)
    assert np.isfinite(fit_codebook(vectors[:3], 8, rng)).all()
