from collections import Counter

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.feats.batch import PackedImages
from hwrkit.feats.characters.chain_codes import ChainCodes
from hwrkit.feats.cleaning._render import render
from hwrkit.feats.cleaning.conversion import as_images, as_ink
from hwrkit.io.given import as_sample, checked_batches
from hwrkit.io.samples import Ink, PackedInk

from helpers import ODD_INK

STEPS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])


def contours(bitmap):
    canvases = PackedImages.of([255 * np.array(bitmap, np.uint8)])
    return "".join(map(str, ChainCodes(("static",)).coder.codes(None, canvases, 1).rows[:, 1]))


def test_the_pen_gives_a_symbol_for_each_unit_of_its_path():
    ink = Ink([[(0, 0), (30, 0), (30, 30)], [(0, 30), (0, 30), (0, 15)]])
    [codes] = ChainCodes(("dynamic",), dynamic_size=4, zones=2).extract([ink])
    assert "".join(map(str, codes[:, 1])) == "00002222888866"
    assert "".join(map(str, codes[:, 2])) == "01111333332222"


def test_the_pen_agrees_with_interpolation():
    points = np.random.default_rng(0).normal(size=(40, 2)).cumsum(axis=0)
    path = points @ [1, 1j] * 30 / np.ptp(points, axis=0).max()
    lengths = np.r_[0, abs(np.diff(path)).cumsum()]
    marks = np.interp(np.arange(lengths[-1]), lengths, path)
    expected = np.rint(np.angle(np.diff(marks)) * 4 / np.pi) % 8
    np.testing.assert_array_equal(
        ChainCodes(("dynamic",)).extract([Ink([points])]).rows[:, 1], expected
    )


def test_contours_of_a_ring_a_dot_and_nothing():
    assert contours([[1, 1, 1], [1, 0, 1], [1, 1, 1]]) == "002244668" + "53178"
    assert contours([[0, 1]]) == contours([[0]]) == "8"


def test_every_contour_closes_and_is_followed_once():
    ndimage = pytest.importorskip("scipy.ndimage")
    for seed in range(50):
        bitmap = np.random.default_rng(seed).random((12, 12)) < 0.55
        blobs, spaces = (
            ndimage.label(bitmap, np.ones((3, 3)))[1],
            ndimage.label(~np.pad(bitmap, 1))[1],
        )
        *loops, _ = contours(bitmap).split("8")
        assert len(loops) == blobs + spaces - 1
        assert not any(STEPS[[*map(int, loop)]].sum(axis=0).any() for loop in loops)


def test_a_drawn_line_is_as_wide_as_the_pen():
    [canvas] = render(as_ink([Ink([[(0, 0), (3, 4)]])]), 40, 5, 4, 1, 1).unpacked()
    y, x = np.indices(canvas.shape) - 24.5
    along = np.clip(0.6 * x + 0.8 * y, -25, 25)
    expected = np.clip(2.5 - np.hypot(x - 0.6 * along, y - 0.8 * along), 0, 1)
    np.testing.assert_allclose(canvas / 255, expected, atol=0.005)


def test_a_scan_gives_the_codes_of_its_ink_in_any_batch():
    ink = Ink([[(0, 0), (9, 0), (0, 12), (9, 12)]])
    [scan], front_end = as_images([ink]).unpacked(), ChainCodes(("static",))
    drawn, scanned, again = (
        Counter(codes[:, 1].tolist()) for codes in front_end.extract([ink, 255 - scan, ink])
    )
    assert drawn == again == Counter(front_end.extract([ink]).rows[:, 1].tolist())
    assert (drawn - scanned).total() < 0.1 * drawn.total()
    with pytest.raises(HwrkitError, match="an image has no strokes"):
        ChainCodes().extract([scan])


def test_strokes_that_are_packed_at_once_give_the_same_codes():
    samples = [list(strokes) for strokes in np.random.default_rng(0).random((5, 2, 7, 2))]
    [packed], [one_by_one] = checked_batches(samples), checked_batches(iter(samples))
    assert isinstance(packed, PackedInk)
    np.testing.assert_array_equal(
        ChainCodes().extract(packed).rows, ChainCodes().extract(one_by_one).rows
    )
    np.testing.assert_array_equal(
        [ink.points for ink in packed], [ink.points for ink in one_by_one]
    )
    samples[3][1][2, 0] = np.nan
    with pytest.raises(HwrkitError, match="sample 3: a stroke holds NaN"):
        list(checked_batches(samples))


def test_odd_ink_has_both_streams():
    front_end = ChainCodes(keep_aspect=0, zones=3)
    for codes in front_end.extract([*map(as_sample, ODD_INK)]):
        front_end.layout.check(codes)
        assert 2 <= len(codes) < 5000


@pytest.mark.parametrize("strokes", [[[(0, np.nan)]], [[(1,)]], [[(1, 2)], "ab"], [[(1, 2), (3,)]]])
def test_bad_strokes_are_refused(strokes):
    with pytest.raises(HwrkitError, match="stroke"):
        as_sample(strokes)


@pytest.mark.parametrize("size", [9, 28, 128])
def test_ink_gets_the_contours_of_its_drawn_image(size):
    front_end = ChainCodes(("static",), static_size=size, zones=3)
    inks = [Ink(strokes) for strokes in np.random.default_rng(0).random((20, 3, 4, 2))]
    drawn = front_end.extract([*inks, np.eye(9, dtype=np.uint8)])  # an image has all drawn in grey
    pairs = zip(front_end.extract(inks), drawn, strict=False)
    assert sum(np.array_equal(*pair) for pair in pairs) >= 19
