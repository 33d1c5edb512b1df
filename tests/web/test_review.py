import io
import re
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import hwrkit
from hwrkit.collection.listing import list_inputs
from hwrkit.document.elements import Document
from hwrkit.document.formats import page_xml
from hwrkit.reading.pages import PageReader
from hwrkit.reading.recogniser import ModelRecogniser
from hwrkit.training.lines import tuning
from hwrkit.web.review import learning
from hwrkit.web.review.folder import Folder
from hwrkit.web.review.server import make_app

from helpers import image_bytes, read_records, write
from toy_boxes import stored
from toy_documents import box
from toy_pages import TEXTS, difference
from toy_pages import page as printed_page

SMALL = printed_page((40, TEXTS[:2]), size=(600, 220))


def as_page_xml(page):
    return page_xml.write(Document(pages=(replace(page, image_name="a.png"),)))


def client_of(*paths, output=None):
    reader = PageReader(ModelRecogniser(hwrkit.load("builtin:latin").trained))
    return make_app(Folder(list_inputs(paths), reader, output), 0.02).test_client()


def test_a_correction_is_saved_and_a_later_run_goes_on_from_it():
    write("in/a.png", image_bytes(SMALL))
    assert (
        client_of("in", output=Path("out")).post("/pages/0/lines/1", json={"text": " <a>\n&"}).json
    )
    lines = client_of("in", output=Path("out")).get("/pages/0").json["lines"]
    assert [(line["checked"], line["text"][:5]) for line in lines] == [
        (False, "The m"),
        (True, "<a> &"),
    ]
    assert [record.label for record in read_records("out")] == ["<a> &"]


def test_a_page_file_is_never_overwritten_and_its_correction_is_trained_on():
    write("in/a.png", image_bytes(SMALL))
    before = as_page_xml(hwrkit.read(SMALL))
    before = re.sub(rb' conf="[^"]*"', b"", before.replace(b"when", b"WHEN"))  # as if typed
    write("in/page/a.xml", before)
    for text in ("first try", "mine"):
        client_of("in").post("/pages/0/lines/0", json={"text": text})
    assert Path("in/page/a.xml").read_bytes() == before
    assert [record.label[:4] for record in read_records("in")] == ["mine", "WHEN"]


def test_a_page_file_shows_its_doubtful_words_and_keeps_them_for_later():
    write("in/a.png", image_bytes(SMALL))
    page = hwrkit.read(SMALL)
    doubts = [{1}, {0, 3}]
    lines = [
        replace(
            line,
            words=[
                replace(word, confidence=0.5 if n in doubtful else 0.9)
                for n, word in enumerate(line.words)
            ],
        )
        for line, doubtful in zip(page.lines, doubts, strict=True)
    ]
    write("in/a.xml", as_page_xml(page.with_lines(lines)))

    def shown():
        return [line["doubtful"] for line in client_of("in").get("/pages/0").json["lines"]]

    assert shown() == [[1], [0, 3]]
    client_of("in").post("/pages/0/lines/0", json={"text": "The evening was cold"})
    assert shown() == [[], [0, 3]]


@pytest.mark.parametrize(
    ("route", "options", "status"),
    [
        ("/pages/0/lines/0", {"json": {"text": "a"}, "headers": {"Host": "example.org"}}, 403),
        ("/pages/0/lines/0", {"json": {"text": "a"}, "headers": {"Origin": "null"}}, 403),
        ("/pages/0/lines/0", {"data": '{"text": "a"}'}, 415),
        ("/pages/0/lines/0", {"json": {"text": 1}}, 400),
        ("/pages/0/lines/2", {"json": {"text": "a"}}, 400),
        ("/pages/1/lines/0", {"json": {"text": "a"}}, 404),
    ],
)
def test_requests_are_checked(route, options, status):
    write("a.png", image_bytes(SMALL))
    assert client_of("a.png").post(route, **options).status_code == status
    assert not Path("a.xml").exists()


class Tab:
    """Speaks to the server as the page does."""

    def __init__(self, client, number=0):
        self.client = client
        self.route = f"/proofs/{client.get('/proofs').json['pages'][number]['key']}"
        self.page = client.get(self.route).json

    @property
    def texts(self):
        return [line["text"] for line in self.page["lines"]]

    def post(self, action, status=200, **body):
        response = self.client.post(f"{self.route}/{action}", json=body)
        assert response.status_code == status, response.json
        if status == 200:
            self.page = response.json
        return response.json

    def type(self, number, text, checked=False, status=200):
        line = self.page["lines"][number]
        return self.post(
            "text", status, id=line["id"], seen=line["version"], text=text, checked=checked
        )

    def shape(self, action, number=None, status=200, **body):
        name = {} if number is None else {"id": self.page["lines"][number]["id"]}
        return self.post(action, status, seen=self.page["version"], **name, **body)


