import numpy as np
import pytest

from hwrkit.confidence.calibration import Calibration, fit_scale
from hwrkit.confidence.contenders import Contenders
from hwrkit.confidence.rejection import fit_thresholds, rejection_curve


def simulated(count, seed):
    """Scores whose true scale is 1/7, and classes drawn from them."""
    rng = np.random.default_rng(seed)
    logits = rng.normal(0, 4, (count, 5))
    return 7 * logits, (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)


def test_the_true_scale_is_found():
    assert fit_scale(*simulated(20_000, 0)) == pytest.approx(1 / 7, rel=0.05)


def test_a_faultless_dev_set_leaves_doubt_and_unknown_labels_count_as_errors():
    scores, usual = np.tile([3.0, 0], (9, 1)), np.full((9, 3), -9)
    fitted = Calibration.fit(
        Contenders.of(scores, np.array([0] * 8 + [-1])), scores.shape[1], usual, -usual, 0.01
    )
    assert fitted.probabilities(scores, usual)[0, 0] == pytest.approx(0.9, abs=0.01)
    assert (fitted.dev_errors, fitted.dev_samples) == (1, 9)


def test_the_curve_counts_ties_together():
    rejected, errors = rejection_curve(np.array([0.9, 0.2, 0.5, 0.5]), np.array([1, 0, 0, 1], bool))
    np.testing.assert_allclose([rejected, errors], [[0, 0.25, 0.75], [0.5, 1 / 3, 0]])


def test_thresholds_hold_on_new_data_and_are_stricter_for_an_unreliable_class():
    def judged(seed):
        scores, classes = simulated(30_000, seed)
        guesses = (scores := scores + 14 * np.eye(5)[0]).argmax(axis=1)
        return (
            np.exp(Calibration(1 / 7).log_posteriors(scores)).max(axis=1),
            guesses,
            guesses == classes,
        )

    thresholds = fit_thresholds(*judged(0), 5, 0.03)
    confidences, guesses, right = judged(1)
    assert 1 - right[confidences >= thresholds[guesses]].mean() == pytest.approx(0.03, abs=0.005)
    assert thresholds[0] > thresholds[1:].max()
