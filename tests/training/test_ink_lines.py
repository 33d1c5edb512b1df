"""Lines of ink from the files to the text: training, pages, and streams."""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit import HwrkitError
from hwrkit.corpora.json_lines import format_line
from hwrkit.io.samples import Ink
from hwrkit.layout.stroke_lines import group_strokes
from hwrkit.training.lines import trainer

import toy_ink
from helpers import ROOT, read_records, write
from toy_lines import error_rate

STORED = ROOT / "tests/formats/lines/ink-v1.mdl"
RNG = np.random.default_rng(5)


@pytest.fixture(scope="module")
def model():
    return hwrkit.load(STORED)


def write_corpus(name, count):
    pairs = zip(*toy_ink.lines(count, 0), strict=True)
    return write(name, lzma.compress("".join(format_line(Ink(s), t) for s, t in pairs).encode()))


def test_a_small_network_learns_and_so_did_the_stored_one(run, model):
    pytest.importorskip("torch")
    run("train", f"--preset={write('c.yaml', toy_ink.CONFIG)}", write_corpus("a.jsonl.xz", 60), "m")
    inks, texts = toy_ink.lines(20, 1)
    for each in (hwrkit.load("m"), model):
        assert error_rate(each.predict(inks), texts) < 0.05


def test_train_sees_transcripts_and_needs_no_pytorch(run, monkeypatch):
    monkeypatch.setattr(trainer, "find_spec", lambda _: None)
    _, _, err = run.attempt("train", "--set=model.gaussians=2", write_corpus("a.jsonl.xz", 60), "m")
    assert "transcripts" in err
    assert run("model-info", "--field=features.type", "m") == "ink_path\n"
    inks, texts = toy_ink.lines(20, 1)
    assert error_rate(hwrkit.load("m").predict(inks), texts) < 0.05


def test_fine_tuning_adds_a_character(model):
    pytest.importorskip("torch")
    inks, texts = toy_ink.lines(30, 2)
    texts = [text.replace("l", "L") for text in texts]
    tuned = hwrkit.train(
        inks, texts, start=model, settings={"training.epochs": 60, "training.batch": 512}
    )
    assert error_rate(tuned.predict(inks), texts) < 0.1


def test_a_word_a_letter_and_nothing(model):
    samples = [toy_ink.written(text, RNG)[0] for text in ("file", "f")]
    assert model.predict([*samples, [], [[(1, 2)]]]) == ["file", "f", "", ""]
    with pytest.raises(HwrkitError, match="sample 0"):
        model.predict([[[(0, 0), (np.nan, 1)]]])
    with pytest.raises(HwrkitError, match="an image has no strokes"):
        hwrkit.read(np.zeros((9, 9)), model)


def test_a_page_names_the_strokes_of_each_word(run):
    texts = ["life elf feel", "fee file", "if ill lie"]
    lines = [toy_ink.written(text, RNG, 190 * number) for number, text in enumerate(texts)]
    strokes = [stroke for line, _ in lines for stroke in line]
    words = [(number, word) for number, (_, line) in enumerate(lines) for word in line]
    strokes.append(strokes.pop(2))  # the first dot is added at the very end
    words.append(words.pop(2))
    write("notes.inkml", toy_ink.as_inkml(strokes))
    content = json.loads(run("read", f"--model={STORED}", "--format=json", "notes.inkml"))
    assert content["text"].splitlines() == texts
    for number, line in enumerate(content["lines"]):
        for place, word in enumerate(line["words"]):
            assert word["strokes"] == [n for n, own in enumerate(words) if own == (number, place)]
            points = np.vstack([strokes[n] for n in word["strokes"]])
            assert np.array(word["polygon"])[[0, 2]] == pytest.approx(
                np.array([points.min(axis=0), points.max(axis=0)]), abs=45
            )
    assert "is ink" in run.refuses("read", f"--model={STORED}", "--format=pdf", "notes.inkml")
    assert run("read", write("empty.inkml", toy_ink.as_inkml([]))) == ""


