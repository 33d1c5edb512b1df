import io
import tarfile
from collections import Counter
from pathlib import Path

import pytest

from hwrkit import HwrkitError

from helpers import read_records, survivors, write

INK = """\
.COMMENT a "broken quote and an indented
  .PEN_DOWN 9 9
.COORD T Y X
.WRITER_ID ann
.PEN_DOWN
0 10 1
1 20 2
2 30 3
.PEN_UP
.PEN_UP 3 0 0
.PEN_DOWN 4 40 4 5 50 5.5
"""
LABELS = r""".VERSION 1.0
.HIERARCHY WORD CHAR
.SEGMENT WORD 0-2 OK "ab"
.INCLUDE x/ink.dat
.SEGMENT CHAR 0:1-2:0 ? "a \"b\\"
.SEGMENT CHAR 2,0:2 BAD "é"
.SEGMENT CHAR 2-3 ? "c"
"""
EXPECTED = [
    ('a "b\\', "x-ann", [[[2, -20], [3, -30]], [[4, -40]]]),
    ("é", "x-ann", [[[4, -40], [5.5, -50]], [[3, -30]]]),
]


def summary(path, **options):
    records = read_records(path, **options)
    return [(r.label, r.writer, [stroke.tolist() for stroke in r.sample.strokes]) for r in records]


def tree(save=str.encode):
    write("c/include/x/ink.dat", save(INK))
    return write("c/data/1a/x/a.dat", save(LABELS))


def test_a_file_a_folder_and_an_archive_read_alike(caplog):
    file = tree()
    with tarfile.open("c.tgz", "w:gz") as archive:
        archive.add("c")
    for source in (file, "c/data/1a", "c", "c.tgz"):
        assert summary(source) == EXPECTED
    assert "a.dat, line 7: skipped the segment, since 2-3 is out of range" in caplog.text
    assert summary("c", level="word", y_down=True)[0][::2] == (
        "ab",
        [[[1, 10], [2, 20], [3, 30]], [[4, 40], [5.5, 50]]],
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: b".COMMENT \xff\x85\0\n" + text.encode("latin-1"),
    ],
)
def test_encodings_and_line_ends_change_nothing(save):
    assert summary(tree(save)) == EXPECTED


@pytest.mark.parametrize(
    ("ink", "message"),
    [
        (".INCLUDE x/ink.dat", "ink.dat, line 1: x/ink.dat includes itself"),
        (".INCLUDE ../../../secret", "outside the corpus"),
        (".INCLUDE /secret", "outside the corpus"),
        (".INCLUDE link", "outside the corpus"),
        (".INCLUDE gone", "gone, which holds the ink, is missing"),
        (".INCLUDE gone\n" * 300, "over 200 includes"),
        (INK.replace("20", "twenty"), "ink.dat, line 5: the points are not rows of T Y X"),
    ],
    ids=range(7),
)
def test_faults_are_named(ink, message):
    tree()
    Path("c/include/link").symlink_to(write("secret", INK).absolute())
    write("c/include/x/ink.dat", ink)
    with pytest.raises(HwrkitError, match=message):
        summary("c")


@pytest.mark.parametrize(
    ("name", "link"), [("../a.dat", ""), ("/a.dat", ""), ("a.dat", "../secret")]
)
def test_a_member_may_not_leave_its_archive(name, link):
    entry = tarfile.TarInfo(name)
    entry.type, entry.linkname = tarfile.SYMTYPE if link else tarfile.REGTYPE, link
    with tarfile.open("c.tar", "w") as archive:
        archive.addfile(entry, io.BytesIO())
    with pytest.raises(HwrkitError, match="outside it"):
        summary("c.tar")


def test_damage_gives_only_our_error():
    text = LABELS.replace(".INCLUDE x/ink.dat\n", INK).encode()
    assert 0 < survivors("a.unp", text, 1500) < 1500
    tree()
    with tarfile.open("whole.tgz", "w:gz") as archive:
        archive.add("c")
    assert survivors("c.tgz", Path("whole.tgz").read_bytes(), 300) < 60


def test_the_real_files(corpus):
    folder = corpus("../formats/unipen")
    assert len(read_records(folder / "demo.unp")) == 1447
    assert len(read_records(folder / "demo.unp", level="WORD")) == 210
    assert (
        len({record.name.partition(":")[0] for record in read_records(folder / "varied.tgz")}) == 10
    )
    with pytest.raises(HwrkitError, match="holds no samples"):
        read_records(folder / "unipen.def")


@pytest.mark.parametrize(
    ("category", "counts"), [("1a", (15_953, 20_222, 835_776)), ("1c", (61_360, 75_418, 2_327_858))]
)
def test_the_counts_of_train_r01_v07(corpus, category, counts):
    found = Counter()
    for record in read_records(next(corpus("unipen").glob("*.tgz")), only=category):
        found.update(
            samples=1, strokes=len(record.sample.strokes), points=len(record.sample.points)
        )
    assert tuple(found.values()) == counts
