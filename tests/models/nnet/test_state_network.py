import subprocess
import sys

import numpy as np
import pytest

import hwrkit
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.nnet.runtime.grid_network import Layer, Network
from hwrkit.models.nnet.runtime.state_options import StateNetworkOptions

from helpers import CONFIGS, drawn_records, write

torch = pytest.importorskip("torch")

_, IMAGES, LABELS, _ = zip(*drawn_records(60, 3), strict=True)


def train(layers, epochs, refit=0):
    settings = {
        "model": {"type": "hmm2d_dnn", "layers": layers},
        "training": {"refit_iterations": refit, "discriminate": {"epochs": epochs}},
    }
    return hwrkit.train(IMAGES, LABELS, write("c.yaml", CONFIGS["hmm2d"]), settings)


@pytest.mark.parametrize("bits", [16, 32])
@pytest.mark.parametrize("pool", [1, 2, 3])
def test_the_layers_agree_with_pytorch(pool, bits):
    from hwrkit.models.nnet.training.state import StateNetwork

    layers = Layer(7, spacing=2, pool=pool), Layer(5, spacing=0), Layer(19)
    network = StateNetwork(StateNetworkOptions(layers=layers), dim=3, classes=2, pdfs=4)
    network.hidden(torch.randn(8, 3, 5, 7))  # gives the batch norms something to fold
    arrays, _ = network.export()
    grids = [torch.randn(columns, 7, 3) for columns in (9, 1, 4)]
    batch = Batch.of([grid.reshape(-1, 3).numpy() for grid in grids], np.float32)
    hidden = Network(layers, VectorGrid(7, 3), arrays, bits).hidden_units(batch)
    for grid, units in zip(grids, hidden, strict=True):
        expected = network.hidden(grid.permute(2, 0, 1)[None])[0].flatten(1).T
        np.testing.assert_allclose(units, expected, atol=2e-3)


def test_a_restored_network_computes_what_the_exported_one_did():
    from hwrkit.models.nnet.training.state import StateNetwork

    options = StateNetworkOptions(
        layers=(Layer(7, spacing=2, pool=2), Layer(5, spacing=0), Layer(6))
    )
    first, second = (StateNetwork(options, dim=3, classes=2, pdfs=4) for _ in range(2))
    grids = torch.randn(8, 3, 5, 7)
    first.hidden(grids)
    second.restore(*first.export())
    before, after = (net.output(net.hidden(grids).movedim(1, -1)) for net in (first, second))
    np.testing.assert_allclose(after.detach(), before, atol=2e-3)


def test_a_refit_goes_on_from_the_trained_network():
    plain, refitted = (train([{"units": 16}], epochs=40, refit=refit) for refit in (0, 2))
    before, after = (model.trained.scorer.arrays()["weights0"] for model in (plain, refitted))
    assert 0 < np.abs(after - before).max() < 0.01
    assert refitted.predict(IMAGES) == list(LABELS)


def test_it_learns_and_recognition_needs_no_pytorch(toy):
    model = train([{"units": 16}], epochs=40)
    model.save("a.mdl")
    program = "import sys; sys.modules['torch'] = None; from hwrkit.cli.main import main; main()"
    hyp = subprocess.check_output(
        [sys.executable, "-c", program, "decode", "a.mdl", toy.test], text=True
    )
    assert model.trained.scorer.describe()["hidden_weights"] == 16 * (9 * 12 + 1)
    assert hyp == (toy.test / "text").read_text()


def test_blocks_that_are_pooled_together_share_their_state():
    model = train([{"units": 16, "pool": 2}], epochs=40)
    assert model.predict(IMAGES) == list(LABELS)
    features, rows = model.trained.features(IMAGES[:3]), model.trained.scorer.layout.rows
    for blocks, states in zip(
        features, model.trained.scorer.align(features, np.arange(3)), strict=True
    ):
        grid = states.reshape(len(blocks) // rows, rows)
        spread = grid[::2, ::2].repeat(2, axis=0).repeat(2, axis=1)
        np.testing.assert_array_equal(grid, spread[: len(grid), :rows])
        assert grid[0, 0] < grid[-1, -1]


def test_too_much_pooling_is_refused_before_training():
    with pytest.raises(hwrkit.HwrkitError, match="Pool less"):
        train([{"pool": 4}, {"pool": 4}], epochs=1)


def test_two_threads_give_the_same_gradient_each_time():
    from hwrkit.models.nnet.training.state import Example, StateNetwork

    torch.set_num_threads(2)
    # Large enough for PyTorch to share the sums between threads.
    network = StateNetwork(
        StateNetworkOptions(layers=(Layer(96),)), dim=3, classes=2, pdfs=36
    ).eval()
    rng = np.random.default_rng(0)
    batch = [
        Example(rng.normal(size=(6, 6, 3)), label % 2, rng.integers(36, size=(6, 6)))
        for label in range(64)
    ]

    def gradient():
        loss = network.loss(batch, Discrimination(scale=0.05))
        parts = torch.autograd.grad(loss, list(network.parameters()))
        return b"".join(part.numpy().tobytes() for part in parts)

    assert len({gradient() for _ in range(20)}) == 1
