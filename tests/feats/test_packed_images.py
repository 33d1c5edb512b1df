import numpy as np
import pytest

from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning._specks import cut_out


def pictures(*shapes):
    rng = np.random.default_rng(len(shapes))
    return [rng.integers(0, 256, shape, np.uint8) for shape in shapes]


@pytest.mark.parametrize("indices", [[0], [3], [2, 1], [3, 0, 1, 2]])
def test_replacing_some_equals_packing_anew(indices):
    images = pictures((3, 4), (5, 2), (1, 1), (6, 6))
    changes = dict(zip(indices, pictures(*[(2, 7)] * len(indices)), strict=True))
    expected = PackedImages.of([changes.get(i, image) for i, image in enumerate(images)])
    np.testing.assert_equal(PackedImages.of(images).replaced(changes), expected)


@pytest.mark.parametrize(
    "damage",
    [
        {"pixels": np.zeros(21, np.uint8)},
        {"starts": np.array([0, 22])},
        {"starts": np.array([0, 11, 22])},
        {"starts": np.zeros(0, np.int64)},
        {"shapes": np.array([[-3, -4], [5, 2]], np.int32)},
        {"shapes": np.array([[12], [10]], np.int32)},
    ],
)
def test_a_kernel_refuses_shapes_that_do_not_match_the_pixels(damage):
    images = PackedImages.of(pictures((3, 4), (5, 2)))
    assert len(cut_out(images, 0, 1).shapes) == 2
    with pytest.raises(ValueError, match="do not match"):
        cut_out(images._replace(**damage), 0, 1)
