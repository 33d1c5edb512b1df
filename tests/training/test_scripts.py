"""Other scripts than Latin, from their transcripts to every output."""

import json
import re
import shutil
import subprocess
import unicodedata
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import regex
from bidi import get_display
from PIL import Image, ImageDraw

import hwrkit
from hwrkit.cli.main import run_program
from hwrkit.io.data_dir import in_memory
from hwrkit.system.model_file import load_model
from hwrkit.text.normal_forms import tidy_text
from hwrkit.training.presets import choose_system

import toy_documents
import toy_lines
from helpers import ROOT, write
from toy_lines import CONFIGS, error_rate, write_lines
from toy_pages import difference
from toy_scripts import RIGHT_TO_LEFT, WORDS, lines, printed, write_on


class Trained(NamedTuple):
    script: str
    path: Path
    model: hwrkit.Model


@pytest.fixture(scope="module")
def train(tmp_path_factory):
    @cache
    def trained(script, family):
        if family == "ctc":
            pytest.importorskip("torch")
        root = tmp_path_factory.mktemp(script)
        config = CONFIGS[family].replace("height: 16", "height: 24, density: 9")
        conf = write(root / "conf.yaml", config.replace("pca: 12", "pca: 20, density: 12"))
        source = write_lines(root / "lines", *lines(script, 90, 0))
        assert run_program(["train", f"--preset={conf}", str(source), str(root / "m.mdl")]) == 0
        return Trained(script, root / "m.mdl", hwrkit.load(root / "m.mdl"))

    return trained


@pytest.fixture(params=[(script, family) for script in WORDS for family in CONFIGS], ids="-".join)
def trained(request, train):
    return train(*request.param)


def page_of(script, *columns):
    """Each column is the x of the side at which its lines start, and their texts."""
    image = Image.new("L", (1100, 560), 250)
    anchor = "rs" if script in RIGHT_TO_LEFT else "ls"
    for x, texts in columns:
        for number, text in enumerate(texts):
            write_on(ImageDraw.Draw(image), (x, 80 + 56 * number), text, script, 30, anchor)
    return image


def test_lines_are_read_in_logical_order(trained):
    images, texts = lines(trained.script, 20, 1)
    read = trained.model.read_lines(images)
    assert error_rate([line.text for line in read], texts) < 0.07
    assert trained.model.predict(images) == [line.text for line in read]
    assert {line.direction for line in read} == {
        "rtl" if trained.script in RIGHT_TO_LEFT else "ltr"
    }


def test_each_grapheme_cluster_has_its_true_place(trained):
    images, texts = lines(trained.script, 8, 2)
    for line in (*trained.model.align(images, texts), *trained.model.read_lines(images)):
        characters = [each for word in line.words for each in word.characters]
        clusters = [each for each in regex.findall(r"\X", line.text) if each != " "]
        assert [each.text for each in characters] == clusters
        characters.sort(key=lambda each: np.mean(each.polygon, axis=0)[0])
        shown = get_display("".join(each[0] for each in regex.findall(r"\X", line.text)))
        assert "".join(each.text[0] for each in characters) == shown.replace(" ", "")
    first, second = WORDS[trained.script][:2]
    (line,) = trained.model.align(
        [printed(f"{first} {second}", trained.script)], [f"{first} {second}"]
    )
    left = min(
        (first, second), key=lambda word: (word == first) == (trained.script in RIGHT_TO_LEFT)
    )
    (polygon,) = (word.polygon for word in line.words if word.text == left)
    ends = np.sort(polygon, axis=0)[:, 0].reshape(2, 2).mean(axis=1)
    assert ends == pytest.approx((10, printed(left, trained.script).shape[1] - 10), abs=9)


def test_patterns_and_words_are_in_logical_order(trained):
    images, texts = lines(trained.script, 6, 3)
    for image, text in zip(images, texts, strict=True):
        other = " ".join(word[::-1] for word in text.split())
        pattern = f"{re.escape(text)}|{re.escape(other)}"
        assert trained.model.predict([image], pattern=pattern) == [text]
    words = [*WORDS[trained.script], *(word[::-1] for word in WORDS[trained.script])]
    assert error_rate(trained.model.predict(images, words=words), texts) < 0.03


