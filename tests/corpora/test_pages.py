"""ALTO and PAGE as a corpus of lines."""

import os

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.geometry import clipped
from hwrkit.io.transcripts import Transcript

from helpers import ROOT, image_bytes, read_records, survivors, write

IMAGE = np.full((100, 200), 240, np.uint8)
IMAGE[20:30, 30:34] = IMAGE[70:80, 150:154] = 0

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v3#"><Description>
<MeasurementUnit>mm10</MeasurementUnit>
<sourceImageInformation><fileName>{}</fileName></sourceImageInformation></Description>
<Layout><Page WIDTH="400" HEIGHT="200"><PrintSpace><TextBlock>
<TextLine HPOS="40" VPOS="20" WIDTH="200" HEIGHT="60" BASELINE="60">
<String CONTENT="a&lt;b"/><SP/><String CONTENT="e&#769;t"/><HYP CONTENT="-"/></TextLine>
<TextLine HPOS="0" VPOS="100" WIDTH="9" HEIGHT="9"><String CONTENT=""/></TextLine>
</TextBlock></PrintSpace></Page></Layout></alto>"""

PAGE = """<pc:PcGts xmlns:pc="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">
<pc:Page imageFilename="a.png" imageWidth="200" imageHeight="100"><pc:ReadingOrder><pc:OrderedGroup>
<pc:RegionRefIndexed index="10" regionRef="r1"/><pc:RegionRefIndexed index="2" regionRef="r2"/>
</pc:OrderedGroup></pc:ReadingOrder>
<pc:TextRegion id="r1"><pc:TextLine><pc:Coords points="0,10 90,10 90,40 0,40"/>
<pc:TextEquiv index="2"><pc:Unicode>rival</pc:Unicode></pc:TextEquiv>
<pc:TextEquiv index="1"><pc:Unicode>second</pc:Unicode></pc:TextEquiv></pc:TextLine></pc:TextRegion>
<pc:TableRegion><pc:TextRegion id="r2"><pc:TextLine>
<pc:Coords points="140,10 170,10 170,90 140,90"/>
<pc:Baseline points="160,90 160,10"/><pc:Word><pc:TextEquiv><pc:Unicode>first</pc:Unicode>
</pc:TextEquiv></pc:Word></pc:TextLine></pc:TextRegion></pc:TableRegion></pc:Page></pc:PcGts>"""


@pytest.fixture(autouse=True)
def image(in_own_folder):
    write("pages/a.png", image_bytes(IMAGE))


def inked(record):
    rows, columns = np.nonzero(record.sample < 100)
    return rows.min(), columns.min(), np.ptp(rows) + 1, np.ptp(columns) + 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_alto_in_other_units(encoding):
    write("pages/x.xml", ALTO.format("a.png").encode(encoding))
    for source in ("pages", "pages/x.xml"):
        (record,) = read_records(source)
        assert (record.label, type(record.label), record.writer) == ("a<b ét-", Transcript, "a")
        assert inked(record) == (13, 13, 10, 4)


@pytest.mark.parametrize("source", ["pages", "pages/page/a.xml"])
def test_page_as_transkribus_exports_it(source):
    write("pages/page/a.xml", PAGE)
    first, second = read_records(source)
    assert (first.label, second.label) == ("first", "second")
    assert inked(first) == (13, 13, 4, 10)  # it runs upwards, and is turned


@pytest.mark.parametrize(
    "name", ["../out.png", "a/../../out.png", "ABSOLUTE", "link.png", "C:\\b.png"]
)
def test_an_image_outside_the_corpus_is_refused(name):
    outside = os.path.abspath(write("out.png", image_bytes(IMAGE)))
    os.symlink(outside, "pages/link.png")
    write("pages/x.xml", ALTO.format(name.replace("ABSOLUTE", outside)))
    for source in ("pages", "pages/x.xml"):
        with pytest.raises(HwrkitError, match=r"x\.xml: its image .* lies outside"):
            read_records(source)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE alto [<!ENTITY e "x">]>' + ALTO.format("&e;"), "entities"),
        (ALTO.format("b.png"), "b.png is missing"),
        (ALTO.format("a.png").replace('"40"', '"nan"'), "wrong number"),
        (PAGE.replace("0,10 90,10", "0 90,10"), "no y"),
        (PAGE[:-5], "malformed"),
    ],
)
def test_bad_files_get_one_line(run, content, message):
    write("pages/x.xml", content)
    for command in (["prepare-data", "pages", "data"], ["read", "pages/x.xml"]):
        line = run.refuses(*command)
        assert "x.xml" in line
        assert message in line


@pytest.mark.parametrize("content", [ALTO.format("a.png"), PAGE], ids=["alto", "page"])
def test_damage_gives_only_our_error(content):
    assert survivors("pages/x.xml", content.encode(), 60) < 60


def test_clipping_keeps_the_slope_of_a_side():
    polygon = clipped(np.array([[-10.0, 0], [10, 20], [10, 0]]), np.array([50, 50]))
    assert sorted(map(tuple, polygon.tolist())) == [(0, 0), (0, 10), (10, 0), (10, 20)]


def test_what_review_saved_in_its_first_release_opens():
    path = ROOT / "tests/formats/pages/review-v1.xml"
    checked, other = read_layout(path.read_bytes(), path.name).lines
    assert (checked.text, checked.is_checked, other.is_checked) == ("The <morning>", True, False)
    assert len(other.words) == len(other.text.split()) > 1


def test_copiste(corpus):
    records = read_records(corpus("copiste") / "test.zip")
    assert (len(records), len({record.writer for record in records})) == (544, 29)
