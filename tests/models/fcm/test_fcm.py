import itertools

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.feats.batch import Batch
from hwrkit.feats.characters.pixels import Pixels
from hwrkit.feats.layouts import SymbolImage
from hwrkit.models.family import Step
from hwrkit.models.fcm.scorer import FcmOptions, FiniteContextModel
from hwrkit.models.fcm.templates import template_cells
from hwrkit.models.scorer import LabelledBatch
from hwrkit.system.config import read_system

from helpers import ROOT


def trained(options, images, classes, levels):
    arguments = options, SymbolImage(images.shape[1], levels), classes.max() + 1
    untrained = FiniteContextModel(*arguments, None)
    statistics = untrained.accumulate([LabelledBatch(Batch.of_equal(images), classes)])
    return FiniteContextModel(*arguments, untrained.estimate(statistics, Step(1, 1, 0)))


def twin_scores(options, images, classes, levels, tests):
    both, size, margin = np.concatenate([images, tests]), images.shape[1], 8
    padded = np.pad(both, [(0, 0), (margin, margin), (margin, margin)])
    shifted = [padded[:, margin + y :, margin + x :][:, :size, :size] for y, x in options.cells()]
    contexts = np.stack([0 * both, *shifted], axis=-1).reshape(both.size, -1)
    ids = np.unique(contexts, axis=0, return_inverse=True)[1].reshape(both.shape)
    counts = np.zeros((ids.max() + 1, levels, classes.max() + 1))
    np.add.at(counts, (ids[: len(images)], images, classes[:, None, None]), 1)
    chances = (counts + options.alpha) / (counts.sum(1, keepdims=True) + levels * options.alpha)
    return np.log(chances)[ids[len(images) :], tests].sum(axis=(1, 2))


@pytest.mark.parametrize(
    "options",
    [
        FcmOptions("horizontal", 0),
        FcmOptions("horizontal", 3, alpha=1),
        FcmOptions("vertical", 17, alpha=0.01),
        FcmOptions("zigzag", 48),
        FcmOptions("x . x\n. O x\nx x ."),
        FcmOptions("x x\nx X"),
    ],
    ids=lambda options: f"{options.template!r}-{options.depth}",
)
@pytest.mark.parametrize(("levels", "classes", "size"), [(2, 3, 9), (3, 10, 16), (16, 37, 5)])
def test_scores_match_a_numpy_twin(options, levels, classes, size):
    rng = np.random.default_rng(levels)
    shape = (150, size, size)
    images = (rng.integers(levels, size=shape) * (rng.random(shape) < 0.15)).astype(np.uint8)
    labels = np.arange(120, dtype=np.int32) % classes
    found = trained(options, images[:120], labels, levels).score(Batch.of_equal(images[100:]))
    expected = twin_scores(options, images[:120], labels, levels, images[100:])
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_table_4_2_of_the_paper(corpus):
    source = Source(corpus("mnist") / "train-images-idx3-ubyte.gz")
    threes = [r.sample for r in read_corpus(source, ReadOptions()) if r.label == "3"]
    front_end = Pixels(clean=False, deskew=False, size=28, threshold=(128,))
    model = FiniteContextModel(FcmOptions("horizontal", 3), front_end.layout, 1, None)
    batch = LabelledBatch(front_end.extract(threes), np.zeros(len(threes), np.int32))
    statistics = model.accumulate([batch])
    assert statistics["contexts"].tolist() == list(range(8))
    assert statistics["counts"].T.tolist() == [
        [3694711, 7975, 7801, 28604, 141199, 258, 136043, 109482],
        [141202, 135869, 432, 109482, 2642, 2217, 2043, 286744],
    ]


def test_named_templates_follow_figure_4_6():
    assert template_cells("horizontal", 8)[5:] == [(0, -6), (-1, 0), (-1, -1)]
    assert template_cells("vertical", 8)[5:] == [(-6, 0), (0, -1), (-1, -1)]
    rank = np.zeros((7, 7), int)
    for number, (down, right) in enumerate(template_cells("zigzag", 48), 1):
        rank[6 + down, 6 + right] = number
    assert rank[[0, 3, 6]].tolist() == [
        [48, 47, 43, 42, 34, 33, 21],
        [39, 37, 30, 24, 18, 11, 9],
        [27, 15, 14, 6, 5, 1, 0],
    ]


def test_the_papers_template_holds_the_coded_pixel():
    cells = read_system(ROOT / "egs/mnist/conf/fcm_paper.yaml").model_options.cells()
    assert len(cells) == 33
    assert {(0, 0), (-6, -6)} <= set(cells) <= set(itertools.product(range(-6, 1), repeat=2))


@pytest.mark.parametrize("drawing", ["x x", "X O", "x ?\nx O", "x x x\nx O", "x" * 40 + "O"])
def test_bad_drawings_are_refused(drawing):
    with pytest.raises(HwrkitError, match="template"):
        template_cells(drawing, None)


def test_min_count_drops_the_rare_contexts_and_keeps_the_counts_of_the_others():
    rng = np.random.default_rng(0)
    images, classes = rng.integers(2, size=(9, 8, 8), dtype=np.uint8), np.arange(9, dtype="i4") % 3
    whole, pruned = (
        trained(FcmOptions(depth=8, min_count=count), images, classes, 2)._table.entries()
        for count in (1, 3)
    )
    is_kept = [whole.counts[whole.contexts == context].sum() >= 3 for context in whole.contexts]
    assert 0.2 < np.mean(is_kept) < 0.8
    assert all(np.array_equal(a[is_kept], b) for a, b in zip(whole, pruned, strict=True))
