"""The 2D-GMM-HMM on casia50."""

from functools import partial

import kaldi_hmm_gmm
import numpy as np

from hwrkit.kernels.arrays import Array
from hwrkit.models.gmm._gaussians import Gaussians
from hwrkit.models.gmm._mixtures import DiagGmms
from hwrkit.system.model_file import load_model

from harness import EACH, Row, Workspace, both_ways, check, race, scoring

GAUSSIANS_PER_CALL = 512  # the peers are fastest while their results stay in cache


def mixtures_and_frames(workspace: Workspace, bits: int) -> tuple[DiagGmms, Array]:
    """The peers have only floats of 32 bits. Our 16 are integers."""
    model = load_model(workspace.trained("casia50", "hmm2d"))
    stored, samples = model.scorer.parameters.mixtures, workspace.samples("casia50", "test")
    mixtures = DiagGmms(Gaussians.of(stored).arrays(), len(stored.starts) - 1, stored.dim, bits)
    return mixtures, model.features(samples[:4]).rows


def gmm_vs_kaldi(workspace: Workspace, bits: int = 16) -> Row:
    """Kaldi's side stops before the log-sum-exp."""
    mixtures, frames = mixtures_and_frames(workspace, bits)
    gaussians, peers = Gaussians.of(mixtures), []
    weights = gaussians.occupancies / gaussians.spread(gaussians.sum_by_pdf(gaussians.occupancies))
    for first in range(0, len(weights), GAUSSIANS_PER_CALL):
        part = slice(first, first + GAUSSIANS_PER_CALL)
        peers.append(kaldi_hmm_gmm.DiagGmm(len(weights[part]), mixtures.dim))
        peers[-1].set_weights(weights[part])
        peers[-1].set_invvars_and_means(1 / gaussians.variances[part], gaussians.means[part])
        peers[-1].compute_gconsts()

    def peer() -> None:
        for gmm in peers:
            gmm.log_likelihoods_matrix(frames)

    each = np.hstack([gmm.log_likelihoods_matrix(frames) for gmm in peers])
    expected = np.logaddexp.reduceat(each, mixtures.starts[:-1], axis=1)
    check(np.allclose(mixtures.log_likelihoods(frames, 1), expected, atol=0.05), "Kaldi disagrees")
    row = race(lambda: mixtures.log_likelihoods(frames, 1), peer, len(frames))
    return row.with_notes(f"{bits} bits", "32 bits")


def gmm_vs_sgemm(workspace: Workspace, bits: int = 16) -> Row:
    mixtures, frames = mixtures_and_frames(workspace, bits)
    expanded = np.hstack([frames, frames**2, np.ones((len(frames), 1), np.float32)])
    rows = mixtures.coefficients
    parts = np.split(rows, range(GAUSSIANS_PER_CALL, len(rows), GAUSSIANS_PER_CALL))
    out = np.empty((GAUSSIANS_PER_CALL, len(frames)), np.float32)

    def peer() -> None:
        for part in parts:
            np.matmul(part, expanded.T, out=out[: len(part)])

    expected = np.logaddexp.reduceat(expanded @ rows.T, mixtures.starts[:-1], axis=1)
    check(np.allclose(mixtures.log_likelihoods(frames, 1), expected, atol=0.05), "sgemm disagrees")
    row = race(lambda: mixtures.log_likelihoods(frames, 1), peer, len(frames))
    return row.with_notes(f"{bits} bits", "32 bits")


gmm_float_vs_kaldi = partial(gmm_vs_kaldi, bits=32)
gmm_float_vs_sgemm = partial(gmm_vs_sgemm, bits=32)


def pruned_vs_full(workspace: Workspace) -> Row:
    path, samples = workspace.trained("casia50", "hmm2d"), workspace.samples("casia50", "test")
    pruned, full = load_model(path), load_model(path, {"model.full_search": True})
    row = both_ways(scoring(pruned), scoring(full), samples[::30], EACH, 3)
    return row.with_errors(
        workspace.labels("casia50", "test"), pruned.predict(samples), full.predict(samples)
    )
