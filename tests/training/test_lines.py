"""Each kind of model for lines, from training to its report."""

import json
import pickle
import re
import subprocess
import sys
import tracemalloc
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import hwrkit
from hwrkit.cli.main import run_program
from hwrkit.io.data_dir import DataDir, in_memory
from hwrkit.io.tables import read_table
from hwrkit.system.model_file import MODEL_FILE
from hwrkit.training.lines import steps, trainer
from hwrkit.training.presets import choose_system

from helpers import image_bytes, script, write
from toy_lines import CONFIGS, WORDS, error_rate, font, lines, printed, write_lines

IMAGES, TEXTS = lines(20, seed=2)


class Trained(NamedTuple):
    kind: str
    conf: Path
    train: Path
    test: Path
    path: Path
    model: hwrkit.Model


def config_of(kind):
    if kind == "ctc":
        pytest.importorskip("torch")
    return CONFIGS[kind]


@pytest.fixture(scope="module", params=CONFIGS)
def trained(request, tmp_path_factory):
    root = tmp_path_factory.mktemp("lines")
    conf, path = write(root / "conf.yaml", config_of(request.param)), root / "final.mdl"
    for name, pair in (("train", lines(100, seed=1)), ("test", (IMAGES, TEXTS))):
        source = write_lines(root / f"{name} images", *pair)
        assert run_program(["prepare-data", str(source), str(root / name)]) == 0
    assert run_program(["train-model", str(conf), str(root / "train"), str(path)]) == 0
    return Trained(request.param, conf, root / "train", root / "test", path, hwrkit.load(path))


def test_it_learns_to_read(trained):
    assert error_rate(trained.model.predict(IMAGES), TEXTS) < 0.02
    bare = hwrkit.load(trained.path, {"search.use_lm": False})
    assert error_rate(pickle.loads(pickle.dumps(bare)).predict(IMAGES), TEXTS) < 0.05


def test_a_reading_has_places_confidences_and_alternatives(trained):
    text = "hat tone the"
    smudged = printed(text).copy()
    smudged[20:40, 70:100] = 0
    for scale in (1, 5):
        image = printed(text).repeat(scale, 0).repeat(scale, 1)
        for [reading] in (trained.model.read_lines([image]), trained.model.align([image], [text])):
            assert [word.text for word in reading.words] == text.split()
            for word in reading.words:
                start = text.index(word.text)
                edges = [
                    10 + font(30).getlength(text[:end])
                    for end in range(start, start + len(word.text) + 1)
                ]
                across = np.array(word.polygon)[:, 0] / scale
                assert [across.min(), across.max()] == pytest.approx([edges[0], edges[-1]], abs=6)
                middles = [np.mean(each.polygon, axis=0)[0] / scale for each in word.characters]
                assert middles == pytest.approx(np.convolve(edges, [0.5, 0.5], "valid"), abs=12)
    # Within the usual beam, the toy HMM has three or four texts, as its training happens to round.
    model = trained.model.trained
    wide = model.decoders_with(replace(model.system.search, beam=20))
    clean, doubtful = trained.model.read_lines([printed(text), smudged], count=4)
    [widely_read] = model.read([smudged], 4, wide)
    assert clean.confidence > max(doubtful.confidence, 0.7)
    assert np.argmin([word.confidence for word in doubtful.words]) == 1
    texts, confidences = zip(*widely_read.guesses, strict=True)
    assert len(set(texts)) == 4
    assert sorted(confidences, reverse=True) == list(confidences)
    assert sum(confidences) <= 1 + 1e-9


def test_recognize_keeps_to_a_pattern_or_a_list(run, trained):
    image = write("a.png", image_bytes(printed("the hat")))

    def read(*options):
        return run("recognize", *options, trained.path, image).split("\t")[1]

    assert read() == "the hat"
    assert read("--pattern=t.e h[eo]t") in ("the hot", "the het")
    assert read("--words", write("list", "the\r\nheat\r\nzoo\r\n")) == "the heat"
    assert trained.model.predict([printed("the hat")], words=["the hot"]) == ["the hot"]
    assert json.loads(run("recognize", "--json", trained.path, image))["words"][1]["text"] == "hat"
    assert "no text in the model's" in run.refuses(
        "recognize", r"--pattern=\d", trained.path, image
    )
    assert "list: the model's characters spell none" in run.refuses(
        "recognize", "--words", write("list", "zoo"), trained.path, image
    )


