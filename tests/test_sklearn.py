import numpy as np
import pytest

from helpers import drawn_records

estimator_checks = pytest.importorskip("sklearn.utils.estimator_checks")

from hwrkit.sklearn import HandwritingClassifier  # noqa: E402


def test_the_conventions_of_scikit_learn():
    classifier = HandwritingClassifier(
        settings={"training.iterations": 1, "training.distort.copies": 0}
    )
    results = estimator_checks.check_estimator(classifier, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) >= 50


def test_a_column_of_labels_serves():
    records = list(drawn_records(30, seed=1))
    images, y = [record.sample for record in records], [record.label for record in records]
    with pytest.warns(UserWarning, match="column-vector"):
        classifier = HandwritingClassifier().fit(images, np.array(y)[:, None])
    assert classifier.predict(images).tolist() == y
