"""The recipe of the built-in models, on toy data."""

import gzip
import io
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from importlib import import_module
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.document.elements import Line, Page, Region
from hwrkit.io.data_dir import DataDir

import toy_documents
import toy_pages
from helpers import ROOT, idx_bytes, image_bytes, script, write
from toy_lines import CONFIGS, printed

LOCAL = ROOT / "egs/builtin/local"
FONTS = {"joined": "Serif-Italic", "plain": "Sans", "print": "Serif", "typed": "SansMono"}
FONTS["arabic"] = "Sans"
COLLECTIONS = """\
wills lines 2 toy/wills 0
megv dev - toy/megv 0
deeds test - toy/deeds 0
"""


@pytest.fixture
def local(monkeypatch):
    monkeypatch.syspath_prepend(LOCAL)
    return import_module


@pytest.mark.parametrize(
    ("collection", "theirs", "ours"),
    [
        ("wills", "le 1^er >mai< juin", "le 1er mai juin"),
        ("cremma18", "un [mot?] sûr", "un mot sûr"),
        ("cremma18", "un [...] mot", None),
        ("fondue18", "Mʳ ⟦le⟧ procu¬", "Mr le procu-"),
        ("kurrent", "Haupt=\u017ftadt", "Haupt-stadt"),
        ("repertoires", "Dupont &amp;amp; fils", "Dupont & fils"),
        ("repertoires", "signé ¥", None),
        ("mariages", "de\u0301ce\u0300s d\u2019Anne", "décès d'Anne"),
        ("timeus", "2 + 2 = 4", "2 + 2 = 4"),
        ("ehri", "Łódź, Győr, Příbram, Århus", "Łódź, Győr, Příbram, Århus"),
        ("ehri", "λόγος", None),
    ],
)
def test_one_convention(local, collection, theirs, ours):
    assert local("conventions").conventional(theirs, collection) == ours


def copied_recipe(collections):
    """With the scripts that it shares, and its own lists."""
    shutil.copytree(ROOT / "egs/builtin", "egs/builtin", ignore=shutil.ignore_patterns("work"))
    for name in ("utils", "steps"):
        Path("egs", name).symlink_to(ROOT / "egs" / name)
    write("egs/builtin/local/collections.txt", collections)
    return Path("egs/builtin").absolute()


def test_a_collection_is_cloned_at_its_commit():
    def commit(text):
        write("host/toy/wills/page.txt", text)
        git = "git -C host/toy/wills -c user.name=a -c user.email=a@example.org".split()  # noqa: SIM905
        for command in ("init -q", "add .", "commit -qm page", "rev-parse HEAD"):
            output = subprocess.check_output([*git, *command.split()], text=True)
        return output.strip()

    first, _ = commit("first"), commit("second")
    recipe = copied_recipe(f"wills lines 2 toy/wills {first}\ngone lines 1 toy/gone {first}\n")
    host = f"--host={Path('host').absolute().as_uri()}"
    result = script(recipe / "local/clone_collections.sh", host, "c", check=False)
    assert Path("c/wills/page.txt").read_text() == "first"
    assert "put its files in c/gone" in result.stderr
    assert not Path("c/gone").exists()


def toy_fonts(recipe):
    for kind, style in FONTS.items():
        font = Path(matplotlib.get_data_path(), f"fonts/ttf/DejaVu{style}.ttf")
        with tarfile.open(write(f"fonts/fontsource-{kind}-1.tgz", ""), "w") as archive:
            for subset in ("latin", kind):
                archive.add(font, f"package/files/{kind}-{subset}-400-normal.woff2")
    write(recipe / "local/fonts.txt", "".join(f"{kind} 1 {kind}\n" for kind in FONTS))


def page_files(texts):
    """An image, on paper with some grain, and its ALTO."""
    image = toy_pages.page((80, texts)) - np.random.default_rng(0).integers(4, size=(700, 1000))
    lines = [
        Line(
            text=text,
            baseline=((80, y), (600, y)),
            polygon=((70, y - 34), (620, y - 34), (620, y + 12), (70, y + 12)),
        )
        for text, y in zip(texts, range(100, 700, 56), strict=False)
    ]
    page = Page(width=1000, height=700, regions=(Region(lines=tuple(lines)),), image_name="a.png")
    image = image_bytes(image.clip(0).astype(np.uint8))
    return {"a.png": image, "a.xml": toy_documents.written("alto", page)}


