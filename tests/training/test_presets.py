"""From one's own samples to a model: the train program, Python, and scikit-learn."""

import pickle
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hwrkit

from helpers import drawn_records, image_bytes, read_records, write

_, IMAGES, LABELS, _ = zip(*drawn_records(45, 0), strict=True)
_, INK, _, _ = zip(*drawn_records(45, 0, as_ink=True), strict=True)


def test_five_images_a_class_from_a_wrapped_zip(run):
    for index in range(15):
        write(f"my set/{LABELS[index]}/{index}.png", image_bytes(255 - IMAGES[index]))
    write("my set/.DS_Store", "x")
    assert "expected accuracy: 100.0% (95% interval 43.9%" in run(
        "train", shutil.make_archive("s", "zip", ".", "my set"), "a.mdl"
    )
    assert run("recognize", "a.mdl", write("x.png", image_bytes(IMAGES[16]))).startswith(
        "x.png\ta b\t"
    )
    assert "is not a model" in run.refuses("train", "my set", "s.zip")
    assert "Did you mean images?" in run.attempt("train", "--preset=image", "my set", "a.mdl").err
    assert "every sample has the label" in run.attempt("train", "--only=01", "my set", "a.mdl").err


def test_the_ink_preset_reads_any_direction_and_sampling_rate():
    model = hwrkit.train(INK[:15], LABELS[:15])
    backwards = [
        [np.repeat(stroke[::-1], 3, axis=0) * 1e-4 for stroke in ink.strokes[::-1]]
        for ink in INK[15:]
    ]
    assert model.predict(backwards) == list(LABELS[15:])


def test_one_model_serves_many_threads_and_updates_into_a_new_one():
    model = hwrkit.train(IMAGES[:2], LABELS[:2])
    larger = model.updated(IMAGES[:15], LABELS[:15])
    assert (len(model.labels), larger.predict(IMAGES[15:])) == (2, list(LABELS[15:]))
    fresh = pickle.loads(pickle.dumps(larger))
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda _: fresh.nbest(IMAGES, 2), range(12)))
    assert results == [larger.nbest(IMAGES, 2)] * 12
    with pytest.raises(hwrkit.HwrkitError, match="2 samples have 1 labels"):
        hwrkit.train(IMAGES[:2], ["a"])


def test_scikit_learn():
    pytest.importorskip("sklearn")
    from sklearn.model_selection import GridSearchCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import FunctionTransformer

    from hwrkit.sklearn import HandwritingClassifier

    rows, classes = np.reshape(IMAGES, (45, -1)), np.tile([10, 2, 33], 15)
    quick = [{"training.distort.copies": 0, "training.iterations": n} for n in (1, 2)]
    pipeline = make_pipeline(FunctionTransformer(np.sqrt), HandwritingClassifier())
    search = GridSearchCV(pipeline, {"handwritingclassifier__settings": quick}, cv=2).fit(
        rows, classes
    )
    assert search.best_score_ == 1
    learner = HandwritingClassifier(settings=quick[0]).partial_fit(
        INK[::3], classes[::3], [2, 10, 33, 50]
    )
    probabilities = learner.partial_fit(INK, classes).predict_proba(INK)
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert learner.classes_[probabilities.argmax(axis=1)].tolist() == classes.tolist()


def test_ten_real_scans_a_class(run, corpus):
    with zipfile.ZipFile(corpus("nist") / "train.zip") as archive:
        for digit in "0123456789":
            archive.extractall(
                "ten",
                [n for n in archive.namelist() if n.startswith(digit) and n.endswith("png")][:10],
            )
    run("train", "ten", "a.mdl")
    _, scans, labels, _ = zip(*read_records(corpus("nist") / "test.zip"), strict=True)
    assert np.mean(np.equal(hwrkit.load("a.mdl").predict(scans), labels)) >= 0.92
