"""`review`, as a person uses it."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse

import pytest
from PIL import Image

import hwrkit
from hwrkit import Region
from hwrkit.document.elements import Cell

import toy_documents
from helpers import ROOT, write
from toy_boxes import scan, stored, true_page
from toy_documents import box
from toy_pages import SAMPLE, TEXTS

expect = pytest.importorskip("playwright.sync_api", reason="needs hwrkit[browser]").expect
expect.set_options(timeout=20_000)


@contextmanager
def served(folder="in", port=0, *options):
    command = [ROOT / "bin/review", f"--port={port}", *options, folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


def saved_texts(name="a"):
    return [line.text for line in hwrkit.load_pages(f"in/{name}.xml")[0].lines]


def line(tab, number):
    return tab.get_by_label(f"Line {number}", exact=True)


def wait_until_saved(tab, checked):
    expect(tab.locator("#status")).to_contain_text(f"{checked} lines checked. Saving to")


def test_proofreading_by_the_keyboard_alone(page):
    stored("in/b10", TEXTS[:2], confidence=0.5)
    shutil.copy(SAMPLE, "in/b9.png")
    page.set_viewport_size({"width": 1280, "height": 800})
    with served() as address:
        page.goto(address)
        wait_until_saved(page, "0 of 17")
        for key in ("Enter", *["ArrowDown"] * 4, "Alt+ArrowDown"):
            page.keyboard.press(key)
        expect(page.locator(".readings button").first).to_be_visible()
        page.screenshot(path="review.png")
        marks = page.locator("mark").count()
        page.keyboard.type("<i>x</i>")
        wait_until_saved(page, "1 of 17")
        assert page.locator("mark").count() == marks - 1
        page.keyboard.press("PageDown")
        wait_until_saved(page, "0 of 2")
        page.keyboard.type("oops")
        wait_until_saved(page, "0 of 2")
        page.keyboard.press("Escape")
        expect(line(page, 1)).to_have_value(TEXTS[0])
        page.keyboard.press("Alt+l")
        wait_until_saved(page, "0 of 1")
        page.keyboard.press("Control+z")
        wait_until_saved(page, "0 of 2")
        page.keyboard.press("PageUp")
        wait_until_saved(page, "1 of 17")
        assert page.locator("#lines i").count() == 0
        for name, width, height in (("tablet", 820, 1100), ("phone", 390, 760)):
            page.set_viewport_size({"width": width, "height": height})
            page.click("#fit")
            assert page.evaluate("document.documentElement.scrollWidth") == width
            page.screenshot(path=f"{name}.png")
    assert sum("<i>x</i>" in text for text in saved_texts("b9")) == 1
    assert saved_texts("b10") == TEXTS[:2]


def test_two_tabs_and_a_restart_lose_no_text(page):
    stored("in/b", TEXTS[:2], confidence=0.5)
    other = page.context.browser.new_page()
    page.on("dialog", lambda dialog: dialog.accept())
    with served() as address:
        for tab in (page, other):
            tab.goto(address)
            wait_until_saved(tab, "0 of 2")
        line(other, 1).fill("theirs")
        other.keyboard.press("Enter")
        wait_until_saved(other, "1 of 2")
        line(page, 1).fill("mine")
        expect(page.locator(".conflict q")).to_have_text("theirs")
        page.reload()
        expect(line(page, 1)).to_have_value("mine")
        assert saved_texts("b")[0] == "theirs"
        page.get_by_text("Keep mine").click()
        wait_until_saved(page, "0 of 2")
    line(page, 2).fill("typed while it was down")
    expect(page.locator("#error")).to_contain_text("has stopped")
    expect(page.locator("[data-state=unsaved]")).to_contain_text("Not saved yet")
    stored("in/a", TEXTS[2:4], confidence=0.5)
    with served(port=urlparse(address).port):
        wait_until_saved(page, "0 of 2")
    assert saved_texts("b") == ["mine", "typed while it was down"]
    assert saved_texts("a") == TEXTS[2:4]


def on_screen(tab, x, y):
    script = "(sheet, [x, y]) => new DOMPoint(x, y).matrixTransform(sheet.getScreenCTM()).toJSON()"
    point = tab.locator("#scan svg > g").evaluate(script, [x, y])
    return point["x"], point["y"]


def drag(tab, start, end):
    start, end = on_screen(tab, *start), on_screen(tab, *end)
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*end, steps=3)
    tab.mouse.up()


def test_zooming_drawing_searching_exporting_and_a_form(page):
    stored("in/a", TEXTS[:3], written_as=TEXTS[:2], confidence=0.5)
    stored("in/b", TEXTS[4:7], confidence=0.1)
    page.set_viewport_size({"width": 1280, "height": 800})
    with served() as address:
        page.goto(address)
        wait_until_saved(page, "0 of 2")
        page.click("#draw")
        drag(page, (30, 178), (560, 224))
        expect(line(page, 3)).to_have_value(TEXTS[2])
        page.click("#reshape")
        drag(page, (560, 224), (205, 224))
        page.click("#apply")
        expect(line(page, 3)).to_have_value(re.compile("^by the river.{0,2}$"))

        corner, before = on_screen(page, 100, 100), on_screen(page, 200, 100)
        page.mouse.move(*corner)
        page.mouse.wheel(0, -300)
        page.wait_for_timeout(300)
        assert on_screen(page, 100, 100) == pytest.approx(corner, abs=3)
        assert on_screen(page, 200, 100)[0] - corner[0] > 2 * (before[0] - corner[0])
        page.click("#fit")
        for kind, finger, x in [
            ("down", 1, 100),
            ("down", 2, 150),
            ("move", 2, 250),
            ("up", 1, 100),
            ("up", 2, 250),
        ]:
            page.dispatch_event(
                "#scan", f"pointer{kind}", {"pointerId": finger, "clientX": x, "clientY": 300}
            )
        pinched = on_screen(page, 200, 100)[0] - on_screen(page, 100, 100)[0]
        assert pinched == pytest.approx(3 * (before[0] - corner[0]), rel=0.02)

        page.click("#show-pages")
        page.check("#least-sure")
        expect(page.locator("#pages button").first).to_contain_text("in/b.xml")
        page.screenshot(path="pages.png")
        page.fill("#query", "VILLAGE")
        page.press("#query", "Enter")
        page.locator("#hits button").first.click()
        expect(line(page, 2)).to_have_value(TEXTS[5])
        expect(line(page, 2)).to_be_focused()
        page.goto(address)
        expect(page.locator("#name")).to_have_text("in/b.xml")

        page.click("summary")
        with page.expect_download() as download:
            page.get_by_text("This page as text").click()
        assert Path(download.value.path()).read_text().splitlines() == TEXTS[4:7]

        page.get_by_text("Make a form").click()
        expect(page.locator("#status")).to_contain_text("Draw a box")
        page.click("#draw")
        drag(page, (100, 10), (400, 60))
        page.keyboard.type("town")
        page.click("#save")
        expect(page.locator("#status")).to_have_text("Saved as in/form.yaml.")
        page.screenshot(path="form.png")
    assert [*hwrkit.Form("in/form.yaml").read("in/b.png")] == ["town"]


def test_a_table_is_edited_as_a_grid(page):
    size = scan("in/a.png", TEXTS[:2])
    true = true_page(["one", "two"], size, "a.png")
    cells = tuple(
        Region(
            cell=Cell(row, column),
            polygon=box(30 + 200 * column, 66 + 56 * row, 230 + 200 * column, 116 + 56 * row),
            lines=() if column else true.lines[row : row + 1],
        )
        for row in (0, 1)
        for column in (0, 1)
    )
    table = replace(true, regions=(Region(type="table", regions=cells),))
    write("in/a.xml", toy_documents.written("alto", table))
    with served() as address:
        page.goto(address)
        page.get_by_label("Fill in row 1, column 2").click()
        wait_until_saved(page, "0 of 3")
        line(page, 2).fill("new")
        line(page, 1).press("ArrowDown")
        expect(line(page, 3)).to_be_focused()
        wait_until_saved(page, "0 of 3")
        assert line(page, 1).bounding_box()["y"] == line(page, 2).bounding_box()["y"]
    assert hwrkit.load_pages("in/a.xml")[0].tables[0].rows == [["one", "new"], ["two", ""]]


def test_the_buttons_change_lines_and_nothing_comes_back(page):
    stored("in/a", TEXTS[:3], is_checked=True)
    with served() as address:
        page.goto(address)
        wait_until_saved(page, "3 of 3")
        line(page, 1).evaluate("input => { input.focus(); input.setSelectionRange(11, 11) }")
        page.click("#split")
        expect(line(page, 2)).to_have_value("was cold and clear")
        line(page, 1).focus()
        page.click("#join")
        expect(line(page, 1)).to_have_value(TEXTS[0])
        page.click("#down")
        expect(line(page, 2)).to_have_value(TEXTS[0])
        page.click("#uncheck")
        wait_until_saved(page, "2 of 3")
        page.check("#around")
        expect(page.locator(".line img").first).to_have_attribute("src", re.compile("around=1"))
        line(page, 3).fill("")
        line(page, 3).press("Enter")
        wait_until_saved(page, "1 of 2")
        page.reload()
        wait_until_saved(page, "1 of 2")
        page.click("#learn")
        expect(page.locator("#error")).to_contain_text(re.compile("20 checked lines|install torch"))
    assert saved_texts() == [TEXTS[1], TEXTS[0]]


def test_a_page_is_turned_and_a_word_takes_another_reading(page):
    Path("in").mkdir()
    shutil.copy(SAMPLE, "in/a.png")
    with served() as address:
        page.goto(address)
        wait_until_saved(page, "0 of 17")
        page.click("#turn")
        expect(line(page, 1)).not_to_have_value(re.compile("wikitexte"))
        page.click("#undo")
        expect(line(page, 1)).to_have_value(re.compile("wikitexte"))
        line(page, 5).focus()
        page.click("#doubt")
        reading = page.locator(".readings button").first
        chosen = reading.text_content()
        reading.click()
        expect(page.locator("[data-state=unsaved]")).to_have_count(0)
    assert chosen in saved_texts()[4].split()


def test_learn_shows_the_errors_while_typing_goes_on(page):
    pytest.importorskip("torch")
    for name in "abcd":
        stored(f"in/{name}", TEXTS[:5], is_checked=True)
    with served("in", 0, "--minutes=0.01") as address:
        page.goto(address)
        wait_until_saved(page, "5 of 5")
        page.click("#learn")
        expect(page.locator("#learning")).to_contain_text("Learning from 20 lines")
        line(page, 1).fill("typed meanwhile")
        wait_until_saved(page, "4 of 5")
        expect(page.locator("#learning")).to_contain_text("% before, and ", timeout=120_000)
    assert saved_texts()[0] == "typed meanwhile"


def test_a_pdf_and_2000_scans_open_unread_and_take_taps(page):
    scan("a.png", TEXTS[:2])
    Path("in").mkdir()
    image = Image.open("a.png")
    image.save("in/book.pdf", save_all=True, append_images=[image])
    for number in range(2000):
        os.link("a.png", f"in/p{number}.png")
    tablet = page.context.browser.new_page(has_touch=True, viewport={"width": 820, "height": 1100})
    with served() as address:
        tablet.goto(address)
        wait_until_saved(tablet, "0 of 2")
        tablet.tap("#next")
        expect(tablet.locator("#status")).to_contain_text("book-0002.xml")
        line(tablet, 2).tap()
        tablet.tap("#check")
        wait_until_saved(tablet, "1 of 2")
        tablet.tap("#show-pages")
        # Playwright is slow on so long a list when the cores are busy.
        expect(tablet.locator("#pages button").nth(4)).to_contain_text("p2.png", timeout=90_000)
    assert [path.name for path in Path("in").glob("*.xml")] == ["book-0002.xml"]


def test_a_tab_of_another_folder_saves_nothing_into_this_one(page):
    stored("in/a", TEXTS[:2], confidence=0.5)
    stored("other/a", TEXTS[2:4], confidence=0.5)
    before = Path("other/a.xml").read_bytes()
    with served() as address:
        page.goto(address)
        wait_until_saved(page, "0 of 2")
    with served("other", urlparse(address).port):
        line(page, 1).fill("mine")
        line(page, 1).press("Enter")
        expect(page.locator(".conflict").first).to_contain_text("This page is not among")
    assert Path("other/a.xml").read_bytes() == before


def test_a_line_from_right_to_left_is_edited_from_the_right(page):
    stored("in/a", TEXTS[:1], written_as=["abc שלום עולם 12"], is_checked=True)
    with served() as address:
        page.goto(address)
        expect(line(page, 1)).to_have_attribute("dir", "rtl")
        line(page, 1).evaluate("input => { input.focus(); input.setSelectionRange(8, 8) }")
        page.click("#split")
        wait_until_saved(page, "2 of 2")
    first, second = hwrkit.load_pages("in/a.xml")[0].lines
    assert (first.text, second.text) == ("abc שלום", "עולם 12")
    assert min(first.baseline) >= max(second.baseline)
