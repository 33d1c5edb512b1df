"""Files as other programs write them."""

import io
import json
import struct
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.lm.arpa import read_arpa

from helpers import draw, idx_bytes, image_bytes, read_records, write

IMAGE = 255 - draw("a b", np.random.default_rng(0), 64)[:, 8:56]
SQUARE = np.arange(25, dtype=np.uint8).reshape(5, 5) * 10


def samples(path, **options):
    return [record.sample for record in read_records(path, labelled=False, **options)]


def strokes(path, **options):
    return [[line.tolist() for line in ink.strokes] for ink in samples(path, **options)]


@pytest.mark.parametrize(("name", "kind"), [("a.avif", "AVIF"), ("a.pnm", "PPM"), ("a", "PNG")])
def test_kinds_of_image(name, kind):
    [found] = samples(write(name, image_bytes(IMAGE, kind)))
    assert abs(found.astype(int) - IMAGE).mean() < 3


def test_heic():
    [found] = samples(Path(__file__).with_name("ramp.heic"))
    assert abs(found - np.arange(0, 256, 4.0)).max() < 8


@pytest.mark.parametrize("name", ["pages.tif", "pages.pdf"])
def test_each_page_is_a_sample(name):
    first, *rest = (Image.fromarray(IMAGE // n) for n in (1, 2, 4))
    first.save(name, save_all=True, append_images=rest, resolution=200)
    means = [page.mean() for page in samples(name)]
    assert means == pytest.approx([IMAGE.mean() / n for n in (1, 2, 4)], rel=0.05)


def test_exif_turns_a_photo_though_its_resolution_is_text():
    tags = struct.pack("<HHIHH", 0x0112, 3, 1, 6, 0) + struct.pack("<HHI4s", 0x011A, 2, 3, b"72")
    buffer = io.BytesIO()
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2) + tags + bytes(4)
    Image.fromarray(np.rot90(IMAGE)).save(buffer, "JPEG", exif=exif, quality=95)
    [found] = samples(write("photo.jpg", buffer.getvalue()))
    assert abs(found.astype(int) - IMAGE).mean() < 3


def test_emnist_is_turned_by_its_name_and_others_by_the_option(run):
    data = idx_bytes(SQUARE.T[None].copy())
    assert np.array_equal(samples(write("emnist-digits-images-idx3-ubyte", data))[0], SQUARE)
    assert np.array_equal(samples(write("my-images-idx3-ubyte", data))[0], SQUARE.T)
    run("prepare-data", "--unlabelled", "--transposed=true", "my-images-idx3-ubyte", "data")
    assert np.array_equal(next(iter(DataDir.read("data").samples()))[1], SQUARE)


@pytest.mark.parametrize("names", ["pixel{n}", "{row}x{column}"])
def test_pixel_columns_go_by_their_names_beside_an_id(names):
    cells = {
        names.format(n=n, row=n // 5 + 1, column=n % 5 + 1): 10 * n
        for n in np.random.default_rng(0).permutation(25)
    }
    cells = {"id": 17, **cells, "label": "x"}
    [record] = read_records(
        write("a.csv", f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
    )
    assert (record.label, record.sample.tolist()) == ("x", SQUARE.tolist())


LINE = [[1, 2], [3, 5]]


@pytest.mark.parametrize(
    "content",
    [
        [{"penColor": "black", "points": [{"x": x, "y": y, "time": 9} for x, y in LINE]}],
        [[{"x": x, "y": y} for x, y in LINE]],
        {"word": "cat", "drawing": [[[1, 3], [2, 5], [0, 9]]]},
        [{"label": "a", "strokes": [LINE]}],
    ],
)
@pytest.mark.parametrize("indent", [None, 2])
def test_ink_as_json(content, indent):
    assert strokes(write("ink.json", json.dumps(content, indent=indent))) == [[LINE]]


def inkml(body):
    return write("a.inkml", f'<ink xmlns="http://www.w3.org/2003/InkML">{body}</ink>')


def channel(name, resolution):
    value = (
        f'<channelProperty channel="{name}" name="resolution" value="{resolution}" units="1/cm"/>'
    )
    return f'<channel name="{name}" type="decimal"/>', value


def test_inkml_resolutions_give_the_true_shape():
    formats, properties = map("".join, zip(channel("X", 100), channel("Y", 400), strict=True))
    source = (
        f"<traceFormat>{formats}</traceFormat><channelProperties>{properties}</channelProperties>"
    )
    body = f'<definitions><context xml:id="c"><inkSource xml:id="s">{source}</inkSource></context>'
    [[line]] = strokes(inkml(body + '</definitions><trace contextRef="#c">0 0, 100 400</trace>'))
    assert line[1][0] == pytest.approx(line[1][1])


@pytest.mark.parametrize(
    "body",
    [
        '<definitions><traceFormat xml:id="unused"><channel name="Y"/><channel name="X"/>'
        "</traceFormat></definitions><trace>1 2, 3 5</trace>",
        '<trace xml:id="a" continuation="begin">1 2</trace>'
        '<trace continuation="end" priorRef="#a">3 5</trace>',
        '<context><canvasTransform><mapping type="affine"><affine>0 1 0, 1 0 0</affine></mapping>'
        "</canvasTransform></context><trace>2 1, 5 3</trace>",
        '<traceGroup xml:id="g"><trace>9 9, 1 2, 3 5</trace><trace>7 7</trace></traceGroup>'
        '<traceView traceDataRef="#g" from="1:2" to="1"><annotation type="truth">a</annotation>'
        "</traceView>",
    ],
    ids=["unused format", "continuation", "canvasTransform", "traceView"],
)
def test_inkml_as_the_recommendation_says(body):
    assert strokes(inkml(body)) == [[LINE]]


def test_the_label_of_mathwriting():
    path = inkml('<annotation type="label">x^2</annotation><trace>1 2</trace>')
    assert read_records(path)[0].label == "x^2"


def test_unipen_with_two_resolutions_a_pause_and_no_range():
    text = """.VERSION 1.0\n.COORD X Y\n.X_POINTS_PER_INCH 100\n.Y_POINTS_PER_INCH 200
.SEGMENT CHARACTER ? OK "a"\n.PEN_DOWN\n0 0\n.DT 40\n10 20\n.PEN_UP
.SEGMENT CHARACTER ? OK "b"\n.PEN_DOWN\n0 0\n"""
    first, second = read_records(write("a.dat", text), y_down=True)
    assert (first.label, first.sample.strokes[0].tolist()) == ("a", [[0, 0], [10, 10]])
    assert (second.label, len(second.sample.strokes)) == ("b", 1)


ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t<s>\n-1\t</s>\n-1\t\u3000\n\n\\end\\\n"


def test_arpa_keeps_an_ideographic_space_and_iarpa_is_refused():
    assert "\u3000" in read_arpa(write("a.arpa", ARPA)).tokens
    with pytest.raises(hwrkit.HwrkitError, match="IRSTLM's iARPA"):
        read_arpa(write("b.arpa", "iARPA\n\n" + ARPA))


def test_labels_that_look_alike(run):
    labels = ["é", unicodedata.normalize("NFD", "é"), "1", "1.0", "A", "\uff21", "NaN"]
    lines = "\n".join(json.dumps({"label": label, "strokes": [LINE]}) for label in labels)
    warnings = run.attempt("prepare-data", write("ink.jsonl", lines), "data").err
    assert list(DataDir.read("data").labels().values()) == ["é", "é", *labels[2:]]
    for part in ("1 and 1.0", "A and \uff21", "NaN looks like a missing value"):
        assert part in warnings


def test_keys_and_writers_sort_alike():
    writers = ["ann", "ann lee", "ann-b", "anna"]
    create_data_dir([Record(n, IMAGE, "a", writer) for writer in writers for n in "1z"], "data")
    rows = [line.split() for line in Path("data/utt2spk").read_text().splitlines()]
    assert rows == sorted(rows) == sorted(rows, key=lambda row: row[::-1])
    assert all(key.startswith(writer) for key, writer in rows)


def test_an_unknown_file_is_told_what_we_read(run):
    message = run.refuses("prepare-data", write("notes.xyz", b"\x01\x02 something"), "data")
    assert all(part in message for part in ("notes.xyz", "known format", "inkml", "HEIC"))


def test_a_bad_setting_blames_the_option(run, toy):
    message = run.attempt("train", "--set=model.gaussians=many", toy.train, "a.mdl").err
    assert "--set" in message
    assert "yaml" not in message


def test_pylaia_with_another_space_and_unknown_symbols(run):
    for name in "abc":
        write(f"images/{name}.png", image_bytes(np.eye(9, dtype=np.uint8)))
    write("t.txt", "a l e @ m\nb a <unk> b\nc x y z\n")
    log = run.attempt("prepare-data", "t.txt", "plain").err
    assert ("give --space-symbol" in log, "line 2: <unk>" in log) == (True, True)
    run("prepare-data", "--space-symbol=@", "t.txt", "data")
    assert [*DataDir.read("data").transcripts().values()] == ["le m", "xyz"]


def test_a_rule_in_a_text_of_iam_ondb_is_no_line():
    write("c/ascii/x-1.txt", "CSR:\n\none\n%%%%%%%\ntwo\n")
    stroke = '<Stroke><Point x="1" y="2"/><Point x="3" y="4"/></Stroke>'
    write("c/x-1-02.xml", f"<WhiteboardCaptureSession>{stroke}</WhiteboardCaptureSession>")
    assert [record.label for record in read_records("c")] == ["two"]


def test_an_empty_transcript_is_called_so(run):
    write("c/a.png", image_bytes(np.eye(9, dtype=np.uint8)))
    write("c/a.gt.txt", "")
    assert "are all empty" in run.attempt("train", "--preset=lines_hmm", "c", "a.mdl").err
    assert "are all empty" in run.attempt("train", "c", "a.mdl").err


def test_plain_texts_are_not_scored_by_their_first_words(run):
    texts = write("a.txt", "the cat sat\non a mat"), write("b.txt", "she cat sat an\na mat")
    assert "--plain" in run.refuses("compute-wer", *texts)
    assert run("compute-wer", "--plain", *texts).startswith("%WER 33.33 [ 2 / 6")
