import gzip
import math
import random
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.lm import estimation
from hwrkit.lm.arpa import read_arpa, write_arpa
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.ngrams import END, START
from hwrkit.lm.prose import read_words

from helpers import PROSE, mutations, write

WORDS = PROSE.split()


def kneser_ney(words, order):
    return estimation.estimate(Sentences.of_characters(words), order).ngrams()


def unsmoothed(words, order):
    return estimation.estimate(Sentences.of_characters(words), order, smooths=False).ngrams()


@pytest.mark.parametrize("order", [1, 2, 3, 6, 40])
def test_every_context_has_a_distribution_without_zeros(order):
    model = kneser_ney(WORDS, order)
    for history in ([START], [START, *"th"], [START, *"zz?"], [START, *"little"]):
        chances = [
            10 ** model.log_probability(history, token) for token in model.tokens if token != START
        ]
        assert sum(chances) == pytest.approx(1)
        assert min(chances) > 1e-9
    assert -9 < model.log_probability([START], "字") < -1


def test_kneser_ney_by_hand():
    # Continuation counts: a 1, b 2, </s> 1, <unk> 0. The discounts are 0.5 and 1.
    model, unigram_b = kneser_ney(["ab", "b"], 2), (2 - 1) / 4 + 2 / 4 * 1 / 4
    assert 10 ** model.log_probability([], "b") == pytest.approx(unigram_b)
    assert 10 ** model.log_probability(["a"], "b") == pytest.approx(0.5 + 0.5 * unigram_b)


def test_unsmoothed_counts_have_gaps():
    model = unsmoothed(["ab", "ab", "ac"], 3)
    assert 10 ** model.log_probability([START, "a"], "b") == pytest.approx(2 / 3)
    assert model.log_probability([START, "a"], "a") <= -99
    assert model.perplexity(["ab"]) == pytest.approx(1.5 ** (1 / 3))


@pytest.mark.parametrize(
    ("estimate", "order"), [(kneser_ney, 1), (kneser_ney, 3), (kneser_ney, 5), (unsmoothed, 3)]
)
def test_kenlm_reads_our_file_and_agrees(estimate, order):
    kenlm, model = pytest.importorskip("kenlm"), estimate(WORDS, order)
    write_arpa(model, "lm.arpa")
    peer, again = kenlm.Model("lm.arpa"), read_arpa("lm.arpa")
    for word in WORDS + (["xyzzy", "né", "tttt"] if estimate is kneser_ney else []):
        assert peer.score(" ".join(word)) == pytest.approx(
            model.word_log_probability(word), abs=1e-4
        )
        assert again.word_log_probability(word) == pytest.approx(
            model.word_log_probability(word), abs=1e-5
        )


def test_samples_follow_the_model():
    model, generator = unsmoothed(["ab", "ab", "ab", "c"], 3), random.Random(0)
    counts = Counter(model.sample_word(generator) for _ in range(1000))
    assert counts.keys() == {"ab", "c"}
    assert counts["c"] == pytest.approx(250, abs=45)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_gutenberg_book_in_any_usual_form(encoding):
    lines = [
        "Licence",
        "*** START OF THE PROJECT GUTENBERG EBOOK X ***",
        "“A _café_, it is well-lit.”",
    ]
    text = "\r\n".join([*lines, "*** END OF THIS PROJECT GUTENBERG EBOOK X ***", "More licence"])
    assert read_words(write("a.txt", text.encode(encoding))) == [
        "a",
        "café",
        "it",
        "is",
        "well",
        "lit",
    ]


def test_the_programs(run):
    run("train-lm", "--order=2", write("a.txt", PROSE), "lm.arpa.gz")
    assert gzip.decompress(Path("lm.arpa.gz").read_bytes()).startswith(b"\\data\\")
    expected = kneser_ney(WORDS, 2).perplexity(WORDS)
    assert float(run("compute-perplexity", "lm.arpa.gz", "a.txt")) == pytest.approx(
        expected, abs=1e-3
    )
    assert len(run("sample-text", "--words=7", "lm.arpa.gz").split()) == 7
    assert "b.txt: holds no words" in run.refuses("train-lm", write("b.txt", " ... "), "x")
    assert "a.txt: has no \\data\\" in run.refuses("sample-text", "a.txt")


def test_damaged_arpa_gives_only_our_error():
    write_arpa(kneser_ney(["ab", "ba", "b"], 3), "lm.arpa")
    text, accepted = Path("lm.arpa").read_text(), 0
    with pytest.raises(HwrkitError, match="line 7: is not a log probability"):
        read_arpa(write("bad", text.replace(f"\t{END}\n", "\n", 1)))
    for data in mutations(text.encode(), 0, 1000):
        with suppress(HwrkitError):
            model = read_arpa(write("bad", data))
            automaton = Automaton.from_arrays(Automaton.of(model)._asdict())
            accepted += (
                math.isfinite(model.perplexity(["abc"])) and np.isfinite(automaton.weights).all()
            )
    assert 0 < accepted < 500
