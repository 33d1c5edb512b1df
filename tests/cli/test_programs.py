import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import hwrkit
from hwrkit.cli.main import program_names
from hwrkit.io.data_dir import DataDir
from hwrkit.io.tables import read_table

from helpers import ROOT, draw, image_bytes, script, write


@pytest.mark.parametrize("name", program_names())
def test_each_program_has_an_example_a_launcher_and_a_line_in_the_manual(run, capfd, name):
    with pytest.raises(SystemExit, match="0"):
        run(name, "--help")
    assert f"example:\n  {name} " in capfd.readouterr().out
    assert f"exec hwrkit {name} " in (ROOT / "bin" / name).read_text()
    assert os.access(ROOT / "bin" / name, os.X_OK)
    assert f"`{name} " in (ROOT / "docs/programs.md").read_text()


def test_the_help_leads_with_the_everyday_programs_and_lists_every_one(run):
    listed = re.findall(r"^  (\S+)", run("--help"), re.MULTILINE)
    assert {"train", "recognize"} <= set(listed[:3])
    modules = {path.stem.replace("_", "-") for path in ROOT.glob("hwrkit/cli/[a-z]*.py")}
    assert sorted(listed) == sorted(modules - {"arguments", "main", "page-jobs"})


def test_launchers_pipe_into_each_other(toy):
    feats = script("bin/compute-feats", toy.conf, toy.test, "ark,t:-").stdout
    hyp = script("bin/decode", toy.model, "ark:-", input=feats).stdout
    assert hyp == (toy.test / "text").read_text()


def test_mistyped_names_get_a_suggestion(run):
    assert "Did you mean --nbest?" in run.refuses("decode", "--n-best=2", "a", "b")
    assert "Did you mean decode?" in run.attempt("decoed").err
    assert "--help" in run.refuses("decode", "a")


def test_options_take_both_forms_anywhere(run, toy):
    run("compute-feats", toy.conf, toy.test, "ark:a")
    forms = [["--compress=false"], ["--compress", "false"], ["--compress"], ["--compress=true"]]
    for form, compressed in zip(forms, [False, False, True, True], strict=True):
        run("copy-feats", "ark:a", *form, "ark:b")
        assert (b"\0BCM" in Path("b").read_bytes()) == compressed


def test_decode_writes_nbest_and_scores_in_each_unit(run, toy):
    scores = {}
    for unit in ("log", "probability", "bits", "nrc"):
        outputs = ["--nbest", 2, "--nbest-file=nbest", f"--scores=ark:{unit}", f"--unit={unit}"]
        run("decode", *outputs, toy.model, toy.test, "hyp")
        scores[unit] = np.array([row for _, row in read_table(f"ark:{unit}")])
    images = [image for _, image in DataDir.read(toy.test).samples()]
    np.testing.assert_allclose(scores["log"], hwrkit.load(toy.model).scores(images), rtol=1e-6)
    np.testing.assert_allclose(scores["bits"], -scores["log"] / np.log(2), rtol=1e-6)
    np.testing.assert_allclose(scores["nrc"], scores["bits"] / 144, rtol=1e-6)
    nbest = [line.split() for line in Path("nbest").read_text().splitlines()]
    assert [" ".join(row[:2]) for row in nbest] == Path("hyp").read_text().splitlines()
    confidences = [[float(field) for field in row[2::2]] for row in nbest]
    np.testing.assert_allclose(confidences, -np.sort(-scores["probability"])[:, :2], atol=1e-4)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("features.size=9", "are 9 x 9, and the model reads 12 x 12"),
        ("features.threshold=[9,99]", "hold 2"),
    ],
)
def test_features_that_do_not_fit_leave_no_output(run, toy, setting, cause):
    run("compute-feats", "--set", setting, toy.conf, toy.test, "ark:feats")
    message = run.refuses("decode", "--scores=ark:scores", toy.model, "ark:feats", "hyp")
    assert "ark:feats, key " in message
    assert cause in message
    assert os.listdir() == ["feats"]


def test_recognize_takes_files_folders_and_archives(run, toy):
    rng = np.random.default_rng(0)
    write("my scans/十.png", image_bytes(255 - draw("十", rng, 60)))
    write("my scans/sub/z.jpg", image_bytes(draw("a b", rng), "JPEG"))
    shutil.make_archive("z", "zip", "my scans/sub")
    out = run("recognize", toy.model, "./my scans/十.png", "my scans", "z.zip")
    rows = [line.split("\t") for line in out.splitlines()]
    assert [row[:2] for row in rows] == [
        ["./my scans/十.png", "十"],
        ["my scans/sub/z.jpg", "a b"],
        ["my scans/十.png", "十"],
        ["z.zip/z.jpg", "a b"],
    ]
    assert all(1 / 3 < float(row[2]) <= 1 for row in rows)
    assert run("recognize", "--nbest=2", toy.model, "z.zip").count("\t") == 4
    assert "bad.png" in run.refuses("recognize", toy.model, "z.zip", write("bad.png", "?"))


def test_model_info_is_yaml(run, toy):
    info = yaml.safe_load(run("model-info", toy.model))
    assert (info["labels"], info["model"]["depth"]) == (["01", "a b", "十"], 10)
    assert run("model-info", "--field=labels", toy.model) == "01\na b\n十\n"
