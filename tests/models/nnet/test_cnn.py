from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import VectorGrid
from hwrkit.models.nnet.cnn_scorer import CharacterNetwork
from hwrkit.models.nnet.runtime.layers import CnnOptions, ConvLayer
from hwrkit.system.model_file import MODEL_FILE

from helpers import script, write_config

torch = pytest.importorskip("torch", reason="needs hwrkit[torch]")


def test_the_kernels_compute_what_pytorch_trains():
    from hwrkit.models.nnet.training.cnn import CnnTrainer

    options = CnnOptions((ConvLayer(9, 4, 4, 2, 2), ConvLayer(9, 3, 3)), hidden=21)
    model = CharacterNetwork(options, VectorGrid(6, 5), 37, None)
    grids = np.random.default_rng(0).normal(0, 9, (3, 6, 6, 5)).astype(np.float32)
    trainer = CnnTrainer(model.network, {})
    units = trainer.hidden_units(torch.from_numpy(grids).permute(0, 3, 2, 1), False, False)
    expected = trainer.logits(units.flatten(1)).detach().numpy()
    found = model.score(Batch.of_equal(grids.reshape(3, 36, 5)))
    assert expected.std() > 0.05
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_the_networks_of_several_jobs_are_averaged(run, toy):
    options = ["--set=training.discriminate.jobs=2", write_config("cnn"), toy.train]
    script("egs/steps/train.sh", "--dev", toy.test, *options, "exp")
    run("train-model", "--threads=1", "--dev", toy.test, *options, "a.mdl")
    assert hwrkit.load("exp/final.mdl").trained.calibration.dev_errors == 0
    assert Path("exp/log/acc.3.train.2.log").exists()
    jobs, alone = (MODEL_FILE.read(path)[1] for path in ("exp/final.mdl", "a.mdl"))
    np.testing.assert_allclose(jobs["scorer/output"], alone["scorer/output"], atol=0.01)
    assert not any("trainer" in name for name in jobs)
