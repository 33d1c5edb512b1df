"""A pattern means what it does to `re.fullmatch`."""

import itertools
import random
import re
from itertools import product

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.search.constraints import WordList
from hwrkit.search.patterns import Pattern

from helpers import ROOT

ALPHABET = "aAé1]{ #"
TEXTS = ["".join(each) for count in range(4) for each in itertools.product(ALPHABET, repeat=count)]
PIECES = [
    *("a", "A", "é", "1", ".", " ", "#", "]", "{", "}", ",", "\n", "^", "$", "|", "(", ")", ")"),
    *("*", "+", "?", "*?", "{2}", "{,1}", "{1,}", "{1,2}?", "{,}", "{}", "{a}", "{1, 2}"),
    *(
        "[a1]",
        "[^a]",
        "[]a]",
        "[^]]",
        r"[\]-a]",
        "[ #]",
        "[(]",
        r"[\b]",
        r"\w",
        r"\W",
        r"\d",
        r"\s",
    ),
    *(r"\x61", r"\u00e9", r"\141", r"\0", r"\N{DIGIT ONE}", r"\{", r"\ ", r"\#", r"\A", r"\Z"),
    *("(?:", "(?P<n>", "(?i:", "(?-i:", "(?a:", "(?x:", "(?-x:", "(?#a)", r"(?#\))"),
]


def accepts(automaton, text):
    state = automaton.start
    for symbol in text:
        if (state := automaton.moves(state).get(symbol)) is None:
            return False
    return automaton.accepts(state)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_random_patterns_take_what_python_does():
    rng = random.Random(0)
    compared = 0
    while compared < 600:
        flags = rng.choice(["", "", "(?i)", "(?x)", "(?a)"])
        pattern = flags + "".join(rng.choices(PIECES, k=rng.randint(1, 6)))
        try:
            peer = re.compile(pattern)
        except re.error:
            continue
        if re.search(r"[*+?}]\+", pattern):  # possessive
            continue
        automaton = Pattern(pattern, ALPHABET)
        wrong = [text for text in TEXTS if accepts(automaton, text) != bool(peer.fullmatch(text))]
        assert not wrong, pattern
        compared += 1


@pytest.mark.parametrize(
    "pattern",
    [r"(a)\1", "(?P<n>a)(?P=n)", "(?!a)1", "(?<=a)", r"a\b", r"\Ba", "(?>a)", "a*+", "(a)(?(1)a)"],
)
def test_what_an_automaton_cannot_follow_is_refused(pattern):
    with pytest.raises(HwrkitError, match="cannot follow"):
        Pattern(pattern, ALPHABET)


def test_nothing_leans_on_the_private_parts_of_re():
    sources = "".join(path.read_text() for path in ROOT.glob("hwrkit/**/*.py"))
    assert not re.search(r"from re import _|\bre\._|import sre_", sources)


@pytest.mark.parametrize("seed", range(20))
def test_a_list_with_spaces_in_its_entries_accepts_what_a_regular_expression_does(seed):
    rng = np.random.default_rng(seed)
    entries = [" ".join(rng.choice(["a", "b", "ab"], rng.integers(1, 4))) for _ in range(4)]
    listed, one = WordList(entries, "ab "), f"({'|'.join(entries)})"
    for text in ("".join(each) for length in range(8) for each in product("ab ", repeat=length)):
        state = listed.start
        for character in text:
            state = None if state is None else listed.moves(state).get(character)
        assert listed.accepts(state) == bool(re.fullmatch(f"{one}( {one})*", text)), text