def test_blank_long_and_too_long_lines(run, trained):
    assert trained.model.nbest([np.full((40, 500), 200)]) == [[("", 1.0)]]
    peaks = []
    for times in (14, 140):
        tracemalloc.start()
        [text] = trained.model.predict([np.tile(printed("the hat not an oh ")[:, 10:-10], times)])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert error_rate([text], [" ".join(["the hat not an oh"] * times)]) < 0.03
    assert font(30).getlength("the hat not an oh ") * 140 > 30_000
    assert peaks[1] < 11 * peaks[0]
    wide = write("wide.png", image_bytes(np.zeros((2, 100_001), np.uint8)))
    assert "wide.png: a line is 100,001 pixels" in run.refuses("recognize", trained.path, wide)


def test_the_steps_decode_score_and_report(run, trained):
    wrong = ["<b>é</b> " + TEXTS[0], *TEXTS[1:3]]
    run("prepare-data", write_lines("some", IMAGES[:3], wrong), "data")
    script("egs/steps/decode.sh", "--nj=2", trained.path, "data", "out")
    assert Path("out/hyp").read_text().splitlines()[0] == f"000.png {TEXTS[0]}"
    assert f"[ 9 / {len(''.join(wrong))}, 0 ins, 9 del, 0 sub ]" in Path("out/cer").read_text()
    assert len(Path("out/ctm").read_text().splitlines()) == len(" ".join(TEXTS[:3]).split())
    run("make-report", "--compare=out", "data", "out")
    html = Path("out/report.html").read_text()
    assert "<del>&lt;b&gt;é&lt;/b&gt; </del>" in html
    assert (html.count("<img"), html.count("The surest words")) == (1, 1)
    run("analyse-errors", "data", "out")
    assert Path("out/surest_words.txt").read_text().split()[-2] == "0.00%"


def test_stored_features_and_forced_alignments(run, trained):
    run("compute-feats", trained.conf, trained.test, "ark:feats")
    assert run("decode", trained.path, "ark:feats") == run("decode", trained.path, trained.test)
    run("align", "--places=places", trained.path, trained.test, "ark:ali")
    run("decode", "--scores=ark:scores", trained.path, trained.test)
    frames = [[len(value) for _, value in read_table(f"ark:{name}")] for name in ("ali", "scores")]
    assert frames[0] == frames[1]
    assert [json.loads(line)["text"] for line in Path("places").read_text().splitlines()] == TEXTS
    with pytest.raises(hwrkit.HwrkitError, match="sample 0: the transcript is too long"):
        trained.model.align([printed("an")], ["the hat " * 30])


def test_fine_tuning_adds_characters_and_keeps_the_old_ones(run, trained):
    words = [*WORDS, "ask", "oak", "shake", "knees"]
    source = write_lines("new", *lines(50, 3, words))
    settings = ["--set=training.epochs=60", "--set=training.batch=512"]
    log = run.attempt("train", f"--from={trained.path}", *settings, source, "new.mdl").err
    assert "new characters: 'k' 's'" in log
    images, texts = lines(20, 4, words)
    before, after = (
        error_rate(m.predict(images), texts) for m in (trained.model, hwrkit.load("new.mdl"))
    )
    assert after < before / 3


def test_fine_tuning_may_change_the_rounding_and_not_the_layers(run):
    conf = write("conf.yaml", config_of("ctc"))
    data = write_lines("lines", *lines(100, seed=1))
    run("prepare-data", data, "data")
    run("train-model", "--set=training.epochs=1", conf, "data", "first.mdl")
    start = ["train", "--from=first.mdl", "--set=training.epochs=1"]
    run(*start, "--set=model.bits=8", data, "coarse.mdl")
    assert hwrkit.load("coarse.mdl").trained.scorer.network.shapes[0].bits == 8
    refusal = run.attempt(*start, "--set=model.layers=[{units: 8}]", data, "other.mdl")
    assert "fine-tuning keeps" in refusal.err


