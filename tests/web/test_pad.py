import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import hwrkit
from hwrkit.web.pad.server import make_app
from hwrkit.web.pad.session import Session

import toy_ink
from helpers import ROOT, read_records, shaky_strokes, write
from toy_lines import error_rate

RNG = np.random.default_rng(0)
REPLAY = """(points) => [...points, points.at(-1)].forEach(([clientX, clientY], index) => {
  const kind = index === 0 ? "down" : index < points.length ? "move" : "up";
  const event = new PointerEvent(`pointer${kind}`, { clientX, clientY, pointerType: "pen" });
  document.getElementById("pad").dispatchEvent(event);
})"""


def strokes(label):
    return [stroke.tolist() for stroke in shaky_strokes(label, RNG)]


def test_an_image_model_learns_a_correction_into_new_files(toy):
    before, client = (
        toy.model.read_bytes(),
        make_app(Session(toy.model, "new.mdl", "ink.jsonl")).test_client(),
    )
    answer = client.post(
        "/read",
        json={"letters": [{"strokes": strokes("十")}, {"strokes": strokes("十"), "label": "01"}]},
    ).json
    assert (answer["letters"][1][0][0], answer["words"][0][0]) == ("十", ["十", "01"])
    for _ in range(2):
        assert (
            client.post("/teach", json={"strokes": strokes("e"), "label": "<b>"}).json["labels"]
            == 4
        )
    assert [record.label for record in read_records("ink.jsonl")] == ["<b>", "<b>"]
    assert "<b>" in hwrkit.load("new.mdl").labels
    assert toy.model.read_bytes() == before


def test_a_lesson_is_replaced_taken_back_and_found_again(toy):
    def started():
        return make_app(Session(toy.model, "new.mdl", "ink.jsonl")).test_client()

    client = started()
    for sample, label in [("a", "wrong"), ("a", "می\u200cروم"), ("b", "regretted")]:
        client.post("/teach", json={"strokes": strokes("e"), "label": label, "sample": sample})
    assert client.post("/take-back", json={"sample": "b"}).json["taught"] == 1
    assert started().get("/status").json["labels"] == 4
    assert [record.label for record in read_records("ink.jsonl")] == ["می\u200cروم"]
    assert set(hwrkit.load("new.mdl").labels) == {"01", "a b", "十", "می\u200cروم"}


def test_words_and_symbols_lie_apart():
    client = make_app(Session(None, None, "ink.jsonl")).test_client()
    client.post("/teach", json={"strokes": strokes("e"), "label": "e"})
    client.post("/correct", json={"strokes": strokes("l"), "label": "life"})
    labels = [[each.label for each in read_records(f"ink{end}.jsonl")] for end in ("", ".words")]
    assert labels == [["e"], ["life"]]


