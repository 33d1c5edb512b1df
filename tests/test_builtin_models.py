"""The models that ship, on real writing and on drawn samples."""

import os
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import hwrkit
from hwrkit.search.text_errors import right_words
from hwrkit.system.model_file import BUILTIN, model_path

from helpers import read_records
from toy_lines import error_rate
from toy_pages import SAMPLE, difference


def test_the_built_in_models_are_small():
    assert sum(os.path.getsize(model_path(name)) for name in BUILTIN) <= 25_000_000


@pytest.mark.parametrize(
    ("name", "language", "most"), [("iam", "en", 0.055), ("copiste", "fr", 0.06)]
)
def test_latin_on_real_lines(corpus, name, language, most):
    _, images, texts, _ = zip(*read_records(corpus(name) / "dev.zip")[::3], strict=True)
    lines = hwrkit.load("builtin:latin").read_lines(images)
    assert error_rate([line.text for line in lines], texts) < most
    assert np.mean([line.language == language for line in lines]) > 0.8
    sure = [
        is_right
        for line, text in zip(lines, texts, strict=True)
        for word, is_right in zip(line.words, right_words(text, line.text), strict=True)
        if word.confidence >= 0.8
    ]
    assert len(sure) > len(lines)
    assert np.mean(sure) > 0.85


def test_latin_reads_nearly_the_same_in_8_bits():
    fine, coarse = (
        hwrkit.read(SAMPLE, hwrkit.load("builtin:latin", {"model.bits": bits})) for bits in (16, 8)
    )
    assert difference(coarse.text, fine.text) < 0.02
    assert [line.confidence for line in coarse.lines] != [line.confidence for line in fine.lines]


def test_latin_takes_a_second_look_at_writing_that_it_left_out(corpus):
    _, images, texts, _ = zip(*read_records(corpus("copiste") / "dev.zip"), strict=True)
    faxes = [faxed(image) for image in images]
    latin = hwrkit.load("builtin:latin").trained
    once = latin.read_frames(latin.scorer.score(latin.features(faxes)))
    left_out = [n for n, line in enumerate(once) if 2 * len(line.text) < len(texts[n])]
    twice = latin.read([faxes[n] for n in left_out])
    before = sum(len(once[n].text) for n in left_out)
    assert sum(len(line.text) for line in twice) > 1.5 * before > 0


def faxed(line):
    """Draw a line in black and white, with 22 rows of pixels."""
    width = max(45 * line.shape[1] // len(line), 2)
    coarse = np.asarray(Image.fromarray(line).resize((width, 22), Image.BOX).resize((width, 45)))
    is_ink = coarse < 0.75 * np.median(coarse) + 0.25 * coarse.min()
    return np.where(is_ink, 0, 255).astype(np.uint8)


def test_latin_writes_the_letters_of_europe_and_no_editors_marks():
    alphabet = set(hwrkit.load("builtin:latin").labels)
    assert alphabet > set("ßñçõøåłřőș€%&/")
    assert not alphabet & set("<>^⟦⟧¬")


@pytest.mark.parametrize(("dash", "gap"), [(3, 9), (14, 8), (600, 0)])
def test_latin_reads_no_text_in_a_rule(dash, gap):
    image = np.full((50, 600), 235, np.uint8)
    image[30:33, np.arange(600) % (dash + gap) < dash] = 40
    [text] = hwrkit.load("builtin:latin").predict([image])
    assert not any(map(str.isalnum, text))


def test_builtin_digits_on_real_digits(run, corpus):
    run("prepare-data", "--kind=lines", corpus("cheques") / "dev.zip", "cheques")
    run("prepare-data", "--kind=lines", corpus("nist") / "test.zip", "nist")
    for name, most in (("cheques", 0.14), ("nist", 0.01)):
        run("decode", "--ref=ref", "builtin:digits", name, "hyp")
        assert float(run("compute-wer", "ref", "hyp").split()[1]) < 100 * most


def test_the_european_one_and_seven():
    images = [Image.new("L", (90, 110), 255) for _ in range(2)]
    ImageDraw.Draw(images[0]).line((20, 58, 56, 15, 54, 95), 0, 5)
    ImageDraw.Draw(images[1]).line((20, 18, 68, 15, 40, 95), 0, 5)
    ImageDraw.Draw(images[1]).line((32, 56, 74, 54), 0, 5)
    assert hwrkit.load("builtin:digits").predict(images) == ["1", "7"]


def printed_cell(text, size, stroke_width, borders):
    image = Image.new("L", (size, size), 225)
    draw = ImageDraw.Draw(image)
    for border in borders:
        draw.line(border, 60, size // 20)
    font = ImageFont.load_default(0.65 * size)
    draw.text((size / 2, size / 2), text, 30, font, "mm", stroke_width=stroke_width)
    return image


@pytest.mark.parametrize(("size", "stroke_width"), [(24, 0), (60, 2)], ids=["small", "bold"])
def test_printed_digits_among_the_remains_of_a_grid(size, stroke_width):
    edges = (1, size - 2)
    sides = [(at, 0, at, size) for at in edges] + [(0, at, size, at) for at in edges]
    remains = [some for count in range(5) for some in combinations(sides, count)]
    model = hwrkit.load("builtin:digits")

    def share_right(text):
        cells = [printed_cell(text, size, stroke_width, borders) for borders in remains]
        return model.predict(cells).count(text) / len(cells)

    assert share_right("") == 1
    assert np.mean([share_right(digit) for digit in "0123456789"]) > 0.9
