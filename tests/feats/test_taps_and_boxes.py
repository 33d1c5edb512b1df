"""Taps of the pen, and the size of ink in its box."""

import json

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir

from helpers import shaky_strokes, write

RNG = np.random.default_rng(0)
TURN = np.linspace(0, 2 * np.pi, 24)


def letter(label):
    if label == ":":
        return [np.array([[0.5, y]]) + RNG.normal(0, 0.02, 2) for y in (0.3, 0.9)]
    if label == ".":
        return [RNG.random((1, 2))]
    if label == "i":  # with a short stroke as its dot
        stem, dot = shaky_strokes(label, RNG)
        return [stem, dot + np.array([(0, 0), (0.03, 0.02)])]
    return shaky_strokes(label, RNG)


@pytest.fixture(scope="module")
def letters():
    labels = [*"life:."] * 15
    return hwrkit.train([letter(label) for label in labels], labels)


def test_a_tapped_dot_serves_like_a_short_stroke(letters):
    assert letters.predict([shaky_strokes("i", RNG) for _ in range(19)]) == ["i"] * 19


def test_a_stray_tap_is_ignored_and_a_colon_stays(letters):
    for tap in ((3, 0.5), (-2, -1), (0.5, 3.2)):
        inks = [letter(label) for label in "fe"]
        with_tap = [[*ink, np.array([tap])] for ink in inks]
        np.testing.assert_allclose(letters.scores(with_tap), letters.scores(inks))
    assert letters.predict([letter(":"), letter(".")]) == [":", "."]


def ring(label):
    radius = (15 if label == "o" else 35) * RNG.uniform(0.9, 1.1)
    points = radius * (np.column_stack([np.cos(TURN), np.sin(TURN)]) + RNG.normal(0, 0.02, (24, 2)))
    return {"strokes": [(points + np.array([50, 85 - radius])).tolist()], "box": [100, 100]}


def test_the_box_tells_small_from_capital_through_files_too(run):
    lines = [json.dumps(ring(label) | {"label": label}) for label in "oO" * 20]
    run("prepare-data", write("ink.jsonl", "\n".join(lines)), "data")
    assert {sample.box for _, sample in DataDir.read("data").samples()} == {(100, 100)}
    run("train", "data", "rings.mdl")
    model = hwrkit.load("rings.mdl")
    assert model.predict([ring(label) for label in "oO" * 10]) == [*"oO"] * 10
    assert model.nbest([ring("o")["strokes"]], 1)[0][0].confidence < 0.9
