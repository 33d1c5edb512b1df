from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import LineFrames
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.runtime.layers import ConvLayer, CtcOptions

torch = pytest.importorskip("torch")

LAYERS = (
    ConvLayer(5, 6, 6, 2, 2),
    ConvLayer(5, 3, 3),
    ConvLayer(19, 4, 3, 2, 2),
    ConvLayer(35, 1),
    ConvLayer(35, dilation=3, gate=True),
    ConvLayer(35),
)
RNG = np.random.default_rng(0)


def network_of(layout, layers=LAYERS):
    network = CtcNetwork(CtcOptions(layers), layout, 34, None)
    arrays = dict(network.arrays())
    for name in (name for name in arrays if name.startswith("norm")):
        arrays[name] = RNG.uniform(0.2, 1.5, arrays[name].shape).astype(np.float32)
    for name in (name for name in arrays if name.startswith("excite")):
        arrays[name] = RNG.normal(0, 0.2, arrays[name].shape).astype(np.float32)
    return network.like({**arrays, "output": 10 * arrays["output"]})


def by_pytorch(network, rows):
    """With plain modules, and none of the trainer's short cuts."""
    functional, arrays = torch.nn.functional, network.arrays()
    rows = np.pad(rows, [(0, -len(rows) % 4), (0, 0)])
    values = torch.tensor(rows).view(1, len(rows), network.layout.height, -1).permute(0, 3, 2, 1)
    for number, shape in enumerate(network.network.shapes):
        weights = torch.tensor(arrays[f"weights{number}"]).float()
        gain, bias, mean, variance = torch.tensor(arrays[f"norm{number}"])
        sums = functional.conv2d(
            values, weights, None, shape.stride, shape.padding, (1, shape.dilation)
        )
        units = functional.batch_norm(sums, mean, variance, gain, bias).relu()
        values = values + units if units.shape == values.shape else units
        if shape.has_gate:
            squeeze, excite = (torch.tensor(arrays[f"{n}{number}"]) for n in ("squeeze", "excite"))
            mean = functional.layer_norm(values.mean((0, 2, 3)), [shape.units])
            hidden = functional.linear(mean, squeeze[:, :-1], squeeze[:, -1]).relu()
            gain, bias = functional.linear(hidden, excite[:, :-1], excite[:, -1]).view(2, -1, 1, 1)
            values = values * 2 * torch.sigmoid(2 * gain) + bias
    output = torch.tensor(arrays["output"])
    return (values[0, :, 0].T @ output[:, :-1].T + output[:, -1]).log_softmax(1)


@pytest.mark.parametrize("layout", [LineFrames(12, 1), LineFrames(7, 3)])
def test_our_kernel_and_the_trainer_agree_with_pytorch(layout):
    from hwrkit.models.nnet.training.ctc import CtcTrainer

    network = network_of(layout)
    lines = [RNG.random((length, layout.dim), np.float32) for length in (203, 1, 8)]
    trainer = CtcTrainer(network, {})
    for rows, ours in zip(lines, network.score(Batch.of(lines, np.float32)), strict=True):
        expected = by_pytorch(network, rows)
        np.testing.assert_allclose(ours, expected, atol=0.01, rtol=1e-3)
        logits, [place] = trainer.strip_logits([rows], 1, is_training=False)
        np.testing.assert_allclose(logits[place].log_softmax(1).detach().cpu(), expected, atol=1e-3)


