"""The discrete HMMs on the sequences of egs/nist19."""

import copy

import numpy as np
from hmmlearn.hmm import CategoricalHMM

from hwrkit.models.dhmm._hmms import STEPS
from hwrkit.models.family import LIKELIHOOD, Step
from hwrkit.models.scorer import LabelledBatch
from hwrkit.system.model_file import file_bytes, load_model
from hwrkit.system.pipeline import extract_features
from hwrkit.training.characters.updating import update

from harness import Row, Workspace, check, race

SAMPLES = 5000


def peer_model(table: np.ndarray, states: int) -> CategoricalHMM:
    peer = CategoricalHMM(states, n_iter=1, params="te", init_params="", implementation="scaling")
    peer.n_features = len(table) - STEPS
    peer.startprob_, peer.emissionprob_ = np.eye(states)[0], table[STEPS:, :states].T
    peer.transmat_ = sum(np.diag(table[j, : states - j], j) for j in range(STEPS))
    return peer


def baum_welch_vs_hmmlearn(workspace: Workspace) -> Row:
    model = load_model(workspace.trained("nist19", "batch"))
    features, scorer = model.features(workspace.samples("nist19", "train")[:SAMPLES]), model.scorer
    classes = np.searchsorted(model.labels, workspace.labels("nist19", "train")[:SAMPLES]).astype(
        "i4"
    )
    jobs = []
    for (label, stream), states in np.ndenumerate(scorer.arrays()["states"]):
        chosen = [
            rows[rows[:, 0] == stream, 1:2]
            for rows, c in zip(features, classes, strict=True)
            if c == label
        ]
        peer = peer_model(scorer.hmms.probabilities()[label, stream], states)
        jobs.append((peer, np.concatenate(chosen).astype(int), [*map(len, chosen)]))

    def ours() -> float:
        statistics = scorer.accumulate([LabelledBatch(features, classes)])
        scorer.like(scorer.estimate(statistics, Step(1, 1, 0))).hmms.probabilities()
        return statistics[LIKELIHOOD][0]

    def theirs() -> float:
        return sum(copy.deepcopy(peer).fit(*data).monitor_.history[0] for peer, *data in jobs)

    check(np.isclose(ours(), theirs(), rtol=1e-6), "hmmlearn's likelihood differs")
    return race(ours, theirs, SAMPLES, 5)


def late_vs_early_update(workspace: Workspace) -> Row:
    """The same block, learned by a model that has seen twenty more, and by one that has not."""
    early = late = load_model(workspace.trained("nist19", "iml"))
    data = workspace.data("nist19", "dev")
    block, labels = list(extract_features(early.features, data)), data.labels()
    for _ in range(20):
        late = update(late, block, labels)
    check(file_bytes(late) < 1.01 * file_bytes(early), "the model has grown")
    return race(
        lambda: update(late, block, labels), lambda: update(early, block, labels), len(data)
    )
