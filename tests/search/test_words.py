import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Ink, Record
from hwrkit.kernels.arrays import pack_strings
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.ngrams import START
from hwrkit.search.options import Search
from hwrkit.search.words import WordReader
from hwrkit.system.model_file import MODEL_FILE

from helpers import INK_CONFIGS, LETTERS, PROSE, script, shaky_strokes, write

LABELS = ("e", "h", "l", "t", "字")


def prose_model(order):
    return estimate(Sentences.of_characters(PROSE.split()), order).ngrams()


def reader(model, words=(), **options):
    language = Automaton.of(model)._asdict() | ({"word_list": pack_strings(words)} if words else {})
    return WordReader(LABELS, language, Search(**options))


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("length", [1, 4])
def test_a_wide_beam_equals_enumeration(order, length):
    model, scores = (
        prose_model(order),
        np.random.default_rng(order).normal(0, 2, (length, 5)),
    )
    totals = {
        word: sum(scores[i, LABELS.index(c)] for i, c in enumerate(word))
        + 0.7 * math.log(10) * model.word_log_probability(word)
        for word in itertools.product(LABELS, repeat=length)
    }
    ranking, evidence = (
        sorted(totals, key=totals.get, reverse=True),
        np.logaddexp.reduce([*totals.values()]),
    )
    found = reader(model, beam=625, lm_weight=0.7).read(scores, 5)
    assert [guess.letters for guess in found] == ranking[:5]
    assert [guess.confidence for guess in found] == pytest.approx(
        [math.exp(totals[w] - evidence) for w in ranking[:5]], rel=1e-4
    )
    assert reader(model, beam=60, lm_weight=0.7).read(scores, 1)[0].letters == ranking[0]
    listed = ["".join(word) for word in ranking[2::2]] + ["x" * length, "the"]
    assert reader(model, listed, lm_weight=0.7).read(scores, 1)[0].letters == ranking[2]


def test_greedy_is_the_papers_rule_and_none_is_the_best_letters():
    model, scores = prose_model(3), np.random.default_rng(0).normal(0, 0.1, (12, 5))
    history = [START]
    for row in scores:
        totals = np.exp(row - row.max()) + [
            0.5 * 10 ** model.log_probability(history, c) for c in LABELS
        ]
        history.append(LABELS[totals.argmax()])
    plain = tuple(LABELS[best] for best in scores.argmax(axis=1))
    assert reader(model, rule="greedy").read(scores, 1)[0].letters == tuple(history[1:]) != plain
    assert reader(model, rule="none").read(scores, 1)[0].letters == plain


@pytest.fixture
def words(run):
    """A model whose i and l look alike, and words to read with it."""
    rng, labels = np.random.default_rng(0), [*LETTERS] * 12
    shapes = [Ink(shaky_strokes(label.replace("i", "l"), rng)) for label in labels]
    create_data_dir(
        map(Record, map(str, range(48)), shapes, labels, "ab" * 4 + "aaaabbbb" * 5), "letters"
    )
    run("train-model", write("c.yaml", INK_CONFIGS["chain_codes"]), "letters", "letters.mdl")
    run("train-lm", write("text", "life, if elf; zoo " * 20), "lm.arpa")
    run("compose-words", "--count=9", "letters", "text", "words")
    run("add-lm", "--arpa=lm.arpa", "--dev=words", "letters.mdl", "final.mdl")
    return DataDir.read("words")


def test_the_language_model_in_the_file_settles_what_the_ink_cannot(run, words):
    run("validate-data-dir", "words")
    script("egs/steps/decode.sh", "--nj=4", "final.mdl", "words", "out")
    assert Path("out/wer").read_text().startswith("%WER 0.00 [ 0 / 27,")
    assert sorted(line.partition(" ")[2] for line in Path("out/hyp").read_text().splitlines())[
        ::3
    ] == ["e l f", "i f", "l i f e"]
    assert (
        run("decode", "--set=search.rule=none", "final.mdl", "words") != Path("out/hyp").read_text()
    )
    run("make-report", "words", "out")
    assert "0 of 27 samples" in Path("out/report.html").read_text()
    strokes = [shaky_strokes(letter, np.random.default_rng(1)) for letter in "llfe"]
    assert hwrkit.load("final.mdl").read_words([strokes], 3)[0][0].text == "life"


def test_a_word_list_that_fits_nothing(run, words):
    assert "spell none" in run.refuses(
        "add-lm", "--word-list", write("list", "zoo"), "final.mdl", "x"
    )
    run("add-lm", "--word-list", write("list", "FILE\r\nzoo"), "final.mdl", "listed.mdl")
    result = run.attempt("decode", "listed.mdl", "words")
    assert (result.out.count("f i l e"), result.out.count("e l f")) == (3, 3)
    assert "as long as 6 of the words" in result.err


def test_a_damaged_language_model_never_reaches_the_search(words):
    header, arrays = MODEL_FILE.read("final.mdl")
    for name in ("starts", "fallbacks", "targets"):
        for value in (-1, 10**6):
            changed = arrays[f"language/{name}"].copy()
            changed[2] = value
            MODEL_FILE.write("b.mdl", header, {**arrays, f"language/{name}": changed})
            with pytest.raises(hwrkit.HwrkitError, match="damaged"):
                hwrkit.load("b.mdl")


def test_weights_that_tie_leave_the_language_model_on(run, words):
    run("compose-words", "--count=3", "letters", write("easy", "e " * 9), "easy_words")
    run("add-lm", "--arpa=lm.arpa", "--dev=easy_words", "letters.mdl", "tied.mdl")
    assert run("model-info", "--field=search.lm_weight", "tied.mdl") == "1.0\n"
