import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.document.formats.csv_table import as_csv
from hwrkit.document.geometry import box_polygon, homography
from hwrkit.layout.registration import Registration

import toy_lines
from helpers import ROOT, write
from toy_pages import SAMPLE

EXAMPLE = ROOT / "egs/samples/form"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_example_and_a_page_that_is_no_such_form(run):
    shutil.copytree(EXAMPLE / "scans", "scans")
    shutil.copy(SAMPLE, "scans/letter.png")
    code, _, err = run.attempt("read", f"--fields={EXAMPLE}/form.yaml", "scans", "--output=out")
    assert (code, "letter.png: shows only" in err) == (1, True)
    rows = rows_of(Path("out/form.csv").read_text("utf-8-sig"))
    assert [[row[name] for name in row if "_" not in name] for row in rows] == [
        ["scans/ann.jpg", "40718", "24122026", "350", "true", "false"],
        ["scans/bea.jpg", "9265", "01032025", "", "false", "true"],
        ["scans/cem.jpg", "13", "", "12400", "true", "true"],
    ]
    assert all(0.5 < float(row["newsletter_confidence"]) <= 1 for row in rows)


def test_rows_stay_and_a_rerun_adds_the_others(run):
    scans = [Image.open(EXAMPLE / f"scans/{name}.jpg") for name in ("ann", "bea")]
    blank = Image.new("L", scans[0].size, 255)
    command = ["read", "--threads=1", f"--fields={EXAMPLE}/form.yaml", "--output=.", "scans"]
    scans[0].save(write("scans/z.png", b""))
    run(*command)
    corrected = Path("form.csv").read_bytes().replace(b"40718", b"40719")
    write("form.csv", corrected)
    blank.save("scans/a.tif", save_all=True, append_images=scans[1:])
    assert "a.tif, page 1: " in run.attempt(*command).err
    assert Path("form.csv").read_bytes().startswith(corrected)
    rows = rows_of(Path("form.csv").read_text("utf-8-sig"))
    assert [row["file"] for row in rows] == ["scans/z.png", "scans/a.tif:0002"]
    assert "--discard-corrections" in run.refuses(*command, "--overwrite")
    write("form.csv", "my;own;table")
    assert "other columns" in run.refuses(*command, "--overwrite", "--discard-corrections")


def test_a_form_from_python():
    answers = hwrkit.Form(EXAMPLE / "form.yaml").read((EXAMPLE / "scans/ann.jpg").read_bytes())
    assert [text for text, _ in answers.values()] == ["40718", "24122026", "350", "true", "false"]


def test_a_word_list_and_a_name_that_looks_like_a_formula(run):
    image = Image.open(EXAMPLE / "empty.png")
    ImageDraw.Draw(image).text((80, 185), "Lyom", 0, toy_lines.font(44))
    image.rotate(90, expand=True).save("=1+1.png")
    write("forms/towns.txt", "Paris\nLyon\n")
    fields = "{town: {box: [60, 170, 340, 76], words: towns.txt}}"
    write("forms/f.yaml", f"image: {EXAMPLE}/empty.png\nfields: {fields}")
    (row,) = rows_of(run("read", "--fields=forms/f.yaml", "=1+1.png"))
    assert (row["file"], row["town"]) == ("'=1+1.png", "Lyon")
    assert as_csv([["+1", "-1", "@a", "a=", 'b,"']]) == '\'+1,\'-1,\'@a,a=,"b,"""\r\n'


def form_with(fields, draw_print=None):
    """The example's image with room below it, and its YAML."""
    empty = Image.new("L", (1000, 1000), 255)
    empty.paste(Image.open(EXAMPLE / "empty.png").convert("L"))
    if draw_print:
        draw_print(ImageDraw.Draw(empty))
    empty.save("empty.png")
    write("f.yaml", f"image: empty.png\nfields: {fields}")
    return empty, ImageDraw.Draw(empty)


