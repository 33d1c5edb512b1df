"""What the second release added: lines, pages, forms and `review`."""

import csv
import io
import json
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hwrkit

import toy_corpora
import toy_lines
from compatibility.pinned import RELEASES, alike, holds, pinned, replay
from helpers import drawn_records, script, write

RELEASE = RELEASES["f0b34fc"]
CTC = RELEASE / "models/ctc.mdl"
LINE, PAGE = RELEASE / "pages/line.png", RELEASE / "pages/page.png"


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", pinned("f0b34fc", "answers.json"))
def test_a_model_of_each_kind_gives_its_answers(name):
    model = hwrkit.load(RELEASE / f"models/{name}.mdl")
    if name == "ink":
        samples = [pinned("f0b34fc", "pages/ink.json")]
    else:
        samples = [LINE] if model.reads_lines else [each.sample for each in drawn_records(6, 5)]
    assert model.predict(samples) == pinned("f0b34fc", "answers.json")[name]


def test_a_pickled_model_and_its_pickled_reading():
    (reading,) = unpickled("line_model").read_lines([LINE], 2)
    old = unpickled("reading")
    assert (type(old), old.text, old.guesses[0].label) == (type(reading), *[reading.text] * 2)
    assert [each.text for each in old.words[1].characters] == [*"tone"]


def test_a_pickled_page_is_whole():
    page, stored = unpickled("page"), pinned("f0b34fc", "read.json")
    assert type(page) is type(hwrkit.read(PAGE, CTC))
    assert (page.text, page.width, page.height) == (stored["text"], 420, 220)
    for line, wanted in zip(page.lines, stored["lines"], strict=True):
        assert line.confidence == pytest.approx(wanted["confidence"], abs=1e-6)
        found = [line.block, line.polygon, line.baseline, line.words[0].characters[1].polygon]
        character = wanted["words"][0]["characters"][1]
        assert json.loads(json.dumps(found)) == [
            *(wanted[key] for key in ("block", "polygon", "baseline")),
            character["polygon"],
        ]


def with_any_points(value):
    """Replace each polygon by its first point, since another segmenter draws another number."""
    if isinstance(value, list):
        return [*map(with_any_points, value)]
    if not isinstance(value, dict):
        return value
    return {
        key: part[:1] if key in ("polygon", "baseline") else with_any_points(part)
        for key, part in value.items()
    }


def test_the_keys_of_the_json_of_read_and_recognize(run):
    for path in (PAGE, LINE):
        shutil.copy(path, ".")
    outputs = {
        "read.json": run("read", f"--model={CTC}", "--format=json", "page.png"),
        "recognize.json": run("recognize", "--json", "--nbest=2", CTC, "line.png"),
    }
    for name, output in outputs.items():
        new, old = map(with_any_points, (json.loads(output), pinned("f0b34fc", name)))
        assert holds(new, old, alike), name


def test_the_routes_of_the_pad():
    replay(pinned("f0b34fc", "pad.json"), "pad", "--samples=ink.jsonl", RELEASE / "models/ink.mdl")
    assert json.loads(Path("ink.jsonl").read_text().splitlines()[0])["label"] == "life"


def test_the_routes_of_review():
    write("in/page.png", PAGE.read_bytes())
    replay(pinned("f0b34fc", "review.json"), "review", f"--model={CTC}", "in")
    assert 'CONTENT="corrected"' in Path("in/page.xml").read_text()


def test_a_form_with_every_key(run, monkeypatch):
    monkeypatch.chdir(RELEASE / "form")
    output = run("read", "--fields=form.yaml", "ann.jpg")
    (new,), (old,) = (
        csv.DictReader(io.StringIO(t)) for t in (output, Path("form.csv").read_text())
    )
    assert [*new] == [*old]
    assert all(new[name] == old[name] for name in old if not name.endswith("_confidence"))


def test_the_local_scripts_of_the_copied_recipes_find_what_they_import():
    scripts = [path.read_text() for path in RELEASE.glob("recipes/*/local/*.py")]
    imports = set(re.findall(r"^from hwrkit.*", "\n".join(scripts), re.MULTILINE))
    assert len(imports) > 30
    for statement in imports:
        exec(statement, {})


@pytest.fixture
def recipes():
    return shutil.copytree(RELEASE / "recipes", Path.cwd() / "recipes")


def test_the_copied_recipe_for_pages_photographs_and_scores_them(recipes):
    for name in ("train", "dev", "test"):
        write(f"corpus/{name}/page.png", PAGE.read_bytes())
        write(f"corpus/{name}/page.xml", (RELEASE / "pages/page.xml").read_bytes())
    local = recipes / "copiste/local"
    subprocess.run([sys.executable, local / "photograph.py", "corpus/test", "s", "p"], check=True)
    script(recipes / "steps/read.sh", f"--model={CTC}", "--format=alto", "s", "out")
    scores = subprocess.check_output([sys.executable, local / "score_pages.py", "s_truth", "out"])
    assert scores.decode().splitlines() == [
        "%CER 0.00 [ 0 / 41 ]",
        "%FOUND 100.00 [ 2 / 2, 0 others ]",
    ]


def test_the_copied_recipe_with_learning_curves_runs(recipes):
    toy_corpora.nist19(Path("corpus"))
    script(recipes / "nist19/run.sh", "--corpus=corpus", "--work=w", "--systems=iml", "--orders=1")
    assert Path("w/curves/curves.tsv").read_text()


def test_the_copied_steps_train_lines_in_jobs_and_decode(recipes, run):
    run("prepare-data", toy_lines.write_lines("lines", *toy_lines.lines(40, 0)), "data")
    conf = write("hmm.yaml", toy_lines.CONFIGS["hmm"])
    script(recipes / "steps/train.sh", "--set=training.iterations=3", conf, "data", "exp")
    script(recipes / "steps/decode.sh", "exp/final.mdl", "data", "out")
    assert float(Path("out/cer").read_text().split()[1]) < 30
