import tracemalloc

import numpy as np
import pytest
from PIL import Image

from hwrkit.document.lighting import PAPER, evenly_lit, shade_of_paper


def shaded(height, width):
    down, across = np.ogrid[:height, :width]
    return (150 + 50 * np.sin(down / 40) + 50 * np.cos(across / 70)).astype(np.uint8)


@pytest.mark.parametrize("size", [(1, 1), (3, 900), (431, 77), (1500, 1100)])
def test_a_page_is_divided_by_its_shade_as_pillow_enlarges_that(size):
    image = shaded(*size)
    gain = Image.fromarray(PAPER / shade_of_paper(image))
    expected = np.minimum(image * np.asarray(gain.resize(size[::-1], Image.BILINEAR)), 255)
    assert abs(evenly_lit(image) - expected).max() < 1.01


def test_a_large_page_takes_no_floats_of_its_size():
    image = shaded(5000, 3000)
    tracemalloc.start()
    evenly_lit(image)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3 * image.size


def test_the_noise_on_a_dark_desk_stays_faint():
    image = np.full((600, 800), 230.0)
    image[:, 500:], image[100:104, 100:400] = 25, 40
    image = (image + np.random.default_rng(0).normal(0, 3, image.shape)).astype(np.uint8)
    plain, calm = evenly_lit(image), evenly_lit(image, deepest_shadow=0.4)
    assert calm[:, 550:].std() < 9 < 20 < plain[:, 550:].std()
    assert calm[:, 550:].mean() > 0.95 * PAPER
    assert (calm[:, :480] == plain[:, :480]).all()
