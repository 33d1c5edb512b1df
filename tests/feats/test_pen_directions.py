import numpy as np
import pytest
import scipy.linalg

from hwrkit import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.dfe import tuned_projection
from hwrkit.feats.ink.pen_directions import PenDirections, PenSteps
from hwrkit.feats.pca import Projection
from hwrkit.io.samples import Ink

from helpers import ODD_INK

STROKES = list(np.random.default_rng(0).random((4, 5, 2)))


def maps_of(strokes, **options):
    """(columns, rows, planes), without the root."""
    front_end = PenDirections(window=1, **options)
    return front_end.extract([Ink(strokes)]).rows.reshape(front_end.cells, front_end.cells, -1) ** 2


def plain_maps(strokes, normalise, lift, cells=8, blur=0.55):
    """From the formulas, with a hundred points on each move and no grid between."""
    points = Ink(strokes).points
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    xy = (points[:, :2] - (low + high) / 2) / (high - low).max() + 0.5
    shares = (np.arange(100)[:, None, None] + 0.5) / 100
    places = (xy[:-1] + shares * np.diff(xy, axis=0)).reshape(-1, 2)
    moves, is_lift = np.tile(np.diff(xy, axis=0) / 100, (100, 1)), np.tile(points[1:, 2], 100)
    mass = np.hypot(*moves.T) * (1 - is_lift)
    mapped, slopes, spreads = np.zeros_like(places), np.zeros_like(places), np.zeros(2)
    for axis in range(2):
        along, across = places[:, axis], places[:, 1 - axis]
        middle = np.average(across, weights=mass)
        outer = [(middle - across).clip(0) / middle, (across - middle).clip(0) / (1 - middle)]
        outer = 0.75 * np.array(outer) if normalise == "pseudo_2d" else np.zeros((0, len(mass)))
        for strip in [*outer, 1 - outer.sum(axis=0)]:
            gaps = along - np.average(along, weights=mass * strip)
            spreads[axis] += mass * strip @ gaps**2
            for side in [gaps > 0, gaps <= 0] if normalise != "moments" else [gaps == gaps]:
                slope = 0.25 / np.sqrt(np.average(gaps**2, weights=mass * strip * side))
                mapped[:, axis] += strip * side * slope * gaps
                slopes[:, axis] += strip * side * slope
    sides = 0.88 * np.sqrt(np.sin(np.pi / 2 * np.sqrt(spreads / spreads.max())))
    lengths = cells * np.hypot(*(sides * slopes * moves).T) * np.where(is_lift, lift, 1)
    angles = np.arctan2(moves[:, 1], moves[:, 0])[:, None] - np.arange(8) * np.pi / 4
    planes = np.sin((np.pi / 4 - abs(np.angle(np.exp(1j * angles)))).clip(0)) / np.sin(np.pi / 4)
    centres = ((0.5 + sides * mapped) * cells).clip(1 / 6, cells - 1 / 6)
    x, y = np.exp(-(((centres.T[..., None] - np.arange(cells) - 0.5) / blur) ** 2) / 2)
    return np.einsum("n,nx,ny,nd->xyd", lengths, x, y, planes)


@pytest.mark.parametrize("normalise", ["moments", "bimoments", "pseudo_2d"])
def test_the_kernel_follows_the_formulas(normalise):
    found = maps_of(STROKES, normalise=normalise, lift=0.3)
    expected = plain_maps(STROKES, normalise, 0.3)
    assert np.linalg.norm(found - expected) < 0.04 * np.linalg.norm(expected)


def test_units_and_place_do_not_matter():
    moved = [5000 + 731 * stroke for stroke in STROKES]
    np.testing.assert_allclose(maps_of(moved), maps_of(STROKES), atol=1e-3)


def test_lifts_are_weaker_strokes_and_alone_depend_on_the_order():
    apart = maps_of(STROKES, lifts_apart=True)
    backwards = maps_of(STROKES[::-1], lifts_apart=True)
    np.testing.assert_allclose(apart[..., :8], backwards[..., :8], atol=1e-3)
    np.testing.assert_allclose(apart[..., :8] + apart[..., 8:], maps_of(STROKES), atol=1e-3)
    assert abs(apart[..., 8:] - backwards[..., 8:]).max() > 0.1


def test_a_window_holds_its_cells():
    windows = PenDirections(window=3, shift=2).extract([Ink(STROKES)]).rows.reshape(3, 3, 3, 3, 8)
    np.testing.assert_allclose(windows[2, 1] ** 2, maps_of(STROKES)[4:7, 2:5], atol=1e-5)


def test_odd_ink_gives_small_finite_values_and_an_image_is_refused():
    assert PenDirections().extract([Ink(strokes) for strokes in ODD_INK]).rows.max() < 100
    with pytest.raises(HwrkitError, match="an image has no strokes"):
        PenDirections().extract([np.zeros((9, 9), np.uint8)])


def test_lda_finds_the_directions_of_the_generalised_eigenproblem():
    rng = np.random.default_rng(0)
    mixing, means = np.eye(6) + 0.2 * rng.normal(size=(6, 6)), rng.normal(size=(9, 6))
    classes = (means[:, None] * [1, 1, 0, 0, 0, 0] + rng.normal(size=(9, 900, 6))) @ mixing
    projection = Projection.fit_lda(map(Batch.of_equal, classes[:, :, None]), 1, 2, None)
    within = np.mean([np.cov(rows.T) for rows in classes], axis=0)
    expected = scipy.linalg.eigh(np.cov(classes.mean(axis=1).T), within)[1][:, -2:]
    assert scipy.linalg.subspace_angles(projection.matrix, expected).max() < 0.05
    np.testing.assert_allclose(
        projection.matrix.T @ within @ projection.matrix, np.eye(2), atol=0.05
    )


def test_tuning_turns_the_projection_to_the_classes_that_are_confused():
    """The first feature parts two groups widely. Only the second parts the classes in each."""
    rng = np.random.default_rng(0)
    means = np.array([[-30, -3], [-30, 3], [30, -3], [30, 3]], np.float32)
    classes = rng.integers(4, size=(400, 64))
    vectors = (means[classes] + rng.normal(size=(400, 64, 2))).astype(np.float32)
    [[first], [second]] = tuned_projection(means, 1, zip(vectors, classes, strict=True), 400)
    assert abs(second) > 0.2 * abs(first)


def test_steps_follow_the_path_at_an_even_pace():
    cross = Ink([[(0, 5), (10, 5)], [(5, 0), (5, 10)]])
    rows = PenSteps("moments", lift=1, steps=27).extract([cross]).rows
    x, y, _, is_up = rows[:, :4].T
    assert rows[:, 4:].argmax(axis=1).tolist() == [0] * 10 + [8 + 5] * 7 + [2] * 10
    np.testing.assert_allclose(is_up.mean(), 0.5**0.5 / (2 + 0.5**0.5), atol=1e-3)
    assert (np.diff(x[:9]) > 0).all()
    np.testing.assert_allclose([y[:9], x[-9:]], 0, atol=1e-3)
    assert abs(PenSteps().extract([Ink(strokes) for strokes in ODD_INK]).rows).max() < 4