def write_zip(path, files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    write(path, content.getvalue())


def toy_sources():
    for name in ("wills", "megv", "deeds"):
        for file, content in page_files([*toy_pages.TEXTS[:6], "the 1^st >of< May"]).items():
            write(f"collections/{name}/{file}", content)
    prose = " ".join(toy_pages.TEXTS)
    for name in ("eng", "fra", "deu", "spa", "ita", "por"):
        write(f"collections/novels-{name}/level1/a.xml", f"<body><p>{prose}</p></body>")
    for code in ("en", "fr", "de", "es", "it", "pt", "pl"):
        write(f"collections/sentences/server/data/{code}/a.txt", "\n".join(toy_pages.TEXTS))
    copiste = {"train": ["room 12 and 340"], "dev": toy_pages.TEXTS[6:], "test": ["May 7"]}
    for name, texts in copiste.items():
        write_zip(f"corpora/copiste/{name}.zip", page_files(texts))
    digits = [
        np.asarray(Image.fromarray(255 - printed(str(i % 10))[13:44]).resize((28, 28)))
        for i in range(40)
    ]
    files = {"images-idx3": np.array(digits), "labels-idx1": np.arange(40, dtype=np.uint8) % 10}
    for name, array in files.items():
        write(f"corpora/mnist/train-{name}-ubyte.gz", gzip.compress(idx_bytes(array)))
    write_zip("corpora/nist/train.zip", {f"{i}/a.png": image_bytes(digits[i]) for i in range(10)})


def test_the_pages_to_fine_tune_on_are_no_test_pages():
    for number in range(7):
        write(f"all/data/{number}.xml", "")
        write(f"all/data/{number + 1}.jpg", "")
    write("test/1.jpg", "")
    command = [sys.executable, LOCAL / "other_pages.py", "all", "test", "out"]
    assert subprocess.run([*command, "--pages=6"]).returncode == 1
    subprocess.run([*command, "--pages=2"], check=True)
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "2.jpg",
        "2.xml",
        "4.jpg",
        "4.xml",
    ]


@pytest.mark.parametrize("texts", [False, True])
def test_bare_pages_say_nothing_of_their_lines(texts):
    files = page_files(["one line", "and the next"])
    for name, content in {**files, "logo.png": files["a.png"]}.items():
        write(f"all/data/{name}", content)
    options = ["--texts"] * texts
    subprocess.run([sys.executable, LOCAL / "bare_pages.py", *options, "all", "out"], check=True)
    expected = {"a.png": files["a.png"]} | ({"a.txt": b"one line and the next\n"} if texts else {})
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == expected


def test_every_stage():
    pytest.importorskip("torch")
    recipe = copied_recipe(COLLECTIONS)
    toy_fonts(recipe)
    toy_sources()
    network = re.sub("(training|language):.*\n", "", CONFIGS["ctc"])
    for name in ("latin", "digits"):
        settings = "training: {epochs: 1, batch: 512, learns_empty: true}\nlanguage: {order: 0}\n"
        write(recipe / f"conf/{name}.yaml", network + settings)
    layout = "extends: preset:layout\nmodel: {levels: [16, 16, 16]}\ntraining: {iterations: 3}\n"
    write(recipe / "conf/layout.yaml", layout)
    options = ["--corpus=corpora", "--collections=collections", "--fonts=fonts", "--generated=150"]
    result = script(recipe / "run.sh", "--work=w", "--nj=2", *options)

    assert "deeds: 1 pages, 7 lines" in result.stdout
    assert "deeds: mean average precision" in result.stdout
    assert re.search(r"%CER .* / 5\b.* on test_copiste", result.stdout)
    assert len(DataDir.read("w/data/layout")) == 5
    assert isinstance(hwrkit.load("w/exp/layout/final.mdl"), hwrkit.LineFinder)
    assert "the 1st of May" in DataDir.read("w/data/real/wills").transcripts().values()
    data = DataDir.read("w/data/latin")
    assert not {writer.split("/")[0] for writer in data.writers.values()} & {"megv", "deeds"}
    parts = map(DataDir.read, Path("w/data/generated").glob("[0-9]"))
    kinds = {key.split("-")[0] for part in parts for key in part.keys}
    assert kinds == {"hand", "script", "capitals", "boxes", "print", "typed", "non_text"}
    latin = hwrkit.load("w/exp/latin/final.mdl")
    assert [*latin.trained.language.languages] == ["de", "en", "es", "fr", "it", "mul", "pt"]
    assert not {"<", ">", "^"} & set(latin.labels)
    assert "" in DataDir.read("w/data/digits").transcripts().values()
    assert hwrkit.load("w/exp/digits/final.mdl").labels == tuple("0123456789")
