"""Gaussian mixtures with diagonal covariances, for any model whose states emit vectors.

`Gaussians` holds means and variances, for estimation and splitting. `DiagGmms` holds the same as
coefficients of [x, x * x, 1], which makes scoring one matrix product.
"""

from hwrkit.kernels.cpu import use_chosen_kernels

use_chosen_kernels(__path__)
