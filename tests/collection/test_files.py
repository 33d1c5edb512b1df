"""The images, PDFs and layouts that people have."""

import io
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pypdf
import pypdfium2
import pytest
from matplotlib.figure import Figure
from PIL import Image

import hwrkit
from hwrkit.io.images import ScanFile

from helpers import write
from toy_pages import TEXTS, difference, page

SCAN = Image.fromarray(page((40, TEXTS[:2]), size=(600, 220)))
TRUTH = " ".join(TEXTS[:2])
BOXES = [(30, 66, 560, 112), (30, 122, 560, 168)]


def encoded(image, kind, **options):
    if "append_images" in options:  # Pillow leaves its settings on an image that it has saved
        options["append_images"] = [each.copy() for each in options["append_images"]]
    image.copy().save(stream := io.BytesIO(), kind, **options)
    return stream.getvalue()


def turned_jpeg():
    """Its stored pixels are upright, and its tag turns them onto their side."""
    exif = Image.Exif()
    exif[0x0112] = 6
    return encoded(SCAN, "JPEG", exif=exif, quality=90)


def alto(image, unit="pixel", scale=1, attributes="", order="", blocks=("", "")):
    lines = [
        f'<TextBlock ID="b{n}" {blocks[n]}><TextLine ID="l{n}" HPOS="{left * scale}" '
        f'VPOS="{top * scale}" WIDTH="{(right - left) * scale}" HEIGHT="{(end - top) * scale}">'
        f'<String ID="s{n}" CONTENT="x{n}"/></TextLine></TextBlock>'
        for n, (left, top, right, end) in enumerate(BOXES)
    ]
    return (
        f"<alto><Description><MeasurementUnit>{unit}</MeasurementUnit><sourceImageInformation>"
        f"<fileName>{image}</fileName></sourceImageInformation></Description>{order}"
        f"<Layout><Page {attributes}>{''.join(lines)}</Page></Layout></alto>"
    )


def page_xml(image="a.png", attributes="", lines=("", ""), boxes=BOXES, more=""):
    inner = "".join(
        f'<TextLine id="l{n}" {lines[n]}><Coords points="{a},{b} {c},{b} {c},{d} {a},{d}"/>'
        "</TextLine>"
        for n, (a, b, c, d) in enumerate(boxes)
    )
    region = f"<TextRegion>{inner}{more}</TextRegion>"
    return f'<PcGts><Page imageFilename="{image}" {attributes}>{region}</Page></PcGts>'


