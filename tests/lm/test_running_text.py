import lzma
import math

import numpy as np
import pytest

from hwrkit.lm.arpa import read_arpa
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.ngrams import START
from hwrkit.lm.prose import in_pieces
from hwrkit.text.normal_forms import spelled_with
from hwrkit.text.symbols import SPACE_TOKEN

from helpers import PROSE, write

SENTENCES = PROSE.splitlines()


def walked(automaton, text):
    """Its natural log probability, by the definition of the arrays."""
    state, total = automaton.targets[1], 0
    for token in [*automaton.tokens_of(text), 2]:
        while token not in (own := automaton.tokens[slice(*automaton.starts[state : state + 2])]):
            total, state = total + automaton.backoffs[state], automaton.fallbacks[state]
        arc = automaton.starts[state] + own.tolist().index(token)
        total, state = total + automaton.weights[arc], automaton.targets[arc]
    return total


@pytest.mark.parametrize("size", [None, 150, 40, 1])
def test_a_pruned_model_keeps_to_its_size_adds_up_to_one_and_has_two_equal_forms(size):
    found = estimate(Sentences.of_characters(SENTENCES), 6, size)
    model = found.ngrams()
    assert len(model.entries) <= max(size or math.inf, len(model.tokens))
    for history in ([START], [*"the", SPACE_TOKEN, "t"], [*"ell"], [*"zz"]):
        chances = [10 ** model.log_probability(history, token) for token in model.tokens]
        assert sum(chances) == pytest.approx(1)
    for text in (*SENTENCES, "hello there?"):
        expected = math.log(10) * model.word_log_probability(text)
        assert walked(found.automaton(), text) == pytest.approx(expected, rel=1e-5)
        stored = Automaton.unpacked(found.automaton().packed())
        assert walked(stored, text) == pytest.approx(expected, rel=1e-3)


def test_a_larger_model_predicts_new_text_better(corpus):
    text = " ".join((corpus("text") / "pride-and-prejudice.txt").read_text().split())
    seen, new = Sentences.of_characters(in_pieces(text[:200_000])), in_pieces(text[-90_000:-85_000])
    sizes = (1000, 10_000, 50_000)
    perplexities = [estimate(seen, 6, size).ngrams().perplexity(new) for size in sizes]
    assert (np.diff(perplexities) < 0).all()
    assert perplexities[1] < estimate(seen, 3).ngrams().perplexity(new) < 8


def test_the_programs_take_running_text_and_kenlm_agrees(run):
    text = write("book.txt.xz", lzma.compress(f"Well, {PROSE}.".encode()))
    run("train-lm", "--running-text", "--order=5", "--max-ngrams=200", text, "lm.arpa")
    model = read_arpa("lm.arpa")
    assert 150 < len(model.entries) <= 200
    assert {"W", ",", SPACE_TOKEN} <= set(model.tokens)
    assert 1 < float(run("compute-perplexity", "--running-text", "lm.arpa", text)) < 6
    peer = pytest.importorskip("kenlm").Model("lm.arpa")
    assert peer.score(f"t h e {SPACE_TOKEN} h a t") == pytest.approx(
        model.word_log_probability("the hat"), abs=1e-4
    )


def test_text_is_fitted_to_the_alphabet():
    assert spelled_with("\u201c_Don\u2019t_\u201d é", "Dont'") == "Don't"
    assert " ".join(in_pieces(PROSE.replace("\n", " ") * 9)) == PROSE.replace("\n", " ") * 9
