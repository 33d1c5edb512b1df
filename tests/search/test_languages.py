"""A model with a language model for each of several languages."""

import json

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.cli.main import run_program

import toy_pages
from helpers import write
from toy_lines import printed, write_lines

FRENCH = [
    "Le matin nous avons pris la route",
    "qui longe la mer et les champs",
    "sans que personne ne nous voie",
]
TEXTS = {"en": toy_pages.TEXTS, "fr": FRENCH}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """The network of builtin:latin, with two tiny languages alone."""
    folder = tmp_path_factory.mktemp("languages")
    path = str(folder / "two.mdl")
    for code, texts in TEXTS.items():
        text = write(folder / f"{code}.txt", " ".join(texts))
        assert run_program(["train-lm", "--running-text", str(text), f"{folder}/{code}.arpa"]) == 0
    assert run_program(["add-lm", f"--arpa={folder}/en.arpa", "builtin:latin", path]) == 0
    for code in TEXTS:
        options = [f"--language={code}", f"--arpa={folder}/{code}.arpa"]
        assert run_program(["add-lm", *options, path, path]) == 0
    return path


def languages_of(page):
    return {line.language for line in page.lines}


def test_a_line_alone_has_its_own_language_and_a_page_has_one(model):
    mixed = [*FRENCH, toy_pages.TEXTS[0]]
    lines = hwrkit.load(model).read_lines(map(printed, mixed))
    assert [line.language for line in lines] == ["fr", "fr", "fr", "en"]
    assert languages_of(hwrkit.read(toy_pages.page((80, mixed)), model)) == {"fr"}
    assert languages_of(hwrkit.read(toy_pages.page(), model)) == {"en"}


SENTENCES = {
    "de": "Am Morgen nahmen wir die Straße, die am Meer und an den Feldern entlang führt",
    "en": "In the morning we took the road that runs along the sea and through the fields",
    "es": "Por la mañana tomamos el camino que bordea el mar y atraviesa los campos",
    "fr": "Le matin nous avons pris la route qui longe la mer et traverse les champs",
    "it": "La mattina abbiamo preso la strada che costeggia il mare e attraversa i campi",
    "mul": "Rano poszliśmy drogą, która biegnie wzdłuż morza i przez szerokie pola",
    "pt": "De manhã tomámos a estrada que segue junto ao mar e atravessa os campos",
}


@pytest.mark.parametrize("misread", [0, 0.2, 0.5])
@pytest.mark.parametrize("code", SENTENCES)
def test_the_language_shows_through_misread_letters(code, misread):
    """Where a letter is misread, the right one is a close second."""
    latin = hwrkit.load("builtin:latin").trained
    rng = np.random.default_rng(0)
    symbols, common = (1 + latin.symbols_of(text) for text in (SENTENCES[code], "aeilmnorstu"))
    lines = np.full((4, len(symbols), 2, len(latin.labels) + 1), -20, np.float32)
    lines[:, :, 1, 0] = 0  # a blank follows each letter
    for line in lines:
        for (frame, _), symbol, letter in zip(line, symbols, SENTENCES[code], strict=True):
            frame[symbol] = -1
            if letter != " " and rng.random() < misread:
                frame[rng.choice(common)] = -0.5
    assert latin.decoder().language_of([*lines.reshape(4, 2 * len(symbols), -1)]) == code


def test_the_language_can_be_fixed_or_switched_off(run, model):
    Image.fromarray(toy_pages.page((80, FRENCH))).save("page.png")
    assert languages_of(hwrkit.read("page.png", model, language="en")) == {"en"}

    def read(*options):
        return json.loads(run("read", f"--model={model}", "--format=json", *options, "page.png"))

    assert read() == read("--language=fr") != read("--language=en")
    assert read("--language=none") == read("--set=search.use_lm=false") != read()
    assert "no language de" in run.refuses("read", f"--model={model}", "--language=de", "page.png")


def test_fine_tuning_keeps_the_languages(run, model):
    pytest.importorskip("torch")
    write_lines("lines", map(printed, FRENCH), FRENCH)
    run("train", f"--from={model}", "--set=training.epochs=1", "lines", "my.mdl")
    language = hwrkit.load("my.mdl").trained.language
    assert ([*language.languages], bool(language.adapted)) == (["en", "fr"], True)


def test_unsure_lines_are_left_out(run):
    Image.fromarray(toy_pages.page((80, [*toy_pages.TEXTS[:3], "Ћ§¶ ªº¤ lI1|"]))).save("page.png")
    lines = hwrkit.read("page.png").lines
    bar = sorted(line.confidence for line in lines)[1]
    sure = [line.text for line in lines if line.confidence >= bar]
    assert len(sure) == len(lines) - 1
    assert run("read", f"--min-confidence={bar}", "page.png").splitlines() == sure
    assert "from 0 to 1" in run.refuses("read", "--min-confidence=80", "page.png")


def test_listed_words_that_cannot_be_spelled_are_named(run):
    Image.fromarray(printed("house")).save("word.png")
    words = write("words.txt", "\n".join(["house", "дом", "房子"]))
    code, out, err = run.attempt("recognize", f"--words={words}", "builtin:latin", "word.png")
    assert (code, out.split()[1]) == (0, "house")
    assert "cannot spell 2 of the listed words, such as дом" in err
