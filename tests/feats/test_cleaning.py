import numpy as np
import pytest
from PIL import Image

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.characters._normalise import moment_canvases
from hwrkit.feats.cleaning.images import cleaned
from hwrkit.io.images import decode_image

from helpers import draw
from image_forms import LOSSLESS, NOISY, photographed, saved

SCAN = 255 - np.pad(draw("a b", np.random.default_rng(0), 48), 40)


def normalised(data):
    images = cleaned(PackedImages.of([decode_image(data, "image")]))
    return moment_canvases(images, 32, (2, 2), False, 0.3, 1).pixels / 255


@pytest.mark.parametrize("form", LOSSLESS)
def test_a_lossless_form_comes_out_the_same(form):
    np.testing.assert_allclose(normalised(LOSSLESS[form](SCAN)), normalised(saved(SCAN)), atol=0.01)


@pytest.mark.parametrize("form", NOISY)
def test_a_noisy_form_comes_out_alike(form):
    assert abs(normalised(NOISY[form](SCAN)) - normalised(saved(SCAN))).mean() < 0.04


def test_a_photo_of_12_megapixels():
    photo = photographed(np.asarray(Image.fromarray(SCAN[16:112]).resize((4000, 3000))))
    assert abs(normalised(saved(photo, "JPEG")) - normalised(saved(SCAN))).mean() < 0.04


def test_the_dot_of_an_i_stays_and_a_far_one_goes():
    image = np.zeros((200, 200), np.uint8)
    image[100:140, 100:105] = image[88:93, 100:105] = image[5:10, 5:10] = image[120, 110] = 100
    [result] = cleaned(PackedImages.of([image])).unpacked()
    np.testing.assert_array_equal(result, np.pad((image[88:140, 100:105] > 0) * 255, 2))