@pytest.mark.parametrize("family", CONFIGS)
def test_stored_features_go_from_the_left_for_any_model(run, train, family):
    path = train("hebrew", family).path
    run("prepare-data", write_lines("a", *lines("hebrew", 4, 4)), "data")
    run("compute-feats", path, "data", "ark:feats.ark")
    assert run("decode", path, "ark:feats.ark", "-") == run("decode", path, "data", "-")


@pytest.mark.parametrize("script", WORDS)
def test_every_format_and_search(run, train, script):
    model = f"--model={train(script, 'ctc').path}"
    texts = lines(script, 7, 5)[1]
    page_of(script, (1000 if script in RIGHT_TO_LEFT else 100, texts)).save("a.png")
    read = run("read", model, "a.png")
    assert difference(read, " ".join(texts)) < 0.05
    page = json.loads(run("read", model, "--format=json", "a.png"))
    direction = "rtl" if script in RIGHT_TO_LEFT else "ltr"
    assert {line["direction"] for line in page["lines"]} == {direction}
    stated = {"alto": 'BASEDIRECTION="rtl"', "page": '"right-to-left"', "hocr": 'dir="rtl"'}
    for name, attribute in stated.items():
        run("read", model, f"--format={name}", f"--output={name}", "a.png")
        (file,) = (each for each in Path(name).glob("a.*") if each.suffix in (".xml", ".html"))
        assert (attribute in file.read_text()) == (direction == "rtl")
        assert run("export", file) == read
        if name != "hocr":
            # The schema at hand is that of ALTO 4.2, and the attribute came with 4.3.
            toy_documents.check_schema(name, file.read_bytes().replace(b'BASEDIRECTION="rtl"', b""))
            parser = pytest.importorskip("kraken.lib.xml", reason="needs kraken")
            theirs = parser.XMLPage(file).get_sorted_lines()
            assert [line.text for line in theirs] == read.splitlines()
    assert json.loads(run("evaluate", "--json", model, "alto/a.xml"))["page_cer"] < 2

    run("index", model, "a.png", "a.index")
    query = " ".join(texts[2].split()[:3])
    assert run("search", "a.index", query).split("\t")[5].splitlines()[0] == read.splitlines()[2]

    write("a.txt", " ".join(texts))
    run("align-text", model, "--output=aligned", "a.png")
    assert run("export", "aligned/a.xml").splitlines() == texts


@pytest.mark.parametrize(
    ("text", "viewers"),
    [
        ("مرحبا بك", "Poppler MuPDF PDFium pypdf"),
        ("हिन्दी भाषा", "Poppler MuPDF PDFium pypdf"),
        ("λόγος όλος", "Poppler MuPDF PDFium pypdf"),
        ("سَلَام 12 مَال", "Poppler MuPDF PDFium"),
        ("שלום משל abc גד", "Poppler MuPDF PDFium"),
        ("שלום (מה) 371 של", "Poppler MuPDF"),  # PDFium mirrors the brackets
    ],
)
def test_a_pdfs_text_is_copied_out_in_logical_order(text, viewers):
    pymupdf = pytest.importorskip("pymupdf", reason="needs hwrkit[page-peers]")
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler-utils")
    import pypdf
    import pypdfium2

    direction = "rtl" if unicodedata.bidirectional(text[0]) != "L" else "ltr"
    shown = get_display(text).split()
    places = {frozenset(word): 10 + 100 * n for n, word in enumerate(shown)}
    words = tuple(
        hwrkit.Word(text=word, polygon=toy_documents.box(left, 10, left + 80, 40))
        for word in text.split()
        for left in [places[frozenset(word)]]
    )
    line = hwrkit.Line(text=text, words=words, direction=direction)
    page = hwrkit.Page(width=700, height=100, regions=(hwrkit.Region(lines=(line,)),))
    path = write("a.pdf", toy_documents.written("pdf", page))
    copies = {
        "Poppler": subprocess.check_output(["pdftotext", path, "-"], text=True),
        "MuPDF": pymupdf.open(path)[0].get_text(),
        "PDFium": pypdfium2.PdfDocument(path)[0].get_textpage().get_text_range(),
        "pypdf": pypdf.PdfReader(path).pages[0].extract_text(),
    }
    for viewer in viewers.split():
        # They put the spaces around a number or a mark where they like.
        assert tidy_text(copies[viewer]).replace(" ", "") == text.replace(" ", ""), viewer
    assert tidy_text(copies["PDFium"]).count(" ") == text.count(" ")


