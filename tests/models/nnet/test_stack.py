import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from hwrkit.models.nnet.runtime._stack import ConvStack
from hwrkit.models.nnet.runtime.layers import ConvLayer, Shape, shapes_of

STACKS = [
    (
        12,
        1,
        [ConvLayer(5, 6, 6, 2, 2), ConvLayer(5, 3, 3), ConvLayer(19, 4, 3, 2, 2), ConvLayer(35, 1)],
    ),
    (
        7,
        3,
        [ConvLayer(3, 3, 3), ConvLayer(40, 3, 5, 1, 2), ConvLayer(40), ConvLayer(40, dilation=3)],
    ),
    (1, 15, [ConvLayer(15, 5, dilation=2), ConvLayer(17, 3, stride_across=3)]),
]


def convolved(values, shape, weights, bias):
    down, across = shape.padding
    padded = np.pad(values, [(across, across), (down, down), (0, 0)])
    reach = (shape.size[1] - 1) * shape.dilation + 1
    patches = sliding_window_view(padded, (reach, shape.size[0]), (0, 1))
    patches = patches[:: shape.stride[1], :: shape.stride[0], :, :: shape.dilation]
    return np.einsum("xycwh,uchw->xyu", patches, weights) + bias


def stack_and_logits(shapes, given):
    """A stack with random weights, and what it should give."""
    rng = np.random.default_rng(0)
    shapes = [*shapes, Shape(1, shapes[-1].units, 21, (1, 1), (1, 1), (0, 0), 1)]
    sizes = [(shape.units, shape.channels, *shape.size) for shape in shapes]
    parameters = [
        (rng.normal(0, np.prod(size[1:]) ** -0.5, size), rng.normal(size=size[0])) for size in sizes
    ]
    stride = np.prod([shape.stride[1] for shape in shapes])
    values = np.pad(given, [(0, -len(given) % stride), (0, 0), (0, 0)])
    for shape, layer in zip(shapes[:-1], parameters, strict=False):
        units = convolved(values, shape, *layer).clip(0)
        values = values + units if shape.is_residual else units
    return ConvStack(shapes, parameters), convolved(values, shapes[-1], *parameters[-1])[:, 0]


def noise(*shape):
    return np.random.default_rng(1).standard_normal(shape, np.float32)


@pytest.mark.parametrize("columns", [1, 7, 12, 205])
@pytest.mark.parametrize(("rows", "channels", "layers"), STACKS)
def test_it_computes_plain_convolutions(rows, channels, layers, columns):
    given = noise(columns, rows, channels)
    stack, logits = stack_and_logits(list(shapes_of(layers, rows, channels)), given)
    several = stack.apply(np.array([-given, given, given]), False)
    np.testing.assert_allclose(several[1], logits, atol=0.03)
    assert (several[1:] == stack.apply(given[None], False)).all()
    expected = logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)
    np.testing.assert_allclose(stack.apply(given[None], True)[0], expected, atol=0.03)


@pytest.mark.parametrize("columns", [1, 12, 205])
@pytest.mark.parametrize(("rows", "channels", "layers"), STACKS)
def test_8_bits_are_coarser_and_still_close(rows, channels, layers, columns):
    given = noise(columns, rows, channels)
    errors = {}
    for bits in (8, 16):
        stack, logits = stack_and_logits(list(shapes_of(layers, rows, channels, bits)), given)
        errors[bits] = np.linalg.norm(stack.apply(given[None], False)[0] - logits)
    assert 10 * errors[16] < errors[8] < 0.06 * np.linalg.norm(logits)