def test_fine_tuning_adds_a_word_model_and_keeps_one_that_is_there():
    def with_words(model, text):
        system = replace(model.system, language=replace(model.system.language, word_order=2))
        data = in_memory(IMAGES[:1], [text], ["writer"], has_lines=True)
        return steps.with_language(replace(model, system=system), data)

    first = with_words(hwrkit.load("builtin:latin").trained, "the cat and the cat")
    assert first.language.words and first.language.adapted and first.language.languages
    assert with_words(first, "a dog").language.words is first.language.words


@pytest.mark.parametrize(("text", "rate"), [("the cat", 0.25), ("η γάτα", 1)])
def test_fine_tuning_goes_gently_only_in_a_script_that_the_network_knows(text, rate):
    latin = hwrkit.load("builtin:latin").trained
    data = in_memory(IMAGES[:1], [text], ["writer"], has_lines=True)
    assert choose_system(data, None, {}, None, latin).training.rate == rate
    assert choose_system(data, None, {"training.rate": 2}, None, latin).training.rate == 2


def test_the_step_fine_tunes_a_model_and_follows_it(run, trained, toy):
    def train(origin, **options):
        brief = ["--set=training.epochs=0.1", "--set=training.iterations=1"]
        operands = [trained.conf, trained.test, "exp"]
        return script("egs/steps/train.sh", f"--from={origin}", *brief, *operands, **options)

    train(write("start.mdl", trained.path.read_bytes()))
    assert error_rate(hwrkit.load("exp/final.mdl").predict(IMAGES), TEXTS) < 0.05
    assert "up to date" in train("start.mdl").stderr
    failed = train(write("start.mdl", toy.model.read_bytes()), check=False)
    assert "start.mdl: --from needs a model and a config" in failed.stderr


def test_bad_lines_are_named_and_skipped(run, trained):
    blank = np.full((30, 200), 255, np.uint8)
    images, texts = [*IMAGES[:2], blank, *IMAGES], ["", "hat " * 200, "the", *TEXTS]
    quick = ["--set=training.iterations=1", "--set=training.epochs=1", "--set=training.held_out=0"]
    result = run.attempt(
        "train", f"--preset={trained.conf}", *quick, write_lines("a", images, texts), "a.mdl"
    )
    assert sorted(re.findall(r"skipped (\d+).png: its \w+ (\w+ \w+)", result.err)) == [
        ("000", "is empty"),
        ("001", "is too"),
        ("002", "is blank"),
    ]
    assert (result.code, "nan" in result.err) == (0, False)


def test_a_killed_training_resumes_and_gives_the_same_model(run, trained, monkeypatch):
    from hwrkit.training import checkpoints

    options = ["--set=training.epochs=2", "--set=training.iterations=2", trained.conf, trained.test]
    if trained.kind == "ctc":
        monkeypatch.setattr("hwrkit.training.lines.network_rounds.ROUND_STEPS", 2)
    run("train-model", *options, "calm.mdl")
    with monkeypatch.context() as patch:
        save = checkpoints.save_model
        patch.setattr(checkpoints, "save_model", lambda *given: sys.exit(save(*given)))
        with pytest.raises(SystemExit):
            run("train-model", *options, "a.mdl")
    assert (
        "resuming after iteration 1"
        in run.attempt("train-model", "--threads=1", *options, "a.mdl").err
    )
    assert Path("a.mdl").read_bytes() == Path("calm.mdl").read_bytes()


