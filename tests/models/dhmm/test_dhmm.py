import itertools

import numpy as np
import pytest

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.models.dhmm._hmms import STEPS, DiscreteHmms
from hwrkit.models.dhmm.scorer import DhmmOptions, DiscreteHmmModel
from hwrkit.models.family import Step
from hwrkit.models.scorer import LabelledBatch

SYMBOLS = 5
LAYOUT, STEP = SymbolStreams(1, SYMBOLS), Step(1, 1, 0)


def random_counts(states):
    return np.random.default_rng(0).uniform(0.1, 9, (1, 1, STEPS + SYMBOLS, states)).astype("f4")


def hmms_of(counts, skips=True):
    return DiscreteHmms(LAYOUT, np.array([[counts.shape[3]]], "i4"), counts, 1e-8, skips)


def dense(table):
    return sum(np.eye(table.shape[1], k=j) * table[j, :, None] for j in range(STEPS)), table[
        STEPS:
    ].T


def sequences(lengths, seed=1):
    symbols = np.split(
        np.random.default_rng(seed).integers(SYMBOLS, size=sum(lengths)), np.cumsum(lengths)[:-1]
    )
    return LabelledBatch(
        Batch.of([np.outer(s, [0, 1, 0]) for s in symbols], np.uint8), np.zeros(len(lengths), "i4")
    )


def shares(counts):
    return np.concatenate(
        [part / part.sum(axis=0) for part in np.split(counts[0, 0].astype(float), [STEPS])]
    )


@pytest.mark.parametrize(
    ("states", "length", "skips"), [(3, 1, True), (1, 4, True), (4, 6, True), (2, 11, False)]
)
def test_against_enumeration(states, length, skips):
    hmms, (features, classes, _) = hmms_of(random_counts(states), skips), sequences([length])
    (steps, emissions), symbols = dense(hmms.probabilities()[0, 0]), features.rows[:, 1]
    paths = np.array([(0, *rest) for rest in itertools.product(range(states), repeat=length - 1)])
    chances = emissions[paths, symbols].prod(axis=1) * steps[paths[:, :-1], paths[:, 1:]].prod(
        axis=1
    )
    assert hmms.score(features, False, 1)[0, 0] == pytest.approx(np.log(chances.sum()), abs=1e-9)
    assert hmms.score(features, True, 1)[0, 0] == pytest.approx(np.log(chances.max()), abs=1e-9)
    expected = np.zeros((STEPS + SYMBOLS, states))
    for path, chance in zip(paths[chances > 0], chances[chances > 0] / chances.sum(), strict=True):
        np.add.at(expected, (STEPS + symbols, path), chance)
        np.add.at(expected, (np.diff(path), path[:-1]), chance)
    np.testing.assert_allclose(
        hmms.expected_counts(features, classes, 2)[0][0, 0], expected, atol=1e-6
    )


@pytest.mark.parametrize("states", [5, 8, 19])
def test_likelihoods_and_an_em_step_agree_with_hmmlearn(states):
    peer = pytest.importorskip("hmmlearn.hmm").CategoricalHMM(
        states, n_iter=1, params="te", init_params=""
    )
    hmms, lengths = hmms_of(random_counts(states)), [1, 8, 9, 16, 17, *range(20, 60)]
    features, classes, _ = sequences(lengths)
    peer.startprob_, (peer.transmat_, peer.emissionprob_) = (
        np.eye(states)[0],
        dense(hmms.probabilities()[0, 0]),
    )
    expected = [peer.score(rows[:, 1:2].astype(int)) for rows in features]
    np.testing.assert_allclose(hmms.score(features, False, 2)[:, 0], expected, atol=1e-6, rtol=0)
    peer.fit(features.rows[:, 1:2].astype(int), lengths)
    steps, emissions = dense(
        hmms_of(hmms.expected_counts(features, classes, 1)[0]).probabilities()[0, 0]
    )
    np.testing.assert_allclose(steps, peer.transmat_, atol=1e-6, rtol=0)
    np.testing.assert_allclose(emissions, peer.emissionprob_, atol=1e-6, rtol=0)


def test_a_very_long_sequence_and_what_was_never_seen():
    counts = random_counts(6)
    counts[..., STEPS, :] = counts[..., 4] = 0
    hmms, (features, classes, _) = hmms_of(counts), sequences([100_000, 1])
    assert hmms.probabilities()[0, 0, STEPS:].min() > 0
    expected, likelihood = hmms.expected_counts(features, classes, 1)
    assert np.isfinite([likelihood, *hmms.score(features, True, 1)[:, 0]]).all()
    assert expected[0, 0, STEPS:].sum() == pytest.approx(100_001, rel=1e-3)
    assert hmms_of(expected).probabilities()[0, 0, STEPS].max() > 0.1


def model_of(counts, learner):
    options = DhmmOptions(4, floor=1e-8, learner=learner, block_iterations=2)
    return DiscreteHmmModel(options, LAYOUT, 1, {"states": np.array([[4]], "i4"), "counts": counts})


def test_each_learner_follows_its_rule():
    old, block, kept = random_counts(4), sequences([7, 9, 12]), np.array([0.5])
    old[0, 0, 1, 3:] = old[0, 0, 2, 2:] = 0
    found = {
        name: model_of(old, name).updated([block], kept, STEP)["counts"]
        for name in ("iml", "ibw", "ensemble")
    }

    def e_step(counts, rows):
        return hmms_of(counts).expected_counts(
            Batch.of(rows, np.uint8), np.zeros(len(rows), "i4"), 1
        )[0]

    np.testing.assert_allclose(found["iml"], old / 2 + e_step(old, [*block.features]), atol=1e-5)
    running = old / 2
    for rows in block.features:
        running = running + e_step(running, [rows])
    np.testing.assert_allclose(found["ibw"], running, atol=1e-5)
    fitted, weight = (
        e_step(e_step(old, [*block.features]), [*block.features]),
        old[0, 0, STEPS:].sum() / 2,
    )
    mean = (weight * shares(old) + 28 * shares(fitted)) / (weight + 28)
    np.testing.assert_allclose(shares(found["ensemble"]), mean, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "states"),
    [(DhmmOptions(), 8), (DhmmOptions(states=3), 3), (DhmmOptions(max_states=5), 5)],
)
def test_the_number_of_states(options, states):
    blank = DiscreteHmmModel(options, LAYOUT, 2, None)
    arrays = blank.estimate(blank.accumulate([sequences([8, 12])]), STEP)
    assert arrays["states"].tolist() == [[states], [0]]