def test_a_stale_tab_changes_no_other_page_and_no_other_correction():
    stored("in/b", TEXTS[:2], confidence=0.5)
    one, other = Tab(client_of("in")), Tab(client_of("in"))
    stored("in/a", TEXTS[2:4], confidence=0.5)
    before = Path("in/a.xml").read_bytes()
    one.client = other.client = client_of("in")
    one.type(0, "first", checked=True)
    other.type(0, other.texts[0], checked=True, status=409)
    other.shape("delete", 0, status=409)
    other.type(1, "second")
    assert (other.texts, Path("in/a.xml").read_bytes()) == (["first", "second"], before)
    stored("elsewhere/b", TEXTS[:2])
    one.client = client_of("elsewhere")
    one.type(1, "lost?", status=404)


def test_typing_keeps_the_other_doubts_and_no_guess_replaces_it(run):
    stored("in/a", TEXTS[:2], written_as=["the cat the hat", TEXTS[1].upper()], confidence=0.1)
    tab = Tab(client_of("in"))
    line = tab.type(0, "the cat THE hat")["lines"][0]
    assert (line["checked"], line["doubtful"]) == (False, [0, 1, 3])
    assert run("read", "in").splitlines() == ["the cat THE hat", TEXTS[1]]
    assert tab.type(0, "the cat THE hat", checked=True)["lines"][0]["doubtful"] == []
    tab.type(1, "only typed")
    assert [record.label for record in read_records("in")] == ["the cat THE hat"]
    assert not tab.type(0, "the cat THE hat")["lines"][0]["checked"]
    run("read", "--format=alto", "--overwrite", "--output=in", "in")
    assert Tab(client_of("in")).texts == ["the cat THE hat", "only typed"]


def test_emptied_lines_stay_deleted(run):
    write("in/a.png", image_bytes(SMALL))
    tab = Tab(client_of("in"))
    tab.type(0, "")
    tab.type(0, " ")
    assert Tab(client_of("in")).texts == []
    run("read", "--format=alto", "--overwrite", "--output=in", "in/a.png")
    assert Tab(client_of("in")).texts == []


def test_every_change_of_lines_is_read_and_can_be_undone():
    stored("in/a", TEXTS[:3], written_as=TEXTS[:2], confidence=0.5)
    tab = Tab(client_of("in"))
    states = [tab.texts]
    for action, number, details, expected in [
        ("draw", None, {"corners": box(30, 178, 560, 224)}, TEXTS[:3]),
        ("move", 2, {"step": -1}, [TEXTS[0], TEXTS[2], TEXTS[1]]),
        ("delete", 2, {}, [TEXTS[0], TEXTS[2]]),
        ("split", 1, {"at": 14}, [TEXTS[0], "by the river,", "and nobody saw"]),
        ("join", 1, {}, [TEXTS[0], TEXTS[2]]),
        ("reshape", 0, {"corners": box(30, 122, 560, 168)}, [TEXTS[1], TEXTS[2]]),
    ]:
        tab.shape(action, number, **details)
        assert len(tab.texts) == len(expected), action
        assert difference("|".join(tab.texts), "|".join(expected)) < 0.06, action
        states.append(tab.texts)
    for state in states[-2::-1]:
        tab.shape("undo")
        assert tab.texts == state
    tab.shape("undo", status=400)
    tab.shape("redo")
    assert Tab(client_of("in")).texts == states[1]


def test_a_persons_text_outlives_a_new_shape():
    stored("in/a", TEXTS[:1], written_as=["mine and yours"], is_checked=True)
    tab = Tab(client_of("in"))
    tab.shape("split", 0, at=4)
    assert tab.texts == ["mine", "and yours"]
    tab.shape("join", 0)
    tab.shape("reshape", 0, corners=box(20, 60, 600, 120))
    assert [(line["text"], line["checked"]) for line in tab.page["lines"]] == [
        ("mine and yours", True)
    ]