@pytest.mark.parametrize("unit", [1, 1e-2, 1e-4], ids=["pixels", "inches", "metres"])
def test_a_word_is_placed_as_exactly_in_any_unit(model, unit):
    [strokes], _ = toy_ink.lines(1, 3)
    lines = model.read_lines([strokes, [stroke * unit for stroke in strokes]])
    usual, small = (np.array([word.polygon for word in line.words]) for line in lines)
    assert small / unit == pytest.approx(usual, abs=0.002 * usual.max())


def test_a_stream_follows_the_strokes_and_reads_only_the_last_words(model, monkeypatch):
    text = " ".join(toy_ink.WORDS * 2)
    strokes, words = toy_ink.written(text, RNG)
    front_end, sizes = type(model.trained.system.front_end), []
    analyse = front_end.analyse
    monkeypatch.setattr(
        front_end, "analyse", lambda self, ink: sizes.append(len(ink.strokes)) or analyse(self, ink)
    )
    stream, late_dot = model.stream(), strokes.pop(2)
    texts = [stream.add(stroke) for stroke in strokes]
    assert stream.add(late_dot) == text
    assert max(sizes) < len(strokes) / 2.5
    assert len(strokes) in stream.reading.words[0].strokes
    assert len(stream.reading.words[-1].strokes) == words.count(15)
    assert [stream.undo() for _ in texts] == texts[::-1]
    assert (stream.undo(), stream.undo(), stream.add([])) == ("", "", "")
    with pytest.raises(HwrkitError):
        stream.add([(np.inf, 0)])


def test_real_forms_are_grouped_and_read_as_images(corpus):
    forms = {}
    for record in read_records(corpus("iamondb") / "dev.jsonl.xz")[:300]:
        forms.setdefault(record.name.rpartition("-")[0], []).append(record)
    right = 0
    for lines in forms.values():
        strokes = [stroke for line in lines for stroke in line.sample.strokes]
        ends = np.cumsum([len(line.sample.strokes) for line in lines])
        groups = group_strokes(strokes)
        right += sum([*each] in groups for each in np.split(np.arange(ends[-1]), ends[:-1]))
    assert right > 285
    lines_alone = (line.sample.strokes for lines in forms.values() for line in lines)
    assert sum(len(group_strokes(each)) > 1 for each in lines_alone) <= 2
    page = hwrkit.read(strokes)
    assert error_rate([page.text], ["\n".join(line.label for line in lines)]) < 0.3
    numbers = [n for line in page.lines for word in line.words for n in word.strokes]
    assert len(set(numbers)) == len(numbers) > 0.97 * len(strokes)


def test_iamondb_as_it_is_distributed(run):
    points = '<Point x="1" y="2" time="0.1"/><Point x="5" y="9" time="0.2"/>'
    line = f"<WhiteboardCaptureSession><StrokeSet><Stroke>{points}</Stroke></StrokeSet>"
    for number in (2, 3):
        write(f"db/lineStrokes/a/a-0/a-0u-0{number}.xml", line + "</WhiteboardCaptureSession>")
    write(
        "db/ascii/a/a-0/a-0u.txt", "OCR:\r\n\r\nnot this\r\n\r\nCSR:\r\n\r\none\r\ntwo words \r\n"
    )
    assert "a-0u-03.xml: ascii/ has no text" in run.attempt("prepare-data", "db", "data").err
    assert Path("data/text").read_text() == "a-0u-02 two words\n"
    assert read_records("db")[0].sample.points.tolist() == [[1, 2, 1], [5, 9, 0]]


def test_keys_of_json_lines(run):
    rows = [
        {"key": key, "label": "a", "strokes": [[[0, 0], [1, 1]]]} for key in ("k 1", "k2", "k2")
    ]
    write("a.jsonl", "\n".join(map(json.dumps, rows)))
    keys = [line.split("\t")[0] for line in run("recognize", STORED, "a.jsonl").splitlines()]
    assert keys == ["k 1", "k2", "a.jsonl:000003"]


def test_the_words_of_unipen_are_transcripts(run):
    pen = ".PEN_DOWN\n0 0\n40 10\n80 0\n"
    body = "".join(f'.SEGMENT WORD {n} OK "{word}"\n{pen}' for n, word in enumerate(toy_ink.WORDS))
    run("prepare-data", write("a.dat", f".VERSION 1.0\n.COORD X Y\n{body}"), "data")
    assert Path("data/kind").read_text() == "lines\n"
