import numpy as np
import pytest

from hwrkit.feats._warp import warp_images, warp_ink
from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning.conversion import as_ink
from hwrkit.feats.distortions import Distortion, distorted
from hwrkit.io.samples import Ink

from helpers import draw

RNG = np.random.default_rng(0)
FIELD, IMAGE = RNG.uniform(-0.1, 0.1, (1, 5, 5, 2)).astype("f4"), draw("01", RNG, 30)
STILL = {"rotate": 0, "shear": 0, "stretch": 0, "elastic": 0}


def test_the_kernels_agree_with_scipy():
    ndimage = pytest.importorskip("scipy.ndimage")

    def moves(y, x):
        return [
            ndimage.map_coordinates(FIELD[0, ..., axis], [4 * y, 4 * x], order=1) for axis in (1, 0)
        ]

    places = np.indices(IMAGE.shape)
    expected = ndimage.map_coordinates(
        IMAGE.astype(float), places + 30 * np.array(moves(*places / 30)), order=1
    )
    np.testing.assert_allclose(
        warp_images(PackedImages.of([IMAGE]), FIELD, 0, 1).unpacked()[0], expected, atol=0.51
    )
    points = np.vstack([RNG.random((9, 2)), [0, 0], [1, 1]])
    expected = points + np.transpose(moves(*points.T[::-1])[::-1])
    np.testing.assert_allclose(warp_ink(as_ink([Ink([points])]), FIELD)[:, :2], expected, atol=1e-6)


def test_a_distortion_depends_on_the_seed_and_the_key_alone():
    def made(keys, seed):
        return distorted([IMAGE] * len(keys), keys, Distortion(), seed, 0.1)

    a, b = made(["a", "b"], "0")
    np.testing.assert_array_equal(made(["b"], "0")[0], b)
    assert (a != b).any()
    assert (made(["a"], "1")[0] != a).any()


def test_strokes_are_reversed_and_reordered():
    ink = Ink([[(0, 0), (1, 0)], [(0, 1), (1, 1)]])
    [changed] = distorted([ink], ["a"], Distortion(**STILL, reverse=1, reorder=1), "0", 0)
    np.testing.assert_allclose(changed.points[:, :2], ink.points[::-1, :2])


def test_strokes_can_be_shuffled_and_joined():
    ink, keys = Ink([[(0, row), (4, row)] for row in range(5)]), [*map(str, range(300))]
    shuffled = distorted([ink] * 300, keys, Distortion(**STILL, shuffle=1), "0", 0)
    orders = {tuple(np.rint(4 * copy.points[::2, 1])) for copy in shuffled}
    assert len(orders) > 100
    assert all(sorted(order) == [0, 1, 2, 3, 4] for order in orders)
    joined = distorted([ink] * 300, keys, Distortion(**STILL, join=1), "0", 0)
    assert {len(copy.strokes) for copy in joined} == {1, 2, 3, 4, 5}
    assert all(np.allclose(4 * copy.points[:, :2], ink.points[:, :2]) for copy in joined)
