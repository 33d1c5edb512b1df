"""The front end for lines of ink does not depend on the device."""

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.feats.ink._ink_frames import describe, resample
from hwrkit.feats.ink._ink_geometry import normalise
from hwrkit.feats.ink.ink_lines import InkPath
from hwrkit.feats.lines.image_lines import LinePixels
from hwrkit.io.samples import Ink

from helpers import ODD_INK
from toy_ink import written

STROKES, _ = written("life file feel elf", np.random.default_rng(0))


def path_of(strokes):
    """The pen-down places, from their middle, as complex numbers."""
    rows = resample(normalise(Ink(strokes).points), 0.1)
    places = rows[rows[:, 2] > 0, :2] @ (1, 1j)
    return places - (places.real.min() + places.real.max()) / 2


def with_spike(strokes):
    return [*strokes[:4], np.insert(strokes[4], 5, (9e4, -3e4), axis=0), *strokes[5:]]


def turned(stroke):
    return stroke @ [[np.cos(0.2), np.sin(0.2)], [-np.sin(0.2), np.cos(0.2)]]


@pytest.mark.parametrize(
    ("change", "tolerance"),
    [
        (lambda strokes: [1e-5 * each + 7 for each in strokes], 1e-6),
        (lambda strokes: [np.repeat(each, 5, axis=0) for each in strokes], 0.2),
        (lambda strokes: [each[::4] for each in strokes], 0.3),
        (lambda strokes: [*map(turned, strokes)], 0.3),
        (with_spike, 0.3),
        (lambda strokes: [[(500, 5000)], *strokes, [(-9000, 50)]], 0.3),
    ],
    ids=["units", "rests", "rate", "slope", "spike", "taps"],
)
def test_the_same_writing_gives_the_same_path(change, tolerance):
    distances = abs(path_of(STROKES)[:, None] - path_of(change(STROKES)))
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < tolerance


def test_the_spread_is_the_unit():
    path = path_of(STROKES)
    rises = abs(np.diff(path.imag)) * (abs(np.diff(path)) < 0.2)
    assert np.average(abs(path.imag[1:]), weights=rises) == pytest.approx(1, abs=0.05)


def test_a_dot_that_comes_last_goes_back_to_its_letter():
    dot_last = [*STROKES[:2], *STROKES[3:], STROKES[2]]
    places = normalise(Ink(dot_last).points)
    (place,) = np.flatnonzero(places[:, 3] == sum(map(len, dot_last)) - 1)
    assert abs(places[place - 1, 0] - places[place, 0]) < 1
    assert places[place : place + 2, 2].all()


def test_it_does_not_matter_when_the_dots_and_bars_are_written():
    late = sorted(STROKES, key=lambda stroke: np.ptp(stroke[:, 1]) < 15)
    assert path_of(late) == pytest.approx(path_of(STROKES), abs=1e-6)


def test_resampling_and_describing_against_numpy():
    places = normalise(Ink(STROKES).points)
    rows, expected = resample(places, 0.7), []
    for stroke in np.split(places[:, :2] @ (1, 1j), np.flatnonzero(places[:, 2])[1:]):
        if expected:
            count = min(int(abs(stroke[0] - expected[-1]) / 1.05 + 1), 8)
            expected += [*np.linspace(expected[-1], stroke[0], count + 2)[1:-1]]
        lengths = np.append(0, np.cumsum(abs(np.diff(stroke))))
        steps = np.linspace(0, lengths[-1], round(lengths[-1] / 0.7) + 1)
        expected += [*np.interp(steps, lengths, stroke)]
    assert rows[:, :2] @ (1, 1j) == pytest.approx(np.array(expected), abs=1e-6)
    features, (x, y, down, _) = describe(rows, 0.7), rows.T
    moves = np.diff(rows[:, :2], axis=0) / 0.7
    assert features[1:, :3] == pytest.approx(
        np.column_stack([down[1:], moves.clip(-3, 3)]), 1e-4, 1e-5
    )
    columns = np.maximum(1 - abs(x[:, None] / 0.8 - np.arange(-200, 200)), 0)
    zones = np.maximum(1 - abs(y.clip(-4.5, 4.5)[:, None] + 4.5 - np.arange(10)), 0)
    ink = columns @ columns.T @ (down[:, None] * zones)
    assert features[:, 5:] == pytest.approx(1.5 * ink / (ink + 0.7), abs=1e-4)


@pytest.mark.parametrize("front_end", [InkPath(), LinePixels()])
def test_odd_ink_gives_finite_features(front_end):
    odd = [*ODD_INK[:-1], [[(0, 0), (1, 1), (2, 0), (1e14, 3)]], [[(0, 0), (9, 0)]] * 3]
    odd += [[*STROKES, [(1e15, 0), (1e15, 100)]], [np.random.default_rng(0).random((2000, 2))]]
    features = front_end.extract([*map(Ink, odd)])
    assert np.isfinite(features.rows).all()
    assert features.lengths[:4].tolist() == [1] * 4
    assert features.lengths.max() < 100_000


def test_rows_grow_as_the_ink_does():
    long = [stroke + np.array([1500 * copy, 0]) for copy in range(10) for stroke in STROKES]
    short, longer = InkPath().extract([Ink(STROKES), Ink(long)]).lengths
    assert longer == pytest.approx(10 * short, rel=0.05)
    with pytest.raises(HwrkitError, match="limit is 200,000"):
        InkPath().extract([Ink([np.zeros((200_001, 2))])])


def test_excerpts_are_whole_words_and_letters():
    rng = np.random.default_rng(0)
    strokes, words = written("fell elf", rng)
    for _ in range(5):
        (word, text), (_, letter) = InkPath().excerpts(Ink(strokes), "fell elf", rng)
        assert len(word.strokes) == words.count(["fell", "elf"].index(text))
        assert letter in text
