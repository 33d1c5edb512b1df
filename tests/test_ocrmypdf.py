import subprocess
import sys

import pytest
from PIL import Image

import hwrkit

from toy_pages import TEXTS, difference, page

pytest.importorskip("ocrmypdf", reason="needs hwrkit[ocrmypdf]")


def ocrmypdf(*arguments):
    command = [sys.executable, "-m", "ocrmypdf", "--plugin", "hwrkit.ocrmypdf", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def test_a_scan_becomes_searchable_and_upright():
    upright, sideways = (Image.fromarray(page()).rotate(turn, expand=True) for turn in (0, 90))
    blank = Image.new("L", upright.size, 255)
    upright.save("in.pdf", save_all=True, append_images=[sideways, blank], resolution=150)
    result = ocrmypdf("--rotate-pages", "--sidecar=out.txt", "-l", "fra", "in.pdf", "out.pdf")
    assert result.returncode == 0, result.stderr
    for name in ("out.pdf", "out.txt"):
        *written, last = hwrkit.load_pages(name)
        assert [difference(each.text, " ".join(TEXTS)) < 0.1 for each in written] == [True] * 2
        assert last.text == ""
    turned = hwrkit.load_pages("out.pdf")[1]
    assert turned.width > turned.height


def test_a_wrong_model_is_refused():
    Image.fromarray(page()).save("in.pdf")
    result = ocrmypdf("--hwrkit-model=builtin:latn", "in.pdf", "out.pdf")
    assert (result.returncode, "Did you mean builtin:latin?" in result.stderr) == (1, True)
