import numpy as np
import pytest

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.characters._pixels import scale_images
from hwrkit.feats.characters.pixels import Pixels

from helpers import draw

IMAGE = np.pad(np.random.default_rng(0).integers(256, size=(24, 24), dtype=np.uint8), 2)


def scaled(image, size, deskew=False, area=False):
    return scale_images(PackedImages.of([image]), size, deskew, area, 1)[0]


@pytest.mark.parametrize("size", [16, 20, 28, 40])
def test_nearest_takes_the_rounded_pixel(size):
    index = np.minimum(np.floor(28 * np.arange(size) / size + 0.5).astype(int), 27)
    np.testing.assert_array_equal(scaled(IMAGE, size), IMAGE[np.ix_(index, index)])


@pytest.mark.parametrize("size", [14, 16, 31])
def test_area_takes_the_mean(size):
    fine = np.kron(IMAGE, np.ones((size, size)))
    expected = fine.reshape(size, 28, size, 28).mean(axis=(1, 3))
    np.testing.assert_allclose(scaled(IMAGE, size, area=True), expected, atol=0.501)


def test_deskewing_matches_scipy():
    ndimage = pytest.importorskip("scipy.ndimage")
    image = draw("a b", np.random.default_rng(0))
    places = np.indices(image.shape).reshape(2, -1)
    centre = np.average(places, axis=1, weights=image.ravel())
    covariance = np.cov(places, aweights=image.ravel())
    shear = np.array([[1, 0], [covariance[0, 1] / covariance[0, 0], 1]])
    expected = ndimage.affine_transform(
        image.astype(float), shear, centre - shear @ [13.5, 13.5], order=1, mode="grid-constant"
    )
    np.testing.assert_allclose(scaled(image, 28, deskew=True), expected, atol=0.501)


def test_a_symbol_counts_the_thresholds_that_a_pixel_exceeds():
    found = Pixels(clean=False, deskew=False, size=28, threshold=(49, 128)).extract([IMAGE]).rows
    np.testing.assert_array_equal(found, (IMAGE > 49).astype(int) + (IMAGE > 128))


def test_polarity_and_aspect_are_kept_apart_from_the_shape():
    np.testing.assert_array_equal(scaled(255 - IMAGE, 16, True), scaled(IMAGE, 16, True))
    np.testing.assert_array_equal(scaled(IMAGE[:, 1:-1], 28), IMAGE)
