"""The beam search and the aligner, against every path of tiny cases."""

import itertools
import math
import re

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.line_language import LineLanguage
from hwrkit.lm.ngrams import START, UNKNOWN
from hwrkit.lm.word_model import WordModel
from hwrkit.models.hmm.topology import LEAVE, Topology
from hwrkit.search.constraints import Constraint
from hwrkit.search.line_decoder import LineDecoder
from hwrkit.search.options import LineSearch

ALPHABET = (" ", "a", "b")
TEXT = ["ab a ab", "b ab a", "a ab aab", "ab a b"]
NGRAMS = estimate(Sentences.of_characters(TEXT), 3)
WIDE = {"beam": 1000, "max_active": 10_000}


def case(kind, seed, frames=6):
    rng = np.random.default_rng(seed)
    topology = Topology.of_chains(
        np.array([1, 1, 1] if kind == "ctc" else [1, 3, 2]), kind == "ctc"
    )
    if kind == "hmm":
        weights = topology.weights - rng.random(topology.weights.shape, np.float32)
        topology = topology._replace(weights=weights)
    return topology, -3 * rng.random((frames, topology.units.max() + 1), np.float32)


def every_path(topology, scores):
    """For each text, the score and the states of its best path, straight from the definition."""
    paths = [("", 0.0, (0,))]
    for row in scores:
        longer = []
        for text, total, states in paths:
            state = states[-1]
            arcs = [(text, topology.weights[state, jump], state + jump) for jump in range(LEAVE)]
            arcs += [
                (text + letter, topology.weights[state, LEAVE], first)
                for letter, first in zip(ALPHABET, topology.starts[:-1], strict=True)
                if not (topology.is_ctc and first == state)
            ]
            longer += [
                (new, total + weight + row[topology.units[to]], (*states, to))
                for new, weight, to in arcs
                if weight > -np.inf
            ]
        paths = longer
    best = {}
    for text, total, states in paths:
        total += topology.weights[states[-1], LEAVE]
        if total > best.get(text, (-np.inf,))[0]:
            best[text] = total, states[1:]
    return best


def ranked(paths, language_score, is_allowed=lambda text: True):
    totals = {}
    for text, (total, _) in paths.items():
        if not re.search("^ |  ", text) and is_allowed(text):
            total += language_score(text)
            totals[text.rstrip()] = max(total, totals.get(text.rstrip(), -np.inf))
    return sorted(totals.items(), key=lambda item: -item[1])


@pytest.mark.parametrize("kind", ["ctc", "hmm"])
@pytest.mark.parametrize("seed", range(5))
def test_the_best_text_its_rivals_and_its_margins(kind, seed):
    topology, scores = case(kind, seed)
    model = NGRAMS.ngrams()
    expected = ranked(
        every_path(topology, scores),
        lambda text: 0.7 * math.log(10) * model.word_log_probability(text) + 1.5 * len(text),
    )
    options = LineSearch(lm_weight=0.7, character_bonus=1.5, **WIDE)
    decoder = LineDecoder(topology, ALPHABET, LineLanguage(NGRAMS.automaton()), options)
    best = decoder.decode(scores)
    assert (best.text, best.score) == (expected[0][0], pytest.approx(expected[0][1], abs=1e-3))
    gaps = {text: best.score - total for text, total in expected[1:]}
    # The lattice drops what hangs on the worse of two alignments, so only its first rival is sure.
    found = list(decoder.rivals(best, 4).items())
    assert (len(found), found[0][0]) == (4, expected[1][0])
    assert all(gap > gaps[text] - 1e-3 for text, gap in found)
    assert found[0][1] == pytest.approx(gaps[found[0][0]], abs=1e-3)
    assert best.margins.min() <= min(gaps.values()) + 1e-3


def test_a_margin_belongs_to_the_character_that_is_in_doubt():
    topology = Topology.of_chains(np.ones(3, int), True)
    scores = np.full((6, 4), -30, np.float32)
    scores[range(6), [2, 3, 1, 2, 0, 3]] = 0
    scores[3, 3] = -2
    options = LineSearch(character_bonus=0, **WIDE)
    best = LineDecoder(topology, ALPHABET, LineLanguage(), options).decode(scores)
    assert (best.text, best.first_frames.tolist()) == ("ab ab", [0, 1, 2, 3, 5])
    assert best.margins.tolist() == [16, 16, 16, 2, 16]