def test_wrong_parameters_never_reach_a_kernel(trained):
    header, arrays = MODEL_FILE.read(trained.path)
    for name, array in arrays.items():
        limits = np.iinfo if array.dtype.kind in "iu" else np.finfo
        variants = [array[1:], *(array.copy() for _ in range(3))]
        for changed, value in zip(
            variants[1:], (limits(array.dtype).min, 0, limits(array.dtype).max), strict=True
        ):
            changed.flat[array.size // 2] = value
        for changed in variants:
            MODEL_FILE.write("b.mdl", header, {**arrays, name: changed})
            with suppress(hwrkit.HwrkitError):
                assert 0 <= hwrkit.load("b.mdl").read_lines(IMAGES[:1], 2)[0].confidence <= 1, name


def test_the_wrong_kind_of_model_says_so(run, trained, toy):
    image = write("a.png", image_bytes(IMAGES[0]))
    for words in (
        ["recognize", "--pattern=a", toy.model, image],
        ["train", f"--from={toy.model}", toy.test, "x"],
    ):
        assert f"{toy.model}: the model reads single characters" in run.refuses(*words)
    for words in (
        ["recognize", "--reject", trained.path, image],
        ["update-model", trained.path, trained.test, "x"],
        ["merge-models", trained.path, trained.path, "x"],
        ["compress-tables", trained.path, "x"],
        ["pad", "--save=x", trained.path],
    ):
        assert f"{trained.path}: the model reads lines" in run.refuses(*words)
    assert "Use a model for lines" in run.refuses("train-model", toy.conf, trained.test, "x")
    assert "minutes is for lines" in run.attempt("train", "--minutes=1", toy.test, "x").err
    with pytest.raises(hwrkit.HwrkitError, match="scores is for single characters"):
        trained.model.scores(IMAGES)


def test_recognition_needs_no_pytorch(trained):
    program = "import sys; sys.modules['torch'] = None; from hwrkit.cli.main import main; main()"
    image = write("a.png", image_bytes(IMAGES[0]))
    output = subprocess.check_output(
        [sys.executable, "-c", program, "recognize", trained.path, image]
    )
    assert output.decode().split("\t")[1] == TEXTS[0]


def test_jobs_give_the_hmm_of_one_process(run):
    run(
        "prepare-data",
        "--lm-text",
        write("book", "Oh, the neat hat."),
        write_lines("a", IMAGES, TEXTS),
        "data",
    )
    options = ["--set=training.iterations=2", write("conf.yaml", CONFIGS["hmm"]), "data"]
    run("train-model", *options, "a.mdl")
    script("egs/steps/train.sh", "--nj=2", *options, "exp")
    assert Path("exp/final.mdl").read_bytes() == Path("a.mdl").read_bytes()


def test_without_pytorch_one_command_trains_the_hmm_and_says_so(run, monkeypatch):
    monkeypatch.setattr(trainer, "find_spec", lambda name: None)
    result = run.attempt(
        "train", "--set=model.gaussians=1", write_lines("a", *lines(30, 1)), "a.mdl"
    )
    assert "the labels are transcripts" in result.err
    assert "install hwrkit[torch]" in result.err
    assert result.out.startswith("expected character error rate: ")
    assert error_rate(hwrkit.load("a.mdl").predict(IMAGES), TEXTS) < 0.05


def test_python_sees_transcripts_and_the_minutes_end_the_training():
    pytest.importorskip("torch")
    endless = {"training.epochs": 1e6}
    model = hwrkit.train(IMAGES, TEXTS, settings=endless, minutes=0.01, lm_text="a tenth " * 9)
    assert (model.reads_lines, model.trained.system.model_type) == (True, "ctc")


def test_a_dev_set_leaves_out_the_texts_that_training_holds(run):
    run(
        "prepare-data",
        write_lines("a", IMAGES[:2], ["it was the best of times, it was", "x y"]),
        "train",
    )
    run("prepare-data", write_lines("b", IMAGES[:2], ["so it was the best of times", "x y"]), "dev")
    run("subset-data-dir", "--unseen-in=train", "dev", "new")
    assert list(DataDir.read("new").transcripts().values()) == ["x y"]


def test_a_small_hmm_reads_real_handwriting(run, corpus):
    run("prepare-data", corpus("iam") / "dev.zip", "all")
    run("subset-data-dir", "--count=40", "--rest=rest", "all", "test")
    run("subset-data-dir", "--count=200", "rest", "train")
    quick = ["--set=model.gaussians=2", "--set=training.iterations=8", "--set=training.held_out=0"]
    run("train-model", *quick, "preset:lines_hmm", "train", "a.mdl")
    run("decode", "a.mdl", "test", "hyp")
    assert float(run("compute-wer", "--cer", "test/text", "hyp").split()[1]) < 30
