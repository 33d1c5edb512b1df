import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np

import hwrkit
from hwrkit import Line
from hwrkit.collection.index import searching
from hwrkit.collection.index.building import stored_lines
from hwrkit.collection.index.store import BLOCK, PageKey, Stamp, Store

from helpers import mutations, script, write
from toy_boxes import scan, stored
from toy_documents import box
from toy_pages import TEXTS


def rows(output):
    return [row.split("\t") for row in output.splitlines()]


def put(store, name, texts):
    lines = (Line(text=text, polygon=box(0, 0, 90, 9), is_checked=True) for text in texts)
    store.put(PageKey(os.path.abspath(name), "", 0), Stamp("", ""), stored_lines(lines))


def test_words_phrases_and_wildcards_with_their_boxes(run):
    scan("box/a.png", ["The morning was cold and hor-", "rible in the little house"])
    scan("box/b.png", TEXTS[4:6])
    run("index", "box", "i.db")
    write("q.txt", "\ufeffHORRIBLE\r\n\r\nlittle house\r\nvill*\r\n")
    found = rows(run("search", "--limit=1", "--queries=q.txt", "--html=h.html", "i.db", "dínner"))
    assert [row[:3] for row in found] == [
        ["dínner", "box/b.png", "1"],
        ["HORRIBLE", "box/a.png", "1"],
        ["little house", "box/a.png", "1"],
        ["vill*", "box/b.png", "1"],
    ]
    left, top, width, height = map(int, found[0][3].split(","))
    assert (360 < left < 410, 80 < width < 115, top < 90 < top + height) == (True, True, True)
    assert float(found[0][4]) > 0.5
    assert Path("h.html").read_text().count("data:image/png") == 4
    assert run("search", "i.db", "zeppelin") == ""


def test_a_word_is_found_where_the_reading_has_another(run):
    scan("box/a.png", ["with a Ietter from Dorwin"])
    index = hwrkit.Index("i.db")
    assert index.add("box") == 1
    (hit,) = index.search("darwin")
    assert "darwin" not in hit.text.lower()
    assert hit.confidence < index.search("from dorwin")[0].confidence


def test_a_checked_line_is_searched_as_its_text(run):
    stored("box/a", TEXTS[:1], written_as=["Zoë <b>' OR 1=1; --"], is_checked=True)
    run("index", "box", "i.db")
    assert run("search", "i.db", "morning", "zoa") == ""
    found = rows(run("search", "--html=h.html", "i.db", "zoe", "<b>' OR 1=1; --"))
    assert [row[4] for row in found] == ["1.0000"] * 2
    assert "<b>" not in Path("h.html").read_text()


def test_a_rerun_reads_only_what_has_changed(run):
    for name in "abc":
        stored(f"box/{name}", [f"page {name}"])
    stored("more/d", ["page d"])
    assert "read 4 pages" in run.attempt("index", "--threads=1", "box", "more", "i.db").err
    os.utime("box/a.png", (1, 1))
    stored("box/b", ["page b"], written_as=["corrected"])
    for path in Path("box").glob("c.*"):
        path.unlink()
    assert "read 1 pages" in run.attempt("index", "box", "i.db").err
    assert [row[1] for row in rows(run("search", "i.db", "page", "corrected"))] == [
        "box/a.png",
        "more/d.png",
        "box/b.png",
    ]
    for name in ("box", "i.db"):
        shutil.move(name, write("moved/.keep", "").parent)
    assert "read 0 pages" in run.attempt("index", "moved/box", "moved/i.db").err


def test_a_bad_page_is_named_and_an_archive_is_read(run):
    stored("box/a", ["page a"])
    with zipfile.ZipFile("box.zip", "w") as archive:
        for name in ("a.png", "a.xml"):
            archive.write(f"box/{name}", name)
        archive.writestr("bad.png", b"\x89PNG")
    code, _, err = run.attempt("index", "box.zip", "i.db")
    assert (code, "bad.png" in err) == (1, True)
    assert rows(run("search", "--html=h.html", "i.db", "page"))[0][1] == "box.zip/a.png"
    assert "data:image/png" in Path("h.html").read_text()


def test_a_link_to_nothing_costs_only_its_own_page(run):
    stored("box/b", ["page b"])
    Path("box/a.png").symlink_to("gone.png")
    code, _, err = run.attempt("index", "box", "i.db")
    assert (code, "a.png" in err, "already" in err) == (1, True, False)
    assert rows(run("search", "i.db", "page"))[0][1] == "box/b.png"


def test_jobs_share_one_index(run):
    for number in range(5):
        stored(f"box/{number}", [f"page {number}"])
    script("egs/steps/index.sh", "--nj=2", "box", "an index")
    assert len(rows(run("search", "an index", "page"))) == 5


def test_a_kill_in_the_middle_of_a_page_loses_only_that(run):
    with Store.opened("i.db", creates=True) as store:
        put(store, "a.png", ["kept"])
    code = """if True:
        import os, sqlite3
        db = sqlite3.connect("i.db")
        db.execute("PRAGMA cache_size = 1")
        db.execute("UPDATE lines SET text = 'lost', entries = zeroblob(900000)")
        os._exit(9)"""
    subprocess.run([sys.executable, "-c", code])
    assert Path("i.db-journal").exists()
    assert rows(run("search", "i.db", "kept"))[0][5] == "kept"


def test_trigrams_pick_the_lines_of_a_large_index(monkeypatch):
    monkeypatch.setattr(searching, "CANDIDATES", 30)
    rng = np.random.default_rng(0)
    texts = [
        " ".join("".join(rng.choice([*"abcdefgh"], 4)) for _ in range(3)) for _ in range(BLOCK + 99)
    ]
    texts[7], texts[500:502], texts[-1] = "one needle", ["a nee-", "dle"], "last needle"
    with Store.opened("i.db", creates=True) as store:
        for first in range(0, len(texts), 100):
            put(store, f"{first}.png", texts[first : first + 100])
        for query in ("needle", "ne*le", "nee*"):
            hits = searching.search(store, query, 5)
            assert [hit.text for hit in hits] == ["one needle", "a nee-", "last needle"]
        put(store, "0.png", ["replaced"])
        assert len(searching.search(store, "needle", 5)) == 2


def test_refusals(run):
    stored("box/a", ["page a"])
    before = Path("box/a.png").read_bytes()
    assert "is not an index" in run.refuses("index", "box", "box/a.png")
    assert Path("box/a.png").read_bytes() == before
    assert "does not exist" in run.refuses("search", "none.db", "a")
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE mine (a)")
    assert "is not an index" in run.refuses("index", "box", "other.db")
    run("index", "box", "i.db")
    assert "no letter" in run.refuses("search", "i.db", "*")
    assert "no query" in run.refuses("search", "i.db")
    with closing(sqlite3.connect("i.db")) as index:
        index.execute("PRAGMA user_version = 2")
    assert "Upgrade hwrkit" in run.refuses("search", "i.db", "a")


def test_damage_gives_one_line(run):
    with Store.opened("i.db", creates=True) as store:
        put(store, "a.png", TEXTS * 12)
    codes = set()
    for content in mutations(Path("i.db").read_bytes(), 0, 120):
        code, _, err = run.attempt("search", write("bad.db", content), "house")
        assert err.count("\n") <= 1
        codes.add(code)
    assert codes == {0, 1}
