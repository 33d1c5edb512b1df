from pathlib import Path

import pytest

from hwrkit.confidence.intervals import wilson_interval
from hwrkit.report.decodes import mcnemar

from helpers import write


def test_the_statistics_agree_with_scipy():
    stats = pytest.importorskip("scipy.stats")
    for errors, samples in ((0, 10), (3, 20), (278, 10_000), (7, 14)):
        test = stats.binomtest(errors, samples)
        assert wilson_interval(errors, samples) == pytest.approx(
            tuple(test.proportion_ci(method="wilson")), abs=1e-6
        )
        assert mcnemar(errors, samples - errors) == pytest.approx(test.pvalue)


@pytest.fixture
def report(run, toy):
    run("decode", "--nbest-file=good/nbest", toy.model, toy.test, "good/hyp")
    write("bad/hyp", Path("good/hyp").read_text().replace("十", "<script>字</script>", 8))
    run("make-report", "--compare=good", toy.test, "bad", "report.html")
    return Path("report.html")


def test_the_page_compares_and_escapes(run, toy, report):
    text = report.read_text()
    assert "8 of 30 samples are wrong" in text
    assert "<b>significant</b>" in text
    assert "<script" not in text
    run("make-report", "--compare=good", toy.test, "good")
    assert "<b>not significant</b>" in Path("good/report.html").read_text()
    assert "has no key of" in run.refuses("make-report", toy.train, "good")


def test_the_page_in_a_browser(page, report):
    page.goto(report.absolute().as_uri())
    assert page.locator("figcaption").first.inner_text().startswith("十 as <script>字</script>")
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth)") == [64] * 8
    assert page.locator("h2").all_inner_texts()[1:3] == ["By label", "By writer"]
