"""The 2D-GMM-HMM against an RBF SVM on casia50, from image to label."""

import pickle
from functools import partial
from itertools import combinations

import numpy as np
from sklearn.decomposition import PCA
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.svm import SVC

import hwrkit
from hwrkit.feats.characters.gradients import Gradients
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array, starts_of

from harness import A_CALL, EACH, Row, Workspace, both_ways, calling, check

# The peer gets our compiled 8x8x8 gradient features, and a PCA to speed it up.
FRONT_END = Gradients(size=56, window_height=64, window_width=64, cell=8, keep_aspect=0, pca=None)
BLOCK = 64  # samples, whose kernel values stay in cache


class SvmBySgemm:
    """What scikit-learn's pipeline predicts, by sgemm in place of libsvm's loops."""

    def __init__(self, pipeline: Pipeline) -> None:
        pca, svm = pipeline
        self._labels, self._gamma = svm.classes_, np.float32(svm._gamma)
        self._mean, self._axes = pca.mean_.astype("f4"), pca.components_.astype("f4")
        vectors = svm.support_vectors_
        # exp(-gamma |x - v|^2) is the exponential of this times [x, 1, |x|^2].
        squares = (vectors**2).sum(axis=1)
        extended = np.column_stack([2 * vectors, -squares, -np.ones(len(vectors))])
        self._vectors = (self._gamma * extended).astype("f4")
        self._starts = starts_of(svm.n_support_)
        self._weights = svm.dual_coef_.astype("f4")  # (classes - 1, vectors)
        self._pairs = np.array([*combinations(range(len(self._labels)), 2)]).T
        self._intercepts = svm.intercept_[:, None].astype("f4")
        first, second = np.eye(len(self._labels), dtype="f4")[:, self._pairs].swapaxes(0, 1)
        self._swings, self._sure_votes = first - second, second.sum(axis=1, keepdims=True)

    def predict(self, images: list[Sample]) -> list[str]:
        points = (FRONT_END.extract(images).rows - self._mean) @ self._axes.T
        ones = np.ones(len(points), "f4")
        extended = np.column_stack([points, ones, (points**2).sum(axis=1)])
        blocks = np.split(extended, range(BLOCK, len(points), BLOCK))
        return self._labels[np.concatenate([*map(self._winners, blocks)])].tolist()

    def _winners(self, points: Array) -> Array:
        kernel = self._vectors @ points.T
        np.exp(kernel, out=kernel)
        own = map(slice, self._starts, self._starts[1:])
        sums = np.array([self._weights[:, part] @ kernel[part] for part in own])
        first, second = self._pairs
        first_wins = sums[first, second - 1] + sums[second, first] + self._intercepts > 0
        return (self._swings @ first_wins + self._sure_votes).argmax(axis=0)


def against_svm(first: str, workspace: Workspace) -> Row:
    model = hwrkit.load(workspace.trained("casia50", "hmm2d"))
    if not (kept := workspace.folder / "svm.pickle").exists():
        rows = FRONT_END.extract(workspace.samples("casia50", "train")).rows
        svm = make_pipeline(PCA(160, random_state=0), SVC(C=10, cache_size=1000))
        kept.write_bytes(pickle.dumps(svm.fit(rows, workspace.labels("casia50", "train"))))
    svm, samples = pickle.loads(kept.read_bytes()), workspace.samples("casia50", "test")
    peer, some = SvmBySgemm(svm), samples[::14]
    check(
        np.mean(svm.predict(FRONT_END.extract(some).rows) == peer.predict(some)) > 0.99,
        "libsvm disagrees",
    )
    return both_ways(calling(model.predict), calling(peer.predict), some, first, 5).with_errors(
        workspace.labels("casia50", "test"), model.predict(samples), peer.predict(samples)
    )


hmm2d_vs_svm = partial(against_svm, EACH)
hmm2d_latency_vs_svm = partial(against_svm, A_CALL)
