import numpy as np
import pytest
from scipy.stats import multivariate_normal

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.models.coarse_to_fine import is_cut
from hwrkit.models.family import Step
from hwrkit.models.mqdf.scorer import Mqdf, MqdfOptions
from hwrkit.models.scorer import LabelledBatch

CLASSES, EACH, DIM, AXES = 12, 60, 21, 4
STEP = Step(1, 1, 0)


@pytest.fixture(scope="module")
def vectors():
    rng = np.random.default_rng(0)
    shapes = rng.normal(size=(CLASSES, DIM, DIM)) * 0.7 ** np.arange(DIM)[:, None] + np.eye(DIM)
    noise = rng.normal(size=(CLASSES, EACH, DIM)) @ shapes
    return (noise + 3 * rng.normal(size=(CLASSES, 1, DIM))).astype(np.float32)


def block(vectors):
    classes = np.arange(len(vectors), dtype=np.int32).repeat(vectors.shape[1])
    return [LabelledBatch(Batch.of_equal(vectors.reshape(-1, 1, DIM)), classes)]


def trained(vectors, **options):
    blank = Mqdf(MqdfOptions(AXES, **options), VectorGrid(1, DIM), CLASSES, None)
    return blank.like(blank.estimate(blank.accumulate(block(vectors)), STEP))


def test_a_score_is_the_log_density_of_the_modified_gaussian(vectors):
    model, tests = trained(vectors, minor=0.5, smoothing=10), vectors[:, 0]
    covariances = [np.cov(rows.T, bias=True) for rows in vectors]
    pooled, expected = np.trace(np.mean(covariances, axis=0)) / DIM, []
    for rows, covariance in zip(vectors, covariances, strict=True):
        values, axes = np.linalg.eigh(covariance)
        values = (EACH * values + 10 * pooled) / (EACH + 10)
        values[:-AXES] = 0.5 * pooled
        density = multivariate_normal(rows.mean(axis=0), axes * values @ axes.T)
        expected.append(density.logpdf(tests) + DIM / 2 * np.log(2 * np.pi))
    found = model.score(Batch.of_equal(tests[:, None]))
    np.testing.assert_allclose(found, np.transpose(expected), rtol=0.01)


def test_the_nearest_means_are_scored_and_the_others_only_ranked(vectors):
    tests = Batch.of_equal(vectors[:, :1])
    few, full = (trained(vectors, shortlist=count).score(tests) for count in (3, None))
    nearest = ((vectors[:, :1] - vectors.mean(axis=1)) ** 2).sum(axis=2).argsort(axis=1)
    assert (np.sort(nearest[:, :3]) == np.nonzero(~is_cut(few))[1].reshape(-1, 3)).all()
    assert (few == full)[~is_cut(few)].all()
    assert ((-few).argsort(axis=1)[:, 3:] == nearest[:, 3:]).all()


def test_an_update_nears_training_on_everything_and_leaves_other_classes_alone(vectors):
    old, whole = trained(vectors[:, :40]), trained(vectors).gaussians
    new = old.like(old.updated(block(vectors[:2, 40:]), np.ones(CLASSES), STEP)).gaussians
    np.testing.assert_allclose(new.means[:2], whole.means[:2], atol=1e-4)
    np.testing.assert_allclose(new.variances[:2], whole.variances[:2], rtol=0.15)
    assert all((a[2:] == b[2:]).all() for a, b in zip(new, old.gaussians, strict=True))
