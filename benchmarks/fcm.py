"""The finite-context model against vectorised NumPy with sorted keys, on MNIST."""

import tempfile
from functools import partial

import numpy as np

from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import load_model

from harness import EACH, Row, Workspace, both_ways, check, peak_megabytes, scoring

SIZE, MARGIN = 16, 6
CHUNK = 250  # images; NumPy is fastest while its temporaries stay in cache


class SortedKeys:
    """The peer: a binary search for each pixel, into a dense table of log probabilities."""

    def __init__(self, workspace: Workspace, model: CharacterModel) -> None:
        self.cells, alpha = model.system.model_options.cells(), model.system.model_options.alpha
        images = images_of(model, workspace.samples("mnist", "train"))
        classes = np.searchsorted(model.labels, workspace.labels("mnist", "train"))
        self.keys, rows = np.unique(self.contexts(images), return_inverse=True)
        shape = (len(self.keys) + 1, 2, len(model.labels))  # the last row is for unseen contexts
        cells = np.ravel_multi_index((rows, images, classes[:, None, None]), shape)
        counts = np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape)
        probabilities = (counts + alpha) / (counts.sum(axis=1, keepdims=True) + 2 * alpha)
        self.table = np.log(probabilities).astype(np.float32).reshape(-1, shape[2])

    def contexts(self, images: Array) -> Array:
        padded = np.pad(images, ((0, 0), (MARGIN, 0), (MARGIN, 0))).astype(np.int64)
        keys = np.zeros(images.shape, np.int64)
        for down, right in self.cells:
            keys <<= 1
            keys |= padded[:, MARGIN + down :, MARGIN + right :][:, :SIZE, :SIZE]
        return keys

    def score(self, images: Array) -> Array:
        scores = []
        for chunk in np.split(images, range(CHUNK, len(images), CHUNK)):
            # Searching for sorted, distinct keys is quicker than searching for each.
            keys, inverse = np.unique(self.contexts(chunk), return_inverse=True)
            rows = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
            rows[self.keys[rows] != keys] = len(self.keys)
            terms = self.table.take((2 * rows[inverse] + chunk).reshape(len(chunk), -1), axis=0)
            scores.append(np.ones(SIZE * SIZE, np.float32) @ terms)
        return np.concatenate(scores)


def images_of(model: CharacterModel, samples: list[Sample]) -> Array:
    return model.features(samples).rows.reshape(-1, SIZE, SIZE)


def fcm_vs_numpy(workspace: Workspace) -> Row:
    model = load_model(workspace.trained("mnist", "fcm_paper"))
    tables, samples = SortedKeys(workspace, model), workspace.samples("mnist", "test")
    ours, peer = scoring(model), lambda some: partial(tables.score, images_of(model, some))
    check(np.allclose(ours(samples)(), peer(samples)(), atol=1e-2), "the scores differ")
    return both_ways(ours, peer, samples, EACH, 3)


def fcm_memory(workspace: Workspace) -> Row:
    """Loading the model and labelling the test set, against the size of the peer's arrays."""
    path = workspace.trained("mnist", "fcm_paper")
    peer = SortedKeys(workspace, load_model(path))
    theirs = (peer.keys.nbytes + peer.table.nbytes) / 1e6
    with tempfile.NamedTemporaryFile(suffix=".npy") as digits:
        np.save(digits.name, workspace.samples("mnist", "test"))
        ours = peak_megabytes(
            f"import hwrkit.api, numpy; digits = numpy.load({digits.name!r})",
            f"hwrkit.load({str(path)!r}).predict(digits)",
        )
    return Row(f"{ours:.1f} MB", f"{theirs:.1f} MB", theirs / ours)
