import numpy as np
import pytest

from hwrkit.feats.batch import Batch, PackedImages
from hwrkit.feats.characters._directions import DirectionWindows
from hwrkit.feats.characters.gradients import Gradients
from hwrkit.feats.pca import Projection
from hwrkit.system.config import read_system

from helpers import ROOT, draw

LETTER = draw("a b", np.random.default_rng(0), 60)


def plain_windows(canvas, window, shift, cell, blur):
    padded = np.pad(canvas / (4 * 255), 1)
    smooth_down = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    smooth_across = padded[:, :-2] + 2 * padded[:, 1:-1] + padded[:, 2:]
    gradient = (
        smooth_down[:, 2:] - smooth_down[:, :-2] + 1j * (smooth_across[2:] - smooth_across[:-2])
    )
    # By the sine rule, in the parallelogram of the two nearest directions.
    apart = abs(np.angle(gradient[..., None] / np.exp(1j * np.pi / 4 * np.arange(8))))
    planes = abs(gradient)[..., None] * np.sin(np.maximum(np.pi / 4 - apart, 0)) * 2**0.5
    reach = cell / 2 + max(np.ceil(2.5 * blur * cell - cell / 2), 0)

    def weights(start, length):
        gaps = np.arange(-99, length + 99) - start - (cell - 1) / 2
        taps = np.exp(-0.5 * (gaps / (blur * cell)) ** 2) * (abs(gaps) < reach)
        return (taps / taps.sum())[99:-99]

    height, width = canvas.shape
    return [
        np.ravel(
            [
                weights(left + x, width) @ np.tensordot(weights(top + y, height), planes, 1)
                for x in range(0, window[1], cell)
                for y in range(0, window[0], cell)
            ]
        )
        for left in range(0, width - window[1] + 1, shift[1])
        for top in range(0, height - window[0] + 1, shift[0])
    ]


@pytest.mark.parametrize(
    "geometry", [((8, 12), (2, 3), 4, 0.45), ((3, 3), (5, 1), 1, 1), ((15, 5), (5, 5), 5, 0.1)]
)
def test_directions_agree_with_trigonometry(geometry):
    rng = np.random.default_rng(0)
    canvases = [
        rng.integers(256, size=shape, dtype=np.uint8) for shape in [(21, 35), (15, 12), (16, 16)]
    ]
    features = DirectionWindows(*geometry, True).extract(PackedImages.of(canvases), 2)
    for canvas, found in zip(canvases, features, strict=True):
        np.testing.assert_allclose(found**2, plain_windows(canvas, *geometry), atol=1e-5)


def test_the_papers_sizes():
    bar = np.zeros((50, 90), np.uint8)
    bar[10:40, 20:65] = 200
    for system, rows, dim in [("hmm2d_paper", 9, 128), ("hmm1d_1x5", 1, 256)]:
        front_end = read_system(ROOT / f"egs/casia50/conf/{system}.yaml").front_end
        [canvas], margin = front_end.canvases([bar]).unpacked(), front_end.margin_across
        assert canvas.shape == (80, 90 + 2 * margin)
        assert canvas[11:69, margin + 1 : margin + 89].min() == 255
        assert not canvas[:9].any()
        assert front_end.extract([bar]).rows.shape == (rows * ((50 + 2 * margin) // 3 + 1), dim)


def test_otsu_parts_ink_from_grainy_paper():
    grain = np.random.default_rng(0).integers(0, 40, LETTER.shape)
    scan = (200 - LETTER // 3 - grain).astype(np.uint8)
    clean, noisy = Gradients(normalise="otsu").canvases([LETTER, scan]).unpacked()
    np.testing.assert_array_equal(noisy, clean)


def test_moments_undo_place_size_slant_and_contrast():
    slanted = np.array([np.roll(row, y // 3) for y, row in enumerate(np.pad(LETTER, 30))])
    forms = [LETTER, np.pad(LETTER, ((3, 40), (70, 0))), LETTER.repeat(3, 0).repeat(3, 1)]
    forms += [slanted, 220 - LETTER // 4]
    front_end = Gradients(deskew=True, keep_aspect=0)
    first, *others = (canvas / 255 for canvas in front_end.canvases(forms).unpacked())
    assert max(abs(other - first).mean() for other in others) < 0.03
    for profile in (first.sum(axis=0), first.sum(axis=1)):
        places = np.arange(len(profile)) - (len(profile) - 1) / 2
        assert np.average(places**2, weights=profile) ** 0.5 == pytest.approx(
            front_end.size / 4, rel=0.02
        )


def test_pca_whitens_the_strongest_directions_and_survives_a_constant():
    rng = np.random.default_rng(0)
    rows = (rng.normal(size=(5000, 5)) * [0.1, 3, 0, 2, 1] + 4).astype("f4")
    batch = Batch(rows, np.array([0, len(rows)]))
    projected = Projection.fit([batch], 3).apply(batch).rows
    np.testing.assert_allclose(np.cov(projected.T), np.eye(3), atol=1e-2)
    np.testing.assert_allclose(projected, (rows[:, [1, 3, 4]] - 4) / [3, 2, 1], atol=0.25)
    assert abs(Projection.fit([batch], 5).apply(batch).rows[:, 4]).max() < 1e-2
