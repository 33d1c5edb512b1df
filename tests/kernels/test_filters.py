import subprocess
import sys

import numpy as np
import pytest
from scipy import ndimage

from hwrkit.kernels._filters import label
from hwrkit.kernels.filters import box_mean, gaussian, quantile, running

from helpers import ROOT

VALUES = np.random.default_rng(0).random((7, 300), np.float32)
MODES = {"constant": "constant", "edge": "nearest", "symmetric": "reflect"}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("axis", [0, 1])
def test_filters_agree_with_scipy(mode, axis):
    for order in range(3):
        expected = ndimage.gaussian_filter1d(VALUES, 2.5, axis, order, mode=MODES[mode])
        np.testing.assert_allclose(gaussian(VALUES, 2.5, axis, mode, order), expected, atol=1e-6)
    expected = ndimage.uniform_filter(VALUES, 5, mode=MODES[mode])
    np.testing.assert_allclose(box_mean(VALUES, 5, mode), expected, atol=1e-6)
    expected = ndimage.minimum_filter1d(VALUES, 6, axis, mode=MODES[mode])
    assert (running(np.minimum, VALUES, 6, axis, mode) == expected).all()


@pytest.mark.parametrize("joins_corners", [False, True])
def test_labels_agree_with_scipy(joins_corners):
    expected, _ = ndimage.label(VALUES > 0.6, np.ones((3, 3)) if joins_corners else None)
    labels, boxes = label(VALUES > 0.6, joins_corners)
    assert (labels == expected).all()
    assert [np.s_[t:b, x:r] for t, x, b, r in boxes] == ndimage.find_objects(expected)


def test_a_page_is_read_without_the_slow_imports():
    script = "import sys, hwrkit; hwrkit.read(sys.argv[1]); print(*sys.modules)"
    page = ROOT / "egs/samples/page.png"
    modules = subprocess.check_output([sys.executable, "-P", "-c", script, page], text=True)
    slow = {"scipy", "torch", "kaldiio", "matplotlib", "numpy.ma", "statistics"}
    assert not slow & set(modules.split())


@pytest.mark.parametrize("size", [1, 2, 7, 100])
@pytest.mark.parametrize("share", [0, 0.3, 0.5, 1])
def test_a_quantile_is_numpys(size, share):
    values = np.random.default_rng(size).integers(0, 256, (size, 3), np.uint8)
    assert quantile(values, share) == pytest.approx(np.quantile(values, share))