@pytest.mark.parametrize("segmenter", ["builtin:layout", "ridges"])
def test_columns_are_ordered_from_the_right(train, segmenter):
    texts = [text for text in lines("hebrew", 80, 6)[1] if 17 < len(text) < 22][:14]
    image = np.asarray(page_of("hebrew", (1050, texts[:7]), (480, texts[7:])))
    page = hwrkit.read(image, train("hebrew", "ctc").model, segmenter=segmenter)
    assert difference(page.text, " ".join(texts)) < 0.1


def test_a_tables_first_column_is_at_the_right(train):
    rows = [["שלום", "משל", "12"], ["לשם", "אמש", "371"], ["משל", "שלום", "3.12"]] * 2
    image = page_of(
        "hebrew", *((900 - 250 * n, own) for n, own in enumerate(zip(*rows, strict=True)))
    )
    pen = ImageDraw.Draw(image)
    for x in range(180, 931, 250):
        pen.line((x, 42, x, 378), 0, 2)
    for y in range(42, 379, 56):
        pen.line((180, y, 930, y), 0, 2)
    (table,) = hwrkit.read(np.asarray(image), train("hebrew", "ctc").model).tables
    assert np.shape(table.rows) == (6, 3)
    assert error_rate(np.ravel(table.rows).tolist(), np.ravel(rows).tolist()) < 0.25


def test_a_script_without_spaces(run):
    plain = [text.replace(" ", "") for text in toy_lines.lines(70, 0)[1]]
    images = [*map(toy_lines.printed, plain)]
    texts = [text.translate(str.maketrans("hateno", "山水日月火木")) for text in plain]
    model = hwrkit.train(images[:60], texts[:60], preset=write("conf.yaml", CONFIGS["hmm"]))
    assert error_rate(model.predict(images[60:]), texts[60:]) < 0.05
    (line,) = model.align(images[-1:], texts[-1:])
    assert len(line.words[0].characters) == len(texts[-1])


@pytest.mark.parametrize(("script", "deslant"), [("arabic", "0.0"), ("hebrew", "1.0")])
def test_the_one_command_sees_the_script(run, script, deslant):
    run("train", "--minutes=0.01", write_lines("a", *lines(script, 8, 0)), "a.mdl")
    assert run("model-info", "--field=direction,features.deslant", "a.mdl").split() == [
        "rtl",
        deslant,
    ]


@pytest.mark.parametrize(("script", "drawn"), [("arabic", (13, 0)), ("hebrew", (9, 1))])
def test_fine_tuning_draws_arabic_as_its_preset_does(script, drawn):
    pytest.importorskip("torch")
    data = in_memory(*lines(script, 3, 0), has_lines=True)
    origin = load_model(ROOT / "tests/formats/lines/ctc-v1.mdl")
    origin = replace(origin, system=choose_system(data, "lines", {}))
    front_end = choose_system(data, None, {}, origin=origin).front_end
    assert (front_end.density, front_end.deslant) == drawn


def test_fine_tuning_turns_a_model_round(run, train):
    source = write_lines("a", *lines("hebrew", 90, 0))
    run(
        "train",
        f"--from={train('greek', 'ctc').path}",
        "--set=training.epochs=50",
        "--set=training.batch=512",
        source,
        "a.mdl",
    )
    assert run("model-info", "--field=direction", "a.mdl") == "rtl\n"
    images, texts = lines("hebrew", 10, 1)
    assert error_rate(hwrkit.load("a.mdl").predict(images), texts) < 0.1