@pytest.mark.parametrize("seed", range(4))
def test_a_word_model_adds_what_the_context_says(seed):
    topology, scores = case("ctc", seed, 7)
    vocabulary = ["a", "ab", "b"]
    bigram = estimate(Sentences.of_words(map(str.split, TEXT), vocabulary), 2).ngrams()

    def language_score(text):
        words = [START, *(word if word in vocabulary else UNKNOWN for word in text.split())]
        gains = (
            bigram.log_probability([before], word) - bigram.log_probability([], word)
            for before, word in itertools.pairwise(words)
        )
        return 2 * math.log(10) * sum(gains) - 0.4 * words.count(UNKNOWN)

    options = LineSearch(character_bonus=0, word_weight=2, unknown_word_penalty=0.4, **WIDE)
    language = LineLanguage(words=WordModel.estimate(TEXT, 2, 1000))
    best = LineDecoder(topology, ALPHABET, language, options).decode(scores)
    text, total = ranked(every_path(topology, scores), language_score)[0]
    assert (best.text, best.score) == (text, pytest.approx(total, abs=1e-3))


@pytest.mark.parametrize("kind", ["ctc", "hmm"])
@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("a{3}", None),
        (r"^(?i:B)+\s[^b]$|\Aba\Z", None),
        ("(a|b)*?bb.?", None),
        (None, ["bb", "a b", "a", "zoo"]),
        (".{3}", ["a", "ba"]),
    ],
)
def test_a_constraint_gives_the_best_allowed_text(kind, pattern, words):
    listed = f"({'|'.join(words or ['.*'])})"

    def is_allowed(text):
        fits = re.fullmatch(pattern or ".*", text) and re.fullmatch(f"{listed}( {listed})*", text)
        return fits and not text.endswith(" ")

    constraint = Constraint.of(ALPHABET, pattern, words)
    for seed in range(2):
        topology, scores = case(kind, seed)
        text, total = ranked(every_path(topology, scores), lambda _: 0, is_allowed)[0]
        for search in (WIDE, {"beam": 0.1, "max_active": 1}):
            options = LineSearch(character_bonus=0, **search)
            best = LineDecoder(topology, ALPHABET, LineLanguage(), options, constraint).decode(
                scores
            )
            assert is_allowed(best.text)
            assert search != WIDE or (best.text, best.score) == (
                text,
                pytest.approx(total, abs=1e-3),
            )


def test_a_pattern_that_needs_more_frames_gives_no_text():
    topology, scores = case("ctc", 0)
    constraint = Constraint.of(ALPHABET, "a{4}", None)
    decoder = LineDecoder(topology, ALPHABET, LineLanguage(), LineSearch(), constraint)
    assert decoder.decode(scores).text == ""


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("(a", "is not valid"),
        ("(" * 2000 + ")" * 2000, "is not valid"),
        (r"(a)\1", "back reference"),
        ("(?=a)a", "look-around"),
        ("a{999999999}", "too large"),
        ("((a{99}){99}){99}", "too large"),
        ("[ab]*a[ab]{24}", "too large"),
        (r"\d+", "no text in the model's alphabet"),
        ("z*", "no text in the model's alphabet"),
        ("a  b", "no text in the model's alphabet"),
        ("a^b", "no text in the model's alphabet"),
    ],
    ids=range(11),
)
def test_a_bad_pattern_is_refused(pattern, cause):
    with pytest.raises(HwrkitError, match=cause):
        Constraint.of(ALPHABET, pattern, None)


@pytest.mark.parametrize("kind", ["ctc", "hmm"])
def test_the_aligner_finds_the_best_path_of_each_text(kind):
    topology, scores = case(kind, 0)
    paths = every_path(topology, scores)
    for text in map(
        "".join, itertools.chain(*(itertools.product("ab ", repeat=n) for n in range(5)))
    ):
        symbols = np.array([ALPHABET.index(letter) for letter in text], np.int32)
        if text in paths:
            found = topology.states_of(symbols)[topology.force_align(scores, symbols)]
            assert tuple(found) == paths[text][1], text
        else:
            with pytest.raises(HwrkitError, match="too long"):
                topology.force_align(scores, symbols)


def test_a_long_line_keeps_its_text_while_the_lattice_is_collected():
    topology = Topology.of_chains(np.ones(3, int), True)
    scores = -2 - 2 * np.random.default_rng(0).random((20_000, 4), np.float32)
    scores[range(20_000), [2, 3, 1, 3, 0] * 4000] = 0
    options = LineSearch(lm_weight=0.01, character_bonus=0)
    decoder = LineDecoder(topology, ALPHABET, LineLanguage(NGRAMS.automaton()), options)
    assert decoder.decode(scores).text == "ab b" * 4000
