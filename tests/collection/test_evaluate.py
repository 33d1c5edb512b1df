import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit import Line, Region
from hwrkit.collection.evaluation.comparing import of_layout, of_table, of_transcript
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.document.formats import csv_table
from hwrkit.search.text_errors import best_stretch

from helpers import write
from toy_boxes import scan, stored, true_page
from toy_documents import box
from toy_pages import TEXTS

SIZE = 640, 300


def test_order_and_splits_cost_nothing_and_a_missed_line_costs_all():
    true = true_page(["l\u2019an^e sat", "missed", "last"], SIZE)
    lines = (
        replace(true.lines[2], text="lost"),
        Line(text="sat", baseline=((130, 100), (170, 100)), polygon=box(130, 70, 170, 110)),
        Line(text="l'ane", baseline=((40, 100), (120, 100)), polygon=box(40, 70, 120, 110)),
        Line(text="xy", baseline=((500, 290), (560, 290)), polygon=box(500, 270, 560, 295)),
    )
    scores = Scores.of([of_layout("a", true, replace(true, regions=(Region(lines=lines),)))])
    assert (scores.page_cer, scores.stray) == (round(100 * 7 / 19, 2), round(100 * 2 / 19, 2))
    assert scores.line_f == round(100 * 2 * 1 / 7, 2)
    assert ("a", "o", 1) in scores.confusions


def test_a_transcript_is_compared_with_the_best_stretches():
    found = true_page(["buy mjlk", "two egs now"], SIZE)
    scores = Scores.of([of_transcript("a", ["two eggs", "milk"], found)])
    assert (scores.page_cer, scores.word_f, scores.line_f) == (16.67, 25, None)


@pytest.mark.parametrize("seed", range(20))
def test_the_best_stretch_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    wanted, text = ("".join(rng.choice([*"abc"], size)) for size in (4, seed % 10))
    stretches = (text[i:j] for j in range(len(text) + 1) for i in range(j + 1))
    least = min(Levenshtein.distance(wanted, each) for each in stretches)
    assert Levenshtein.distance(wanted, text[slice(*best_stretch(wanted, text))]) == least


def test_a_table_is_compared_at_its_best_shift():
    (found,) = csv_table.read(b"x,x,x\n,a b,12\n,cd,3", "").pages
    assert Scores.of([of_table("a", [["ab", "12"], ["cd", "34"]], found)]).table_cer == 12.5


def test_a_true_table_may_be_saved_by_any_spreadsheet():
    for content in (b"sep=;\r\na;1,5\r\n", b"a;1,5\nb;2\n", "a\t1,5\n".encode("utf-16")):
        assert csv_table.read_rows(content, "t.csv", None)[0] == ["a", "1,5"]
    with pytest.raises(hwrkit.HwrkitError, match=r"t.csv, line 1: .* Check its quotes"):
        csv_table.read_rows(b'a,"b', "t.csv")


def test_a_model_on_true_lines_and_on_transcripts(run):
    stored("true/a", TEXTS[:3], written_as=[*TEXTS[:2], "<b>" + TEXTS[2] + " XXXX"])
    scores = json.loads(run("evaluate", "--json", "--html=r.html", "true"))
    assert 5 < scores["line_cer"] < 12
    assert abs(scores["page_cer"] - scores["line_cer"]) < 4
    assert (scores["line_f"], scores["stray"]) == (100, 0)
    low, high = scores["intervals"]["line_cer"]
    assert low < scores["line_cer"] < high
    report = Path("r.html").read_text()
    assert ("XXXX</del>" in report, "image/png" in report) == (True, True)
    scan("plain/a.png", TEXTS[:2])
    write("plain/a.txt", "\n".join(TEXTS[:2]))
    assert hwrkit.evaluate("plain").page_cer < 5


@pytest.mark.parametrize("format_name", ["alto", "page", "json", "hocr", "text"])
def test_results_of_any_format_need_no_images(run, format_name):
    stored("true/a", ["abcde", "fghij"])
    stored("true/b", ["0123456789"])
    stored("other/a", ["abcde", "fghiX"])
    run("export", f"--format={format_name}", "--output=out", "other")
    for image in Path("true").glob("*.png"):
        image.unlink()
    result = run.attempt("evaluate", "--json", "--results=out", "--html=r.html", "true")
    assert json.loads(result.out)["page_cer"] == 55
    assert "b: has no result" in result.err


def test_our_own_guesses_are_no_truth(run):
    scan("a/a.png", TEXTS[:1])
    run("read", "--output=a", "a")
    assert "holds no true page" in run.refuses("evaluate", "a")