CLEAR = Image.merge(
    "LA", [Image.new("L", SCAN.size), SCAN.point(lambda value: 255 * (value < 128))]
)
CLEAR.putpixel((0, 0), (0, 255))
FILES = {
    "JPEG 2000": encoded(SCAN, "JPEG2000"),
    "LAB": encoded(Image.merge("LAB", [SCAN, *[Image.new("L", SCAN.size, 128)] * 2]), "TIFF"),
    "fax": encoded(SCAN.resize((600, 110)), "TIFF", dpi=(200, 100)),
    "clear to the edge": encoded(CLEAR, "PNG"),
    "PDF of 20 dpi": encoded(SCAN, "PDF", resolution=20),
    "PDF of 600 dpi": encoded(SCAN, "PDF", resolution=600),
    "PDF after other bytes": b"HTTP/1.1 200 OK\r\n\r\n" + encoded(SCAN, "PDF"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_scan_is_read_in_its_own_square_pixels(name):
    found = hwrkit.read(FILES[name])
    assert (found.width, found.height) == SCAN.size
    assert difference(found.text, TRUTH) < 0.1


def test_threads_share_pdfs():
    files = [ScanFile(FILES["PDF of 600 dpi"], "a.pdf") for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert len({*pool.map(lambda file: file.grey(0).tobytes(), files * 25)}) == 1


UPSIDE_DOWN = [(600 - c, 220 - d, 600 - a, 220 - b) for a, b, c, d in BOXES]
LAYOUTS = {
    "tenths of a millimetre": alto("a.png", "mm10", 254 / 150),
    "1200ths of an inch": alto("a.png", "inch1200", 8, 'WIDTH="4800" HEIGHT="1760"'),
    "stored pixels": alto("turned.jpg", attributes='WIDTH="600" HEIGHT="220"'),
    "second page": alto("book.tif", attributes='PHYSICAL_IMG_NR="2"'),
    "page 7 of a document": alto("a.png", attributes='PHYSICAL_IMG_NR="7"'),
    "another machine's path": page_xml("/srv/scans/a.png"),
    "Windows's path": page_xml("C:\\Scans\\a.png"),
    "a line without a place": page_xml(more="<TextLine/>"),
    "orientation": page_xml("upside.png", 'orientation="180"', boxes=UPSIDE_DOWN),
    "OCR-D": page_xml("OCR-D-IMG/b.png"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_finds_its_lines(run, name):
    write("in/a.png", encoded(SCAN, "PNG", dpi=(150, 150)))
    write("in/upside.png", encoded(SCAN.rotate(180), "PNG"))
    write("in/turned.jpg", turned_jpeg())
    write("in/book.tif", encoded(SCAN.rotate(180), "TIFF", save_all=True, append_images=[SCAN]))
    if name == "OCR-D":
        write("mets.xml", "<mets/>")
        write("OCR-D-IMG/b.png", encoded(SCAN, "PNG"))
    found = hwrkit.read(write("in/x.xml", LAYOUTS[name]))
    assert difference(found.text, TRUTH) < 0.1
    found.save("out.xml")
    line = hwrkit.load_pages("out.xml")[0].lines[0]
    left, right = np.array(line.polygon)[:2, 0]
    assert all(left - 9 < np.mean(word.polygon, axis=0)[0] < right + 9 for word in line.words)
    assert np.ptp([np.mean(word.polygon, axis=0)[0] for word in line.words]) > (right - left) / 2


def test_two_layouts_share_a_tiff(run):
    write("in/b.tif", encoded(SCAN, "TIFF", save_all=True, append_images=[SCAN, SCAN]))
    for number in (1, 3):
        write(f"in/b-{number}.xml", alto("b.tif", attributes=f'PHYSICAL_IMG_NR="{number}"'))
    assert "4 lines, 2 writers" in run.attempt("prepare-data", "in", "data").err
    assert run("read", "--threads=1", "in").count("\f") == 2


REFERENCES = "<ReadingOrder><OrderedGroup><ElementRef REF='{}'/></OrderedGroup></ReadingOrder>"
BACKWARDS = [
    *(alto("a", order=REFERENCES.format(names)) for names in ("b1 b0", "l1 l0", "s1")),
    alto("a", blocks=("", 'IDNEXT="b0"')),
    page_xml(lines=('index="1"', 'index="0"')),
    page_xml(lines=[f'custom="readingOrder {{index:{n};}}"' for n in (10, 9)]),
]


@pytest.mark.parametrize("content", BACKWARDS)
def test_each_way_to_state_the_reading_order(content):
    assert [line.id for line in hwrkit.load_pages(write("a.xml", content))[0].lines] == ["l1", "l0"]


def test_four_readers_of_pdf_find_the_words_apart(run):
    pymupdf = pytest.importorskip("pymupdf", reason="needs hwrkit[page-peers]")
    if not shutil.which("pdftotext"):
        pytest.skip("needs Poppler's pdftotext")
    found = hwrkit.read(encoded(SCAN, "PNG"))
    found.save("a.pdf")
    for text in (
        subprocess.check_output(["pdftotext", "a.pdf", "-"], text=True),
        pymupdf.open("a.pdf")[0].get_text(),
        pypdfium2.PdfDocument("a.pdf")[0].get_textpage().get_text_range(),
        pypdf.PdfReader("a.pdf").pages[0].extract_text(),
    ):
        assert [*filter(None, map(str.split, text.splitlines()))] == [
            line.text.split() for line in found.lines
        ]
    assert b"/FontFile2" in Path("a.pdf").read_bytes()


def test_a_jpeg_goes_in_as_it_is_and_the_page_is_shown_upright():
    hwrkit.read(jpeg := turned_jpeg()).save("a.pdf")
    assert jpeg in Path("a.pdf").read_bytes()
    shown = ScanFile(Path("a.pdf").read_bytes(), "a.pdf").grey(0)
    assert np.corrcoef(shown.ravel(), np.ravel(SCAN))[0, 1] > 0.95


def test_a_pdf_only_gains_the_words_that_it_lacks(run):
    figure = Figure(figsize=(6, 3.2), dpi=100)
    figure.figimage(np.asarray(SCAN), cmap="gray")
    figure.text(0.1, 0.85, "Reference QX of the office", size=20)
    figure.savefig(typed := io.BytesIO(), format="pdf", metadata={"Title": "A letter"})
    writer = pypdf.PdfWriter(clone_from=typed)
    writer.add_outline_item(title="Start", page_number=0)
    writer.write("a.pdf")
    run("read", "--format=pdf", "--output=out", "a.pdf")
    reader = pypdf.PdfReader("out/a.pdf")
    assert (reader.metadata.title, reader.outline[0].title) == ("A letter", "Start")
    first, *others = hwrkit.load_pages("out/a.pdf")[0].lines
    assert first.text == "Reference QX of the office"
    assert difference(" ".join(line.text for line in others), TRUTH) < 0.1
    before, after = (ScanFile(Path(n).read_bytes(), n).grey(0) for n in ("a.pdf", "out/a.pdf"))
    np.testing.assert_array_equal(before, after)


def test_bytes_open_files_and_stdin(run, monkeypatch):
    png = encoded(SCAN, "PNG")
    text = hwrkit.read(SCAN).text
    assert hwrkit.read(png).text == hwrkit.read(io.BytesIO(png)).text == text
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(png)))
    assert run("read", "-") == text + "\n"


def test_pages_come_one_by_one_and_outlive_a_bad_one():
    write("in/a.png", "damaged")
    book = write("in/b.tif", encoded(SCAN, "TIFF", save_all=True, append_images=[SCAN]))
    pages = hwrkit.read_pages("in")
    with pytest.raises(hwrkit.HwrkitError, match=r"a\.png"):
        next(pages)
    assert [len(each.lines) for each in pages] == [2, 2]
    with pytest.raises(hwrkit.HwrkitError, match="read_pages"):
        hwrkit.read(book.read_bytes())


def test_a_page_saves_itself_and_loads_again():
    found = hwrkit.read(np.asarray(SCAN))
    with pytest.raises(hwrkit.HwrkitError, match="needs the page's image"):
        found.save("a.pdf")
    for name, kind in [
        *((f"a.{s}", None) for s in ("txt", "json", "xml", "html", "pdf")),
        ("b.xml", "page"),
    ]:
        found.save(name, kind, image=SCAN)
        assert hwrkit.load_pages(name)[0].text == found.text
