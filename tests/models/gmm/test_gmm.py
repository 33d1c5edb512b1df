import numpy as np
import pytest

from hwrkit.kernels.arrays import starts_of
from hwrkit.models.gmm._gaussians import Gaussians, share_out
from hwrkit.models.gmm._mixtures import DiagGmms

SIZES, DIM = [1, 2, 3, 4, 5, 6, 7, 20], 7


@pytest.fixture
def gaussians():
    rng, total = np.random.default_rng(0), sum(SIZES)
    means, variances = rng.normal(0, 0.5, (total, DIM)), rng.uniform(0.5, 2, (total, DIM))
    return Gaussians(starts_of(SIZES), rng.uniform(1, 3, total), means, variances)


def mixtures_of(gaussians, bits=32):
    return DiagGmms(gaussians.arrays(), len(gaussians.starts) - 1, gaussians.means.shape[1], bits)


def data(count):
    rng = np.random.default_rng(1)
    return rng.normal(size=(count, DIM)).astype("f4"), rng.integers(
        len(SIZES), size=count, dtype="i4"
    )


def moments_of(gaussians, frames, pdfs, threads=2):
    mixtures = mixtures_of(gaussians)
    moments = np.zeros(mixtures.shape)
    return moments, mixtures.accumulate(frames, pdfs, moments, threads)


@pytest.mark.parametrize("count", [1, 15, 17, 33, 200, 401])
def test_likelihoods_follow_the_formula(gaussians, count):
    frames, _ = data(count)
    frames[0] = 30  # far enough out to underflow a plain sum of densities
    gaps = (frames[:, None] - gaussians.means) ** 2 / gaussians.variances
    weights = gaussians.occupancies / gaussians.spread(gaussians.sum_by_pdf(gaussians.occupancies))
    each = np.log(weights) - 0.5 * (gaps + np.log(2 * np.pi * gaussians.variances)).sum(axis=2)
    expected = np.logaddexp.reduceat(each, gaussians.starts[:-1], axis=1)
    np.testing.assert_allclose(
        mixtures_of(gaussians).log_likelihoods(frames, 2), expected, rtol=1e-5
    )


@pytest.mark.parametrize("count", [1, 17, 33, 401])
def test_16_bits_score_and_accumulate_like_floats(gaussians, count):
    frames, pdfs = data(count)
    frames[0], frames[1:2] = 30, 0
    floats, pairs = (mixtures_of(gaussians, bits) for bits in (32, 16))
    scores = pairs.log_likelihoods(frames, 2)
    np.testing.assert_allclose(scores, floats.log_likelihoods(frames, 2), rtol=3e-4)
    np.testing.assert_array_equal(scores[-1:], pairs.log_likelihoods(frames[-1:], 1))
    moments = np.zeros(pairs.shape)
    pairs.accumulate(frames, pdfs, moments, 2)
    np.testing.assert_allclose(
        moments, moments_of(gaussians, frames, pdfs)[0], rtol=0.01, atol=0.01
    )


def test_16_bits_keep_the_gaussians_even_a_very_wide_one(gaussians):
    gaussians.variances[0, 0] = 1e9
    restored = Gaussians.of(mixtures_of(gaussians, 16))
    np.testing.assert_allclose(restored.means[1:], gaussians.means[1:], atol=1e-3)
    np.testing.assert_allclose(restored.variances[1:], gaussians.variances[1:], rtol=1e-3)
    assert 1e3 < restored.variances[0, 0] < 1e6


def test_likelihoods_and_the_update_agree_with_kaldi(gaussians):
    kaldi = pytest.importorskip("kaldi_hmm_gmm")
    frames, pdfs = data(8000)
    model, parts = kaldi.AmDiagGmm(), np.split(np.arange(sum(SIZES)), gaussians.starts[1:-1])
    for part in parts:
        gmm = kaldi.DiagGmm(len(part), DIM)
        gmm.set_weights(gaussians.occupancies[part] / gaussians.occupancies[part].sum())
        gmm.set_invvars_and_means(1 / gaussians.variances[part], gaussians.means[part])
        gmm.compute_gconsts()
        model.add_pdf(gmm)
    expected = [[model.log_likelihood(pdf, x) for pdf in range(len(SIZES))] for x in frames[:50]]
    np.testing.assert_allclose(
        mixtures_of(gaussians).log_likelihoods(frames[:50], 1), expected, atol=1e-4
    )

    flags, accumulator = kaldi.str_to_gmm_flags("mvw"), kaldi.AccumAmDiagGmm()
    accumulator.init(model, flags)
    total = sum(
        accumulator.accumulate_for_gmm(model, x, pdf, 1)
        for x, pdf in zip(frames, pdfs, strict=True)
    )
    kaldi.mle_am_diag_gmm_update(
        kaldi.MleDiagGmmOptions(min_gaussian_occupancy=1), accumulator, flags, model
    )
    moments, likelihood = moments_of(gaussians, frames, pdfs)
    updated = gaussians.estimated(moments, 0, 1)
    assert likelihood == pytest.approx(total, rel=1e-5)
    for pdf, part in enumerate(parts):
        theirs, occupancies = model.get_pdf(pdf), updated.occupancies[part]
        np.testing.assert_allclose(occupancies / occupancies.sum(), theirs.weights, atol=1e-4)
        np.testing.assert_allclose(updated.means[part], theirs.means, atol=1e-4)
        np.testing.assert_allclose(updated.variances[part], theirs.vars, atol=1e-4)


def test_statistics_add_up_exactly(gaussians):
    frames, pdfs = data(999)
    parts = [moments_of(gaussians, frames[part], pdfs[part], 1)[0] for part in np.s_[:100, 100:]]
    np.testing.assert_array_equal(sum(parts), moments_of(gaussians, frames, pdfs, 3)[0])


def test_floors_empty_pdfs_and_light_gaussians(gaussians):
    frames, pdfs = data(300)
    frames[:, 0], pdfs[pdfs == 2] = 1.5, 1
    updated = gaussians.estimated(moments_of(gaussians, frames, pdfs)[0], 0.9, 5)
    seen = updated.spread(np.arange(len(SIZES))) != 2
    np.testing.assert_array_equal(updated.means[~seen], gaussians.means[3:6])
    assert (updated.variances[seen, 0] == 1e-3).all()
    np.testing.assert_allclose(
        updated.variances[seen, 1:].min(axis=0), 0.9 * frames.var(axis=0)[1:], rtol=1e-4
    )
    assert 1 <= np.diff(updated.starts)[-1] < SIZES[-1]
    assert np.isfinite(mixtures_of(updated).log_likelihoods(frames, 1)).all()


def test_splitting_takes_the_heaviest_and_keeps_the_mean():
    start = Gaussians(
        np.array([0, 2]), np.array([10.0, 80]), np.array([[0.0], [9]]), np.ones((2, 1))
    )
    result = start.split(np.array([5]), np.random.default_rng(0))
    assert sorted(result.occupancies) == [10, 20, 20, 20, 20]
    assert len(np.unique(result.means)) == 5
    assert result.occupancies @ result.means == pytest.approx(720)


def test_targets_follow_occupancy():
    occupancies = np.array([[1000.0, 4000, 16000], [30, 0, 1e6]])
    assert share_out(occupancies, 7, 0.5, 10).tolist() == [[3, 6, 12], [1, 1, 21]]
    assert share_out(occupancies, 7, 0, 10).tolist() == [[7, 7, 7], [3, 1, 7]]