def test_wiped_ink_comes_back_and_the_text_is_copied(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    with subprocess.Popen([ROOT / "bin/pad", "--port=0"], stdout=subprocess.PIPE, text=True) as pad:
        try:
            page.set_viewport_size({"width": 390, "height": 700})
            page.goto(pad.stdout.readline())
            page.locator("#writing.wide").wait_for()
            top = page.locator("#pad").bounding_box()["y"]
            for stroke in shaky_strokes("e", RNG):
                page.evaluate(REPLAY, (50 * stroke + (60, top + 20)).tolist())
            word = page.locator("#text [role=button]")
            text = word.text_content()
            for wipe in ("#clear", "#shape"):
                page.click(wipe)
                word.wait_for(state="detached")
                page.reload()
                page.locator("#status", has_text="No labels").wait_for()
                page.click("#undo")
                assert word.text_content() == text
            page.click("#copy")
            assert page.evaluate("navigator.clipboard.readText()") == text
            word.click()
            page.fill("#correction", "mine")
            page.dblclick("#correct button")
            page.locator("#status", has_text="1 words corrected").wait_for()
            page.screenshot(path="phone.png")
            page.click("#take-back")
            page.locator("#status", has_text="0 words corrected").wait_for()
            assert word.text_content() == text
        finally:
            pad.terminate()


def test_it_overwrites_nothing(run, toy):
    assert "overwrites no model" in run.refuses("pad", f"--save={toy.model}", toy.model)
    assert "not JSON Lines" in run.refuses("pad", "--samples", write("notes", "mine"))


@pytest.mark.parametrize(
    ("request_options", "status"),
    [
        ({"json": {"letters": []}}, 200),
        ({"json": {"letters": []}, "headers": {"Host": "localhost.example.org"}}, 403),
        ({"json": {"letters": []}, "headers": {"Origin": "http://localhost:1"}}, 403),
        ({"json": {"letters": [], "more": "x" * 2**20}}, 413),
        ({"data": '{"letters": []}'}, 415),
        ({"json": {"letters": [{"strokes": [[1, 2]]}]}}, 400),
        ({"json": [1]}, 400),
    ],
)
def test_requests_are_checked(request_options, status):
    assert (
        make_app(Session(None, None, None))
        .test_client()
        .post("/read", **request_options)
        .status_code
        == status
    )


def test_teach_life_in_a_browser_and_read_it_back(page):
    pad = subprocess.Popen(
        [ROOT / "bin/pad", "--port=0", "--save=life.mdl"], stdout=subprocess.PIPE, text=True
    )
    try:
        page.goto(pad.stdout.readline())

        def draw(letter):
            page.evaluate("scrollTo(0, 0)")  # a click may have scrolled this short window
            box = page.locator("#pad").bounding_box()
            for stroke in shaky_strokes(letter, RNG):
                points = (
                    np.array([box["x"], box["y"]]) + box["width"] * (0.15 + 0.7 * stroke)
                ).tolist()
                page.mouse.move(*points[0])
                page.mouse.down()
                for point in points[1:]:
                    page.mouse.move(*point)
                page.mouse.up()

        def teach(letter, label, taught):
            draw(letter)
            page.fill("#label", label)
            page.press("#label", "Enter")
            page.locator("#status", has_text=f" {taught} samples taught").wait_for()

        for taught, letter in enumerate("life" * 5, 1):
            teach(letter, letter, taught)
        page.click("#clear")
        for letter in "life":
            page.click("#next")
            draw(letter)
        page.locator("#word").get_by_text("life", exact=True).wait_for()
        page.screenshot(path="pad.png")
        teach("十", "<i>x</i>", 21)
        page.locator("#word", has_text="lif<i>x</i>").wait_for()
    finally:
        pad.terminate()
        pad.communicate()
    assert len(read_records("life.mdl.jsonl")) == 21
    assert Path("life.mdl").exists()


def test_a_tap_after_a_quick_stroke_and_a_long_word(page, toy):
    phone = page.context.browser.new_page(has_touch=True, viewport={"width": 390, "height": 700})
    fingers = phone.context.new_cdp_session(phone)
    command = [ROOT / "bin/pad", "--port=0", "--save=new.mdl", toy.model]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as pad:
        try:
            phone.goto(pad.stdout.readline())
            phone.locator("#status", has_text="3 labels").wait_for()
            box = phone.locator("#pad").bounding_box()
            for kind, y in [("Start", 20), ("Move", 80), ("Move", 200), ("End", None)]:
                points = [{"x": box["x"] + 99, "y": box["y"] + y}] if y else []
                event = {"type": f"touch{kind}", "touchPoints": points}
                fingers.send("Input.dispatchTouchEvent", event)
            phone.tap("#next")
            phone.get_by_label("Letter 2").wait_for()

            stroke = [[box["x"] + 50, box["y"] + y] for y in (20, 60, 100)]
            for _ in range(63):
                phone.evaluate(REPLAY, stroke)
                phone.dispatch_event("#next", "click")
            phone.locator("#guesses button").first.wait_for(state="detached")
            phone.evaluate(REPLAY, stroke)
            phone.locator("#guesses button").first.wait_for()

            held = []
            phone.route("**/teach", lambda route: held.append(route))
            with phone.expect_request("**/teach"):
                phone.locator("#guesses button").first.dblclick()
            phone.locator("#busy").wait_for()
            [request] = held
            request.continue_()
            phone.locator("#status", has_text=" 1 samples taught").wait_for()
        finally:
            pad.terminate()


def test_a_palm_or_a_second_finger_does_not_break_a_stroke(page):
    with subprocess.Popen([ROOT / "bin/pad", "--port=0"], stdout=subprocess.PIPE, text=True) as pad:
        try:
            page.add_init_script("delete CanvasRenderingContext2D.prototype.reset")
            page.goto(pad.stdout.readline())
            events = [
                ("down", 1, 300),  # rests throughout
                ("down", 2, 100),
                ("move", 2, 120),
                ("down", 3, 200),
                ("move", 3, 250),
                ("up", 3, 250),
                ("move", 2, 140),
                ("up", 2, 140),
                ("up", 1, 300),
            ]
            with page.expect_request(lambda sent: '"strokes":[[' in (sent.post_data or "")) as sent:
                for kind, pointer, x in events:
                    event = {"pointerId": pointer, "pointerType": "touch", "clientX": x}
                    page.dispatch_event("#pad", f"pointer{kind}", event)
            [stroke] = sent.value.post_data_json["letters"][0]["strokes"]
            assert len(stroke) == 3
            assert stroke[1][0] - stroke[0][0] == pytest.approx(
                stroke[2][0] - stroke[1][0], abs=0.2
            )
        finally:
            pad.terminate()


def test_a_model_for_lines_reads_and_keeps_corrections(run):
    model = ROOT / "tests/formats/lines/ink-v1.mdl"
    client = make_app(Session(model, None, "ink.jsonl")).test_client()
    word = [stroke.tolist() for stroke in toy_ink.written("file", RNG)[0]]
    [[found]] = client.post("/text", json={"strokes": word}).json["lines"]
    assert (found["text"], found["strokes"]) == ("file", list(range(len(word))))
    assert client.post("/text", json={"strokes": []}).json == {"lines": []}
    assert client.post("/readings", json={"strokes": word}).json["readings"][0] == "file"
    assert client.post("/correct", json={"strokes": word, "label": "fi le"}).json["corrected"] == 1
    assert client.post("/teach", json={"strokes": word, "label": "a"}).status_code == 400
    assert [record.label for record in read_records("ink.jsonl")] == ["fi le"]
    assert "Give --samples" in run.refuses("pad", "--save=new.mdl", model)


def test_real_lines_are_read_as_they_are_written(page, corpus):
    records = read_records(corpus("iamondb") / "dev.jsonl.xz")[:2]
    points = np.vstack([record.sample.points[:, :2] for record in records])
    command = [ROOT / "bin/pad", "--port=0", "--samples=ink.jsonl"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as pad:
        try:
            page.set_viewport_size({"width": 1000, "height": 680})
            page.goto(pad.stdout.readline())
            page.locator("#writing.wide").wait_for()
            box = page.locator("#pad").bounding_box()
            scale = 0.9 * min((box["width"], box["height"]) / np.ptp(points, axis=0))
            corner = np.array([box["x"], box["y"]]) + 15 - scale * points.min(axis=0)
            texts = []

            def wait_for_text(action):
                with page.expect_response("**/text") as response:
                    action()
                lines = response.value.json()["lines"]
                texts.append(" ".join(word["text"] for line in lines for word in line))

            for stroke in (stroke for record in records for stroke in record.sample.strokes):
                wait_for_text(partial(page.evaluate, REPLAY, (corner + scale * stroke).tolist()))
            page.locator("#text", has_text=texts[-1]).wait_for()
            assert error_rate(texts[-1:], [" ".join(record.label for record in records)]) < 0.2
            wait_for_text(partial(page.click, "#undo"))
            assert texts[-1] == texts[-3]
            page.locator("#text [role=button]").first.click()
            other = page.locator("#readings button").first.text_content()
            page.screenshot(path="pad.png")
            page.locator("#readings button").first.click()
            page.locator("#status", has_text="1 words corrected").wait_for()
            assert page.locator("#text [role=button]").first.text_content() == other
        finally:
            pad.terminate()
    (saved,) = read_records("ink.words.jsonl")
    assert saved.label == other
    assert 0 < len(saved.sample.strokes) < len(records[0].sample.strokes) / 2
