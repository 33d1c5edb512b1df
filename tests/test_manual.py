"""The manual's `console` and `python` blocks run, and its links and config keys are complete."""

import dataclasses
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from hwrkit.config.registry import look_up
from hwrkit.corpora.json_lines import format_line
from hwrkit.feats.distortions import Distortion
from hwrkit.io.samples import Ink
from hwrkit.lm.line_language import LanguageOptions
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.nnet.runtime.layers import ConvLayer
from hwrkit.search.options import LineSearch, Search
from hwrkit.system.characters.system import FusionOptions, Training
from hwrkit.system.lines.system import LineTraining
from hwrkit.system.registry import FRONT_ENDS, SCORERS

import toy_ink
import toy_lines
import toy_pages
from helpers import LETTERS, ROOT, draw, image_bytes, shaky_strokes, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("egs/*/*.md")]


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


def test_the_commands_and_the_python_run():
    pytest.importorskip("onnx", reason="needs hwrkit[peers]")
    pytest.importorskip("torch", reason="needs hwrkit[torch], since the manual fine-tunes latin")
    rng, labels = np.random.default_rng(0), [*LETTERS] * 5
    images = [draw(label, rng) for label in labels]
    for index, label in enumerate(labels):
        write(f"symbols/{label}/{index}.png", image_bytes(images[index]))
        write(f"more/{label}/{index}.png", image_bytes(draw(label, rng)))
    write("new.png", image_bytes(draw("f", rng)))
    line_images, texts = toy_lines.lines(20, 0)
    for folder in ("lines", "my_hand"):
        toy_lines.write_lines(folder, line_images, texts)
    write("line.png", image_bytes(line_images[0]))
    for name in ("page.jpg", "pages/a.png"):
        write(
            name, image_bytes(toy_pages.page(size=(600, 330)), "JPEG" if "jpg" in name else "PNG")
        )
    shutil.copytree(ROOT / "egs/samples", "egs/samples")
    inks, ink_texts = toy_ink.lines(20, 0)
    write("ink_lines.jsonl", "".join(map(format_line, map(Ink, inks), ink_texts)))
    write("notes.inkml", toy_ink.as_inkml(inks[0]))
    write("words.txt", "\n".join(toy_lines.WORDS))
    write("book.txt", "Life, if I feel ill, I flee.")
    commands = [line[2:] for block in blocks("console") for line in block.splitlines()]
    commands = [re.sub(r"--minutes=\d+", "--minutes=0.01", command) for command in commands]
    assert len(commands) > 10
    output = subprocess.check_output(
        ["bash", "-ec", "\n".join(commands)], text=True, env=os.environ
    )
    assert "new.png\tf\t" in output
    assert " l i f e\n" in output
    pytest.importorskip("sklearn")
    for block in blocks("python"):
        exec(
            re.sub(r"minutes=\d+", "minutes=0.01", block),
            {
                "images": images,
                "labels": labels,
                "line_images": line_images,
                "texts": texts,
                "image": images[0],
                "strokes": shaky_strokes("十", rng),
            },
        )


def test_the_model_that_the_manual_adds_learns(run, toy, monkeypatch):
    manual = (ROOT / "docs/extending.md").read_text()
    for name, language in (("nearest_mean.py", "py"), ("system.yaml", "yaml")):
        write(name, manual.partition(f"```{language}\n")[2].partition("```")[0])
    monkeypatch.syspath_prepend(".")
    monkeypatch.setitem(SCORERS, "nearest_mean", "nearest_mean:NearestMean")
    run("train-model", "system.yaml", toy.train, "my.mdl")
    run("decode", "--ref=ref", "my.mdl", toy.test, "hyp")
    assert float(run("compute-wer", "ref", "hyp").split()[1]) < 15
    assert run("model-info", "--field=pixels", "my.mdl") == "400\n"


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]


def test_every_config_key_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    sections = [Training, Distortion, Discrimination, Search, FusionOptions]
    sections += [LineTraining, LineSearch, LanguageOptions, ConvLayer]
    sections += [look_up(FRONT_ENDS, name, "") for name in FRONT_ENDS]
    sections += [look_up(SCORERS, name, "").options_class for name in SCORERS]
    keys = {field.name for section in sections for field in dataclasses.fields(section)}
    assert [key for key in keys if not re.search(rf"[`.]{key}`|{key}:", manual)] == []