def test_the_page_turns():
    write("in/a.png", image_bytes(np.rot90(SMALL)))
    tab = Tab(client_of("in"))
    assert tab.shape("turn", turn=0)["turn"] == 90
    assert difference(" ".join(tab.texts), " ".join(TEXTS[:2])) < 0.06


def test_the_pages_of_a_pdf_are_saved_each_by_itself():
    image = Image.fromarray(SMALL)
    image.save(write("in/b.pdf", ""), save_all=True, append_images=[image] * 2, resolution=200)
    Tab(client_of("in"), 1).type(0, "on page two", checked=True)
    client = client_of("in")
    listing = client.get("/proofs").json
    assert listing["last"] == listing["pages"][1]["key"]
    assert [Tab(client, number).texts[0] for number in (0, 1)] == [TEXTS[0], "on page two"]
    assert client.get("/export/text").text.count("\f") == 2
    assert len(PdfReader(io.BytesIO(client.get("/export/pdf").data)).pages) == 3
    assert (
        zipfile.ZipFile(io.BytesIO(client.get("/export/alto").data)).namelist()[1] == "b-0002.xml"
    )


def test_a_word_offers_other_readings():
    stored("in/a", TEXTS[:1], written_as=["The mourning was cold and clear"], confidence=0.1)
    tab = Tab(client_of("in"))
    line = tab.page["lines"][0]
    assert (
        tab.post("readings", id=line["id"], text=line["text"], word=1)["readings"][0] == "morning"
    )


def until(ask, is_done):
    for _ in range(1200):
        if is_done(answer := ask().json):
            return answer
        time.sleep(0.1)
    pytest.fail(f"it is still {answer}")


@pytest.mark.parametrize("is_better", [True, False])
def test_learning_reads_the_unchecked_lines_again_if_it_helps(monkeypatch, is_better):
    pytest.importorskip("torch")
    for name in "abcd":
        stored(f"in/{name}", TEXTS[:5], is_checked=True)
    stored("in/z", TEXTS[:2], written_as=["a guess", "another"], confidence=0.2)
    client = client_of("in")
    Tab(client, 4).type(1, "typed")
    monkeypatch.setattr(tuning, "errors_on", lambda model, dev: 999 * is_better)
    client.post("/learning", json={"start": True})
    message = until(lambda: client.get("/learning"), lambda answer: not answer["running"])[
        "message"
    ]
    assert "% before, and " in message
    assert ("in/hand.mdl" in message, Path("in/hand.mdl").exists()) == (is_better, is_better)
    first, second = Tab(client, 4).texts
    assert (first != "a guess", second) == (is_better, "typed")


def test_learning_says_what_it_lacks(monkeypatch):
    stored("in/a", TEXTS[:1], is_checked=True)
    client = client_of("in")
    monkeypatch.setattr(learning, "find_spec", lambda name: True)
    assert "needs 20 checked lines" in client.post("/learning", json={"start": True}).json["error"]
    monkeypatch.setattr(learning, "find_spec", lambda name: None)
    assert "pip install torch" in client.post("/learning", json={"start": True}).json["error"]


def test_a_form_keeps_the_keys_and_the_comments_that_a_person_wrote():
    stored("in/a", TEXTS[:1])
    old = "image: a.png  # ours\nfields: {no: {box: [1, 2, 30, 40], words: w.txt}}"
    write("in/form.yaml", old)
    tab = Tab(client_of("in"))
    form = tab.client.get(f"{tab.route}/form").json
    fields = [*form["fields"], {"name": "010", "box": [5, 5, 20, 20], "type": "tick"}]
    tab.post("form", 400, fields=[fields[0], fields[0]], seen=form["version"])
    assert tab.post("form", fields=fields, seen=form["version"])["fields"] == fields
    tab.post("form", 409, fields=fields, seen=form["version"])
    assert Path("in/form.yaml.bak").read_text() == old


def test_every_route_has_the_guards():
    stored("in/a", TEXTS[:1])
    tab = Tab(client_of("in"))
    actions = ["text", "draw", "delete", "turn", "undo", "readings", "form"]
    for route in ["/search", "/learning", *(f"{tab.route}/{each}" for each in actions)]:
        assert tab.client.post(route, json={}, headers={"Origin": "null"}).status_code == 403
        assert tab.client.post(route, data="{}").status_code == 415
        assert tab.client.post(route, json=[1]).status_code == 400
    tab.shape("draw", status=400, corners=[[0, "a"]])
    assert tab.client.get("/export/text", headers={"Host": "example.org"}).status_code == 403