@pytest.mark.parametrize("is_printed", [True, False])
def test_a_box_for_each_letter(is_printed):
    def boxes(pen):
        for left in range(60, 900, 70) if is_printed else ():
            pen.rectangle((left, 760, left + 70, 830), outline=0, width=2)

    count = "" if is_printed else ", letters: 12"
    image, pen = form_with(f"{{name: {{box: [60, 760, 842, 72]{count}}}}}", boxes)
    for place, letter in enumerate("the house"):
        pen.text((80 + 70 * place, 765), letter, 0, toy_lines.font(48))
    assert hwrkit.Form("f.yaml").read(np.asarray(image))["name"].label == "the house"


def test_a_field_of_several_lines():
    image, pen = form_with("{note: {box: [60, 740, 800, 200]}}")
    for top, text in ((760, "the house is open"), (840, "from ten to four")):
        pen.text((80, top), text, 0, toy_lines.font(44))
    answer = hwrkit.Form("f.yaml").read(np.asarray(image))["note"]
    assert Levenshtein.distance(answer.label, "the house is open from ten to four") <= 2


@pytest.mark.parametrize("scan", ["ann", "bea"])
def test_a_filled_form_given_as_the_empty_one(run, scan):
    def written(name):
        image = Image.open(EXAMPLE / "empty.png")
        ImageDraw.Draw(image).text(
            (80 if name == "ann" else 190, 185), name * 2, 0, toy_lines.font(50)
        )
        image.save(f"{name}.png")
        return f"{name}.png"

    write("f.yaml", f"image: {written('ann')}\nfields: {{a: {{box: [60, 170, 340, 76]}}}}")
    assert "seems to be filled in" in run.refuses("read", "--fields=f.yaml", written(scan))


def test_names_stay_as_written(run):
    write("007", "1\n")
    box = "box: [60, 170, 340, 76]"
    fields = {"no": ", pattern: 010", "010": ", words: 007", "1.50": "", "null": ""}
    form_with("".join(f"\n  {name}: {{{box}{more}}}" for name, more in fields.items()))
    header = run("read", "--fields=f.yaml", "empty.png").splitlines()[0]
    assert header.split(",")[1::2] == ["no", "010", "1.50", "null"]


def test_the_print_goes_and_the_writing_stays_in_a_photo():
    empty = Image.open(EXAMPLE / "empty.png")
    filled = empty.copy()
    ImageDraw.Draw(filled).line((200, 150, 200, 270), 0, 4)  # across a box
    corners = np.array([[200, 150], [1650, 230], [1600, 1150], [120, 1120]])
    matrix = tuple(homography(corners, box_polygon(0, 0, *empty.size)).flat)[:8]
    photo = filled.transform((1800, 1300), Image.PERSPECTIVE, matrix, Image.BICUBIC, fillcolor=70)
    written = Registration(np.asarray(empty)).compared(np.asarray(photo))[0] > 60
    assert written[152:268, 197:205].any(axis=1).all()
    written[145:275, 194:208] = False
    assert written[10:-10, 10:-10].sum() < 30


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("fields: {a: {box: [1, 2, 3]}}", "fields.a: box is not"),
        ("fields: {a: {box: [900, 0, 200, 50]}}", "leaves the image"),
        ("fields: {a: {box: [0, 0, 9, 9], patern: x}}", "Did you mean pattern?"),
        ("fields: {a: {box: [0, 0, 9, 9], pattern: '('}}", "fields.a: "),
        ("fields: {file: {box: [0, 0, 9, 9]}}", "one name"),
        ("feilds: {}", "Did you mean fields?"),
        ("version: 2", "Upgrade hwrkit"),
        ("fields: [a]", "not a form"),
    ],
)
def test_a_bad_form_is_refused(run, content, message):
    write("f.yaml", f"image: {EXAMPLE}/empty.png\n{content}")
    line = run.refuses("read", "--fields=f.yaml", EXAMPLE / "scans")
    assert line.startswith("read: f.yaml")
    assert message in line
