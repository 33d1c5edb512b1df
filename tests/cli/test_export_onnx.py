import json

import numpy as np
import pytest

import hwrkit
from hwrkit.feats.batch import Batch
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import Ink
from hwrkit.system.model_file import load_model

import toy_ink
import toy_lines
from helpers import ROOT, write_config

onnx = pytest.importorskip("onnx", reason="needs hwrkit[peers]")
onnxruntime = pytest.importorskip("onnxruntime", reason="needs hwrkit[peers]")


def exported(run, path):
    run("export-onnx", path, "a.onnx")
    onnx.checker.check_model("a.onnx", full_check=True)
    session = onnxruntime.InferenceSession("a.onnx")
    metadata, model = session.get_modelmeta().custom_metadata_map, load_model(path)
    assert json.loads(metadata["alphabet"]) == list(model.labels)
    assert json.loads(metadata["features"])["type"] == model.system.features_type
    assert f"rows, {model.scorer.layout.dim})" in metadata["input"]
    return model, lambda matrices: session.run(None, {"features": np.array(matrices)})[0]


@pytest.mark.parametrize("kind", ["images", "gates", "ink"])
def test_a_network_for_lines(run, kind):
    path, samples = "builtin:latin", toy_lines.lines(5, 0)[0]
    if kind == "gates":
        path = ROOT / "tests/formats/lines/ctc_languages-v1.mdl"
    if kind == "ink":
        pytest.importorskip("torch")
        inks, texts = toy_ink.lines(5, 0)
        hwrkit.train(inks, texts, "ink_lines", {"training.epochs": 8}).save(path := "ink.mdl")
        samples = [*map(Ink, inks)]
    model, network = exported(run, path)
    cut_short = [rows[: len(rows) - number] for number, rows in enumerate(model.features(samples))]
    features = Batch.of(cut_short, np.float32)
    for rows, ours in zip(features, model.scorer.score(features), strict=True):
        np.testing.assert_allclose(np.exp(network([rows])[0]), np.exp(ours), atol=0.01)


def test_a_cnn(run, toy):
    run("train-model", "--set=training.distort.copies=1", write_config("cnn"), toy.train, "a.mdl")
    model, network = exported(run, "a.mdl")
    features = model.features([sample for _, sample in DataDir.read(toy.test).samples()])
    np.testing.assert_allclose(network([*features]), model.scorer.score(features), atol=0.01)


@pytest.mark.parametrize("name", ["hmm2d_dnn-v1", "hmm2d_dnn_pooled-v1"])
def test_the_states_of_an_hmm2d_dnn(run, toy, name):
    model, network = exported(run, ROOT / f"tests/formats/{name}.mdl")
    features = model.features([sample for _, sample in DataDir.read(toy.test).samples()])
    units = model.scorer.network.hidden_units(features).rows
    ours = model.scorer.parameters.mixtures.log_likelihoods(units, 1)
    np.testing.assert_allclose(np.concatenate(network([*features])), ours, atol=0.02)


def test_what_is_no_network_is_refused(run, toy):
    assert "not a trained network" in run.refuses("export-onnx", toy.model, "a.onnx")
    assert "no member 2" in run.refuses("export-onnx", "--member=2", "builtin:digits", "a.onnx")
