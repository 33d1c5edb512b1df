"""Logical order and scan order, and the normal form of other scripts."""

import numpy as np
import pytest
from bidi import get_display

from hwrkit.text.direction import line_direction, logical_order, scan_order, visual_order
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.symbols import grapheme_spans
from hwrkit.text.words import letter_runs


def picked(text, order):
    return "".join(text[index] for index in order)


@pytest.mark.parametrize(
    ("direction", "text", "scanned"),
    [
        ("rtl", "אב 123 גד", "אב 321 גד"),
        ("rtl", "אב (1.25) גד", "אב (52.1) גד"),
        ("rtl", "אב abc (de) גד", "אב )ed( cba גד"),
        ("rtl", "אב abc def, גד", "אב fed cba, גד"),
        ("rtl", "אב 12-34", "אב 43-21"),
        ("rtl", "عام 12-34", "عام 21-43"),
        ("rtl", "Hello, you.", ".uoy ,olleH"),
        ("rtl", "12 34", "43 21"),
        ("ltr", "see אבג דה now", "see הד גבא now"),
        ("ltr", "١٢ ٣٤", "١٢ ٣٤"),
    ],
)
def test_scan_order_and_back(direction, text, scanned):
    assert picked(text, scan_order(text, direction)) == scanned
    assert picked(scanned, logical_order(scanned, direction)) == text


@pytest.mark.parametrize("base", ["ltr", "rtl"])
def test_the_visual_order_is_the_librarys(base):
    rng = np.random.default_rng(0)
    for length in rng.integers(1, 25, 500):
        text = tidy_text("".join(rng.choice([*"אבعمab12٣  .,-%()\u064e"], length)))
        assert picked(text, visual_order(text, base)) == get_display(text, base_dir=base[0].upper())


def test_a_lines_direction():
    assert [line_direction(text, "rtl") for text in ("abc אב", "abc", "12")] == [
        "rtl",
        "ltr",
        "ltr",
    ]
    assert [line_direction(text) for text in ("abc אב", "a אב")] == ["ltr", "rtl"]


def test_marks_of_direction_and_presentation_forms_are_normalised():
    assert tidy_text("\u202b\ufeb3\ufefc\ufee1 \u200f 12\u202c \ufb2a") == "سلام 12 ש\u05c1"
    assert tidy_text("می\u200cروم \ufdfa") == "می\u200cروم \ufdfa"


def test_marks_and_joiners_stay_in_their_words():
    assert letter_runs("हिन्दी भाषा, می\u200cروم") == ["हिन्दी", "भाषा", "می\u200cروم"]
    assert grapheme_spans("a भाषा", 2, 6) == [(2, 4), (4, 6)]
