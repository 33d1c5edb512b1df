import shutil
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hwrkit import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.io.images import decode_image

from helpers import image_bytes, mutations, write

IMAGE = np.random.default_rng(0).integers(256, size=(7, 5), dtype=np.uint8)


@pytest.fixture
def tree():
    for name in ("01/a b.png", "01/a b.bmp", "十/1.PNG"):
        write(f"tree/{name}", image_bytes(IMAGE, name[-3:].upper()))
    for name in (".DS_Store", "__MACOSX/01/x.png", "01/._a.png", "01/Thumbs.db", "README.txt"):
        write(f"tree/{name}", "clutter")


@pytest.mark.parametrize("source", ["tree", "inside.zip", "wrapped.zip"])
def test_folders_name_the_labels(run, tree, source):
    shutil.make_archive("inside", "zip", "tree")
    shutil.make_archive("wrapped", "zip", ".", "tree")
    run("prepare-data", source, "data")
    run("validate-data-dir", "data")
    data = DataDir.read("data")
    assert list(data.labels().values()) == ["01", "01", "十"]
    np.testing.assert_array_equal([image for _, image in data.samples()], [IMAGE] * 3)


def test_an_unreadable_image_leaves_the_old_data(run, tree):
    run("prepare-data", "tree", "data")
    before = {path: path.read_bytes() for path in Path("data").iterdir()}
    write("tree/十/2.png", image_bytes(IMAGE)[:60])
    assert "tree/十/2.png: not an image" in run.refuses("prepare-data", "tree", "data")
    assert {path: path.read_bytes() for path in Path("data").iterdir()} == before


def test_images_outside_a_label_need_unlabelled(run, tree):
    assert "--unlabelled" in run.refuses("prepare-data", "tree/01", "data")
    run("prepare-data", "--unlabelled", "tree/01", "data")
    assert not Path("data/text").exists()


def test_a_damaged_zip_gets_one_line(run, tree):
    data = Path(shutil.make_archive("good", "zip", "tree")).read_bytes()
    assert "cut off" in run.refuses("prepare-data", write("a.zip", data[:-40]), "data")
    for damaged in mutations(data, seed=0, count=150):
        code, _, err = run.attempt("prepare-data", write("a.zip", damaged), "data")
        assert code == 0 or "a.zip" in err.splitlines()[-1]


@pytest.mark.parametrize("side", [12_000, 60_000])
def test_a_huge_header_is_refused(side):
    png = image_bytes(IMAGE)
    header = b"IHDR" + struct.pack(">II", side, side) + png[24:29]
    with pytest.raises(HwrkitError, match="100,000,000 pixels"):
        decode_image(png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:], "a")


def test_deep_and_transparent_images():
    deep = image_bytes(IMAGE.astype(np.uint16) * 257)
    np.testing.assert_array_equal(decode_image(deep, "a"), IMAGE)
    ink = np.eye(5, dtype=np.uint8) * 255
    for colour, expected in ((0, 255 - ink), (255, ink)):
        layers = np.dstack([np.full((5, 5, 3), colour, np.uint8), ink])
        with_margin = np.pad(expected, 2, constant_values=255 - colour)  # the ink touches the edge
        np.testing.assert_array_equal(decode_image(image_bytes(layers), "a"), with_margin)


def test_decoding_leaves_the_hosts_warnings_alone(monkeypatch):
    """Another thread's warnings would be lost meanwhile, and for good if two decodes overlapped."""
    filters, seen = warnings.filters, []
    open_image = Image.open

    def spying(*arguments, **options):
        seen.append(warnings.filters is filters)
        return open_image(*arguments, **options)

    monkeypatch.setattr(Image, "open", spying)
    before = list(filters)
    decode_image(image_bytes(np.zeros((3, 3), np.uint8)), "a.png")
    assert (seen, warnings.filters) == ([True], before)
