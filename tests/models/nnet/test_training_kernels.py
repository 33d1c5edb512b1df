"""The kernels that train a layer, against plain NumPy. They need no PyTorch."""

import numpy as np
import pytest

from hwrkit.models.nnet.runtime._image_layer import ImageLayer
from hwrkit.models.nnet.runtime.layers import ConvLayer, shapes_of
from hwrkit.models.nnet.training import _batch_norm
from hwrkit.models.nnet.training._convolution import Convolution

RNG = np.random.default_rng(0)


def noise(*shape):
    return RNG.standard_normal(shape, np.float32)


def close(ours, exact):
    return np.linalg.norm(ours - exact) < 0.01 * np.linalg.norm(exact)


def exact_passes(shape, values, weights, gradient):
    """The sums, and the gradients of the values and the weights, one tap at a time."""
    (down, across), (columns, rows, _) = shape.padding, gradient.shape
    padded = np.pad(values, [(across, across), (down, down), (0, 0)]).astype(float)
    sums, of_values, of_weights = (np.zeros(each.shape) for each in (gradient, padded, weights))
    for y, x in np.ndindex(shape.size):
        window = np.ix_(
            x * shape.dilation + shape.stride[1] * np.arange(columns),
            y + shape.stride[0] * np.arange(rows),
        )
        sums += padded[window] @ weights[:, :, y, x].T
        of_values[window] += gradient @ weights[:, :, y, x]
        of_weights[:, :, y, x] = np.tensordot(gradient, padded[window], [(0, 1), (0, 1)])
    return sums, of_values[across:, down:][: len(values), : shape.rows], of_weights


@pytest.mark.parametrize("columns", [2, 14, 1202])
@pytest.mark.parametrize(
    "layer",
    [
        ConvLayer(20, 3, 3),
        ConvLayer(33, 3, 3, 1, 2),
        ConvLayer(7, 4, 4, 2, 2),
        ConvLayer(40, 1),
        ConvLayer(16, 3, 1, dilation=4),
        ConvLayer(9, 5, 2, dilation=2),
    ],
    ids=range(6),
)
def test_a_convolution_and_its_gradients(layer, columns):
    (shape,) = shapes_of((layer,), 6, 11)
    weights, values = noise(shape.units, 11, *shape.size), noise(columns, 6, 11)
    convolution = Convolution(shape, weights, False)
    filled = np.pad(values, [(0, 0), (0, 0), (0, convolution.channels - 11)])
    sums, kept = convolution.forward(filled)
    gradient = noise(*sums.shape) * np.exp(noise(len(sums), 1, 1))  # as uneven as real ones
    gradient[..., shape.units :] = 0
    total = np.ones_like(filled)
    convolution.add_input_gradient(gradient, total)
    found = (
        sums[..., : shape.units],
        total[..., :11] - 1,
        convolution.weights_gradient(gradient, kept),
    )
    assert all(
        map(close, found, exact_passes(shape, values, weights, gradient[..., : shape.units]))
    )
    with pytest.raises(ValueError, match="another"):
        convolution.weights_gradient(np.concatenate([gradient] * 20), kept)


@pytest.mark.parametrize(
    "layer", [ConvLayer(20, 3, 3), ConvLayer(7, 4, 4, 2, 2), ConvLayer(40, 1)], ids=range(3)
)
def test_training_rounds_to_8_bits_as_reading_does(layer):
    """With VNNI the one multiplies pairs, and the other quads."""
    (shape,) = shapes_of((layer,), 6, 16, bits=8)
    weights, values = noise(shape.units, 16, *shape.size), noise(50, 6, 16)
    trained = Convolution(shape, weights, False).forward(values)[0]
    read = ImageLayer(shape, weights, np.zeros(shape.units), False).apply(values)
    np.testing.assert_allclose(trained, read, atol=1e-4)
    finer = Convolution(shape._replace(bits=16), weights, False).forward(values)[0]
    assert abs(trained - finer).max() > 0.05


def test_the_batch_norm_has_the_gradient_of_its_formula():
    sums, gradient, (gain, bias) = 2 + noise(150, 16), noise(150, 16), noise(2, 16)
    inside = (RNG.random(150) < 0.8).astype(np.float32)

    def formula(sums, gain, bias):
        return np.maximum((sums - sums.mean(0)) / sums.std(0) * gain + bias, 0) * inside[:, None]

    mean, variance = _batch_norm.moments(sums)
    factor = gain / np.sqrt(variance)
    linear = sums, factor, bias - factor * mean, inside
    assert close(_batch_norm.activate(*linear, sums), formula(sums, gain, bias) + sums)
    arguments = [each.astype(float) for each in (sums, gain, bias)]
    for index, found in enumerate(_batch_norm.backward(gradient, *linear, mean, np.sqrt(variance))):
        step = 1e-7 * RNG.normal(size=found.shape)
        moved = [each + step if place == index else each for place, each in enumerate(arguments)]
        change = (gradient * (formula(*moved) - formula(*arguments))).sum()
        assert change == pytest.approx((found * step).sum(), rel=0.01)
