import numpy as np
import pytest

import hwrkit

from helpers import ODD_INK, drawn_records


@pytest.fixture(scope="module")
def model():
    records = list(drawn_records(30, 0, as_ink=True))
    settings = {"training.distort.copies": 0, "model.length": 3}
    return hwrkit.train([r.sample for r in records], [r.label for r in records], "ntuple", settings)


def test_one_call_gives_what_a_batch_does(model):
    rng = np.random.default_rng(0)
    scribbles = [list(99 * rng.random((rng.integers(1, 4), 5, 2))) for _ in range(200)]
    scribbles += [[stroke.astype(np.int16) for stroke in each] for each in scribbles[:20]]
    scribbles += [[stroke[::-1, ::-1] for stroke in each] for each in scribbles[:20]]
    assert sum(model.trained._shortcut(each) is not None for each in scribbles) > 200
    tapped = [[*each, np.array([[999.0, 999]])] for each in scribbles[:20]]
    odd = [[np.array(stroke, float).reshape(-1, 2) for stroke in each] for each in ODD_INK]
    samples = [*scribbles, *tapped, *odd]
    expected = [model.labels[best] for best in model.scores(iter(samples)).argmax(axis=1)]
    assert len(set(expected)) == 3
    assert [model.predict([sample])[0] for sample in samples] == expected


def test_a_bad_point_is_still_refused(model):
    with pytest.raises(hwrkit.HwrkitError, match="sample 0: a stroke holds NaN"):
        model.predict([[np.array([[0, 1], [np.nan, 2]])]])
