"""Matching texts against posteriorgrams, beside brute force."""

import itertools
import re

import numpy as np
import pytest

from hwrkit.search.spotting.chain import Chain
from hwrkit.search.spotting.posteriorgram import (
    A_WALL,
    BLANK,
    FLOOR,
    STEPS,
    Posteriorgram,
    pack,
    unpack,
)
from hwrkit.search.spotting.transcripts import MIN_SURE, lay_transcript
from hwrkit.search.spotting.trigrams import likely_trigrams, trigram_ranges
from hwrkit.text.search_form import query_form, search_form

from toy_pages import TEXTS

ALPHABET = tuple(" ,-ABEabcdeiosßé")


def written(*lines):
    return np.vstack([A_WALL, *(Posteriorgram.of_text(line).entries for line in lines)])


def heard(*frames):
    """A line whose frames each have these chances of some symbols, and else a blank."""
    scores = np.full((len(frames), len(ALPHABET) + 1), 1e-9, np.float32)
    for row, chances in zip(scores, frames, strict=True):
        chances = {chances: 1} if isinstance(chances, str) else chances
        for symbol, chance in chances.items():
            row[ALPHABET.index(symbol) + 1 if symbol else 0] = chance
    return Posteriorgram.of_scores(np.log(scores), ALPHABET, "a", np.array([0]), 50).entries


def cost_of(query, *lines):
    return Chain(query_form(query)).ends(np.vstack([A_WALL, *lines]))[:, 0].min()


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("L\u2019Été, à Noël!", "l ete a noel"),
        ("Straße Œuvre Łódź \ufb01n", "strasse oeuvre lodz fin"),
        ("ΛΌΓΟΣ", "λογοσ"),
        ("हिन्दी", "हिनदी"),
    ],
)
def test_the_search_form(text, form):
    assert search_form(text) == form


@pytest.mark.parametrize("query", ["ab", "aa", "a b", "a*", "*b", "a*b"])
@pytest.mark.parametrize("seed", range(3))
def test_the_best_match_is_that_of_brute_force(query, seed):
    symbols = [BLANK, *map(ord, " ab")]
    costs = np.random.default_rng(seed).integers(1, 12, (6, 4))
    costs[range(6), costs.argmin(axis=1)] = 0
    entries = np.array([(symbols[n], row[n]) for row in costs for n in row.argsort()])
    pattern = re.compile(" +".join(["", *query.replace("*", "[ab]*").split(), ""]))
    best = np.inf
    for path in itertools.product(range(4), repeat=6):
        spelled = "".join(" ab"[n - 1] for n, _ in itertools.groupby(path) if n)
        if pattern.search(f" {spelled} "):
            best = min(best, costs[range(6), path].sum())
    assert cost_of(query, entries, np.array([(ord(" "), 0)])) == best


@pytest.mark.parametrize(
    ("query", "lines", "edits"),
    [
        ("darwin", ["Mr. DARWIN, Esq."], 0),
        ("darwin", ["Darwinism"], 1),
        ("darwin", ["Darvin"], 1),
        ("darwin*", ["Darwinism"], 0),
        ("example", ["an exam-", "ple of it"], 0),
        ("example", ["an exam", "ple of it"], 1),
        ("kew gardens", ["at Kew", "Gardens"], 0),
        ("手写", ["识别手写字"], 0),
    ],
)
def test_a_text_costs_its_edits(query, lines, edits):
    assert round(cost_of(query, written(*lines)) / FLOOR) == edits


def test_case_and_accents_add_up_and_a_rival_costs_its_odds():
    line = heard("b", {"e": 0.3, "é": 0.3, "E": 0.2, "a": 0.2}, "d")
    assert cost_of("BED", line) == 0
    assert cost_of("bad", line) == round(STEPS * np.log(4))
    assert cost_of("bass", heard("b", "a", "ß")) <= FLOOR


def test_a_hyphen_joins_lines_and_a_wall_parts_them():
    first, second = heard("a", "b", "-", ""), heard("", "c", "d")
    assert cost_of("abcd", first, second) == 0
    assert 0 < cost_of("abcd", heard("a", "b"), second) < FLOOR
    assert cost_of("abcd", first, A_WALL, second) >= FLOOR


def test_matches_do_not_overlap():
    entries = written("the cat, the hat")
    matches = Chain("the").matches(entries, 9, FLOOR / 2)
    assert [(match.cost, match.start) for match in matches] == [(0, 2), (0, 20)]


def test_entries_pack_small_and_whole():
    entries = written("né à 北京 𠀀")
    np.testing.assert_array_equal(unpack(pack(entries)), entries)
    assert len(pack(written("abc"))) == 2 * len(written("abc"))


@pytest.mark.parametrize(("query", "line"), [("house", 0), ("example", 0), ("ex*", 0), ("of", 1)])
def test_a_line_has_the_trigrams_of_its_words(query, line):
    lines = [Posteriorgram.of_text(text).entries for text in ("a house, exam-", "ple of it")]
    trigrams, owners, _ = likely_trigrams(lines).T
    for first, last in trigram_ranges(query):
        assert line in owners[(first <= trigrams) & (trigrams <= last)]


def misread(text, rng):
    return "".join(rng.choice([*"aeont"]) if rng.random() < 0.25 else each for each in text)


def laid(transcript, lines=TEXTS):
    rng = np.random.default_rng(0)
    readings = [misread(text, rng) for text in lines]
    entries = [Posteriorgram.of_text(text).entries for text in readings]
    placed = lay_transcript(entries, readings, transcript)
    return [text if confidence >= MIN_SURE else None for text, confidence in placed]


@pytest.mark.parametrize("separator", [" ", "\n", "\r\n\r\n"])
def test_a_transcript_is_cut_into_its_lines(separator):
    assert laid(separator.join(TEXTS)) == TEXTS


def test_a_transcript_may_lack_lines_and_have_others():
    more = "[Here the editor notes that two leaves are missing.]"
    assert laid(" ".join([*TEXTS[:2], *TEXTS[3:6], more, *TEXTS[6:]])) == [
        *TEXTS[:2],
        None,
        *TEXTS[3:],
    ]


def test_a_transcript_may_have_another_order_and_spell_words_out():
    lines = [text.replace("letter", "lr.") for text in TEXTS]
    assert laid(" ".join(TEXTS[4:] + TEXTS[:4]), lines) == TEXTS


def test_the_transcript_of_another_page_is_laid_nowhere():
    other = "It is a truth universally acknowledged, that a single man in possession of a good "
    assert laid(other + "fortune must be in want of a wife.") == [None] * len(TEXTS)