def test_the_gradient_of_the_loss_is_that_of_plain_ctc():
    from hwrkit.models.nnet.training.ctc import Example, ctc_slopes

    long_line = np.random.default_rng(1)
    values = np.vstack([RNG.normal(0, 2, (40, 9)), long_line.normal(0, 2, (260, 9))])
    logits = torch.tensor(values, requires_grad=True)
    places = [slice(0, 20), slice(22, 27), slice(28, 30), slice(31, 39), slice(40, 299)]
    texts = [[7, 2, 2, 0, 7], [], [1, 1], [3]]  # the third is too long for its frames
    texts.append(long_line.integers(8, size=90).tolist())
    expected = sum(
        torch.nn.functional.ctc_loss(
            logits[place].log_softmax(1),
            torch.tensor(text, dtype=torch.long) + 1,
            (place.stop - place.start,),
            (len(text),),
            reduction="sum",
            zero_infinity=True,
        )
        for place, text in zip(places, texts, strict=True)
    )
    strip = [Example(np.zeros(0), np.array(text, np.int32)) for text in texts]
    loss, slopes = ctc_slopes(logits.detach().float(), places, strip)
    assert loss == pytest.approx(expected.item(), rel=1e-5)
    # The kernel has single precision, and the reference double.
    np.testing.assert_allclose(slopes, torch.autograd.grad(expected, logits)[0], atol=1e-3)


WITHOUT_STRIDES = (ConvLayer(3, 3, 3), ConvLayer(18, 5, 2, dilation=2), ConvLayer(18, 1))


@pytest.mark.parametrize("layers", [LAYERS, WITHOUT_STRIDES])
@pytest.mark.parametrize("layout", [LineFrames(12, 1), LineFrames(7, 3)])
@pytest.mark.parametrize("lengths", [(1203, 1, 88), (37,)])
def test_our_kernels_give_the_gradients_and_statistics_that_pytorch_does(layers, layout, lengths):
    from hwrkit.models.nnet.training.ctc import CtcTrainer

    network = network_of(layout, layers)
    lines = [RNG.random((length, layout.dim), np.float32) for length in lengths]
    found = []
    for uses_ours in (True, False):
        trainer = CtcTrainer(network, {})
        with ThreadPoolExecutor(1) as pool:
            convolutions = trainer.convolutions(pool) if uses_ours else None
        logits, places = trainer.strip_logits(lines, 1, True, True, convolutions)
        scores = torch.cat([logits[place] for place in places]).log_softmax(1)
        gradients = trainer.gradients(scores[:, :3].sum())
        found.append([scores.detach(), *gradients, torch.tensor(trainer.state()["norm1"])])
    for ours, theirs in zip(*found, strict=True):
        # A unit that rounding takes across 0 changes its own gradient wholly.
        assert (ours - theirs).norm() <= 0.06 * theirs.norm()


def test_strips_hold_every_line_once_and_fit_their_width():
    from hwrkit.models.nnet.training.ctc import WAITING_LINES, CtcTrainer, Example

    lengths = [900, *RNG.integers(20, 200, 999)]
    examples = (Example(np.zeros((length, 12)), number) for number, length in enumerate(lengths))
    strips = CtcTrainer(network_of(LineFrames(12, 1)), {}).strips(examples, 500)
    first, *others = (next(strips) for _ in range(100))
    assert [number for _, number, _ in first] == [0]
    assert np.mean(widths := [sum(len(rows) for rows, *_ in strip) for strip in others]) > 400
    assert max(widths) <= 500
    seen = [number for strip in (first, *others) for _, number, _ in strip]
    assert len(set(seen)) == len(seen) >= max(seen) - WAITING_LINES


def test_muon_evens_out_the_singular_values():
    from hwrkit.models.nnet.training.muon import orthogonalised

    matrix = torch.tensor(RNG.normal(size=(40, 9)) * np.geomspace(1, 20, 9))
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    torch.testing.assert_close(
        left.T @ orthogonalised(matrix) @ right.T, torch.eye(9).double(), atol=0.35, rtol=0
    )


def test_dropout_keeps_the_mean_and_follows_its_seed():
    from hwrkit.models.nnet.training.dropout import Dropout

    ones = torch.ones(200, 1, 100)
    first, again = (Dropout(0.25, np.random.default_rng(1)).applied(ones) for _ in range(2))
    assert (first == 0).float().mean() == pytest.approx(0.25, abs=0.01)
    assert first.mean() == pytest.approx(1, abs=0.02)
    assert torch.equal(first, again)
