"""Someone's ALTO or PAGE file comes back with only its texts changed."""

import re
import zipfile
from dataclasses import replace
from xml.dom import minidom

import numpy as np
import pytest

from hwrkit import Line
from hwrkit.document.elements import Cell
from hwrkit.document.formats.layout_files import read_layout
from hwrkit.document.moving import fitted_to

from helpers import image_bytes, write
from toy_documents import check_schema, line_of, written
from toy_pages import page as printed_page

PAGE = """<?xml version="1.0" encoding="UTF-8"?>
<!-- before the root --><?style sheet?>
<pc:PcGts xmlns:pc="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
 xmlns:unused="urn:x">
<pc:Metadata><pc:Creator>Ann</pc:Creator><pc:Created>2020-01-01T00:00:00</pc:Created>
<pc:LastChange>2020-01-01T00:00:00</pc:LastChange></pc:Metadata>
<pc:Page imageFilename="a.png" imageWidth="600" imageHeight="220" custom="mine">
<pc:ReadingOrder><pc:OrderedGroup id="g"><pc:RegionRefIndexed index="1" regionRef="note"/>
<pc:OrderedGroupIndexed id="h" index="0"><pc:RegionRefIndexed index="5" regionRef="t"/>
</pc:OrderedGroupIndexed></pc:OrderedGroup></pc:ReadingOrder>
<pc:TextRegion id="note" type="marginalia" custom="structure {type:marginalia;}">
 <pc:Coords points="0,120 600,120 600,170 0,170"/>
 <pc:TextLine id="l2" custom="readingOrder {index:0;}" primaryLanguage="Welsh">
  <pc:Coords points="0,122 600,122 600,168 0,168"/>
  <!-- in a line -->
  <pc:Word id="w1" custom="a"><pc:Coords points="39,125 120,125 120,165 39,165"/>
   <pc:TextEquiv><pc:Unicode>wen</pc:Unicode></pc:TextEquiv></pc:Word>
  <pc:Word id="w2"><pc:Coords points="125,125 170,125 170,165 125,165"/>
   <pc:TextEquiv><pc:Unicode>we</pc:Unicode></pc:TextEquiv></pc:Word>
  <pc:TextEquiv index="1"><pc:Unicode>wen we</pc:Unicode></pc:TextEquiv>
  <pc:TextEquiv index="2"><pc:Unicode>a rival</pc:Unicode></pc:TextEquiv>
  <pc:TextStyle bold="true"/>
 </pc:TextLine>
 <pc:TextEquiv><pc:Unicode>wen we</pc:Unicode></pc:TextEquiv>
</pc:TextRegion>
<pc:TableRegion id="t" rows="1" columns="2"><pc:Coords points="0,60 600,60 600,115 0,115"/>
 <pc:TextRegion id="c"><pc:Coords points="0,60 600,60 600,115 0,115"/>
  <pc:Roles><pc:TableCellRole rowIndex="0" columnIndex="1"/></pc:Roles>
  <pc:TextLine id="l1"><pc:Coords points="0,66 600,66 600,112 0,112"/><pc:TextStyle/></pc:TextLine>
 </pc:TextRegion>
</pc:TableRegion>
<pc:SeparatorRegion id="s"><pc:Coords points="0,117 600,117 600,118"/></pc:SeparatorRegion>
</pc:Page></pc:PcGts>"""

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"
 xmlns:xlink="http://www.w3.org/1999/xlink"><!-- by Ann -->
<Description><MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation><fileName>a.png</fileName></sourceImageInformation></Description>
<Tags><OtherTag ID="BT1" LABEL="MainZone"/></Tags>
<Layout><Page ID="p" PHYSICAL_IMG_NR="0" WIDTH="1200" HEIGHT="440"><PrintSpace>
<TextBlock ID="b" TAGREFS="BT1" xlink:title="mine">
<TextLine ID="l1" HPOS="0" VPOS="132" WIDTH="1200" HEIGHT="92"><!-- in a line -->
 <String ID="s1" CONTENT="Thy" HPOS="81" VPOS="140" WIDTH="110" HEIGHT="70" STYLE="bold">
  <ALTERNATIVE>Tho</ALTERNATIVE></String><SP ID="gap"/>
 <String ID="s2" CONTENT="morning" HPOS="210" VPOS="140" WIDTH="230" HEIGHT="70"/></TextLine>
<TextLine ID="l2" HPOS="0" VPOS="244" WIDTH="1200" HEIGHT="92">
 <String ID="s3" CONTENT=""/></TextLine>
</TextBlock></PrintSpace></Page></Layout></alto>"""

FILES = {"page": PAGE, "alto": ALTO}


def without_texts(content):
    """List every node of a file, by another parser than ours, but for those that hold text."""

    def nodes(node):
        if node.localName in ("String", "SP", "HYP", "Word", "TextEquiv"):
            return []
        if node.nodeType == node.TEXT_NODE and not node.data.strip():
            return []
        own = (node.nodeName, node.nodeValue, sorted((node.attributes or {}).items()))
        return [own, *(each for child in node.childNodes for each in nodes(child)), "end"]

    return nodes(minidom.parseString(content))


def element(content, name):
    every = minidom.parseString(content).getElementsByTagName("*")
    (found,) = (each for each in every if name in map(each.getAttribute, ("id", "ID")))
    return found


def with_line(content, format_name, number, text):
    page = read_layout(content.encode(), "a.xml")
    lines = list(page.lines)
    lines[number] = lines[number].with_text_of(text)
    return written(format_name, page.with_lines(lines))


@pytest.fixture
def read_back(run):
    write(
        "a.png",
        image_bytes(printed_page((40, ["The morning was", "when we left"]), size=(600, 220))),
    )
    return lambda name: run("read", f"--format={name}", write("a.xml", FILES[name])).encode()


@pytest.mark.parametrize("name", FILES)
def test_read_changes_only_the_texts(read_back, name):
    content = read_back(name)
    assert read_layout(content, "").text == "The morning was\nwhen we left"
    assert without_texts(content) == without_texts(FILES[name])
    check_schema(name, content)


def test_the_words_of_alto_keep_their_ids_styles_and_boxes(read_back):
    content = read_back("alto")
    first = element(content, "s1")
    assert [*map(first.getAttribute, ("CONTENT", "HPOS", "STYLE"))] == ["The", "81", "bold"]
    assert b"ALTERNATIVE" not in content
    words = [word for line in read_layout(content, "").lines for word in line.words]
    assert [word.id for word in words if word.id] == ["s1", "s2", "s3"]
    assert 440 < words[2].polygon[0][0] < 480  # a new word, in the file's own units


def test_the_words_of_page_keep_their_ids_and_its_region_gets_the_text(read_back):
    content = read_back("page")
    line = read_layout(content, "").lines[1]
    assert [(word.id, word.text) for word in line.words[:2]] == [("w1", "when"), ("w2", "we")]
    assert line.words[0].polygon[0] == (39, 125)
    assert content.count(b">when we left<") == 2
    assert b">a rival<" in content


def test_regions_have_their_types_cells_and_order():
    table, note, rule = read_layout(PAGE.encode(), "").regions
    assert [table.type, note.type, rule.type] == ["table", "marginalia", "separator"]
    assert (table.regions[0].cell, table.regions[0].lines[0].block) == (Cell(0, 1), "c")
    assert read_layout(ALTO.encode(), "").regions[0].type == "MainZone"


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_page_that_did_not_change_is_the_same_file(name, encoding):
    content = FILES[name].replace("UTF-8", encoding).encode(encoding)
    page = fitted_to(read_layout(content, ""), np.zeros((110, 300)))
    assert minidom.parseString(written(name, page)).toxml() == minidom.parseString(content).toxml()


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("text", ["", "one", "a <b>", "we saw the morning"])
def test_a_persons_text_is_checked_and_valid(name, text):
    number = 1 if name == "page" else 0  # the line that has words
    content = with_line(FILES[name], name, number, Line(text=text, is_checked=True))
    line = read_layout(content, "").lines[number]
    assert (line.text, line.is_checked) == (text, True)
    check_schema(name, content)
    unchecked = with_line(content.decode(), name, number, replace(line, is_checked=False))
    assert without_texts(unchecked) == without_texts(FILES[name])


def test_a_correction_keeps_the_ids_of_the_words_that_stay():
    content = with_line(ALTO, "alto", 0, Line(text="Oh , Thy fine morning", is_checked=True))
    assert [word.id for word in read_layout(content, "").lines[0].words] == ["", "", "s1", "", "s2"]


def test_no_reference_is_left_to_a_word_that_is_gone():
    order = '<ElementRef ID="o1" REF="s1"/><ElementRef ID="o2" REF="s2 s3"/>'
    theirs = ALTO.replace(
        "<Layout>",
        f'<ReadingOrder><OrderedGroup ID="g">{order}</OrderedGroup></ReadingOrder><Layout>',
    )
    content = with_line(theirs, "alto", 0, line_of("morning", 140, "")).decode()
    assert re.findall('REF="(.*?)"', content) == ["s2 s3"]


def test_punctuation_that_a_file_lists_apart_joins_its_word():
    content = PAGE.replace(">we<", ">,<").replace("wen we", "wen,")
    (word,) = read_layout(content.encode(), "").lines[1].words
    assert (word.text, word.polygon[0], word.polygon[2]) == ("wen,", (39, 125), (170, 165))


def test_a_file_from_escriptorium(run, corpus):
    with zipfile.ZipFile(corpus("copiste") / "dev.zip") as archive:
        name = min(each for each in archive.namelist() if each.endswith(".xml"))
        before = write("a.xml", archive.read(name)).read_bytes()
        write("a.png", archive.read(name.replace(".xml", ".png")))
    after = run("read", "--format=alto", "a.xml").encode()
    assert without_texts(after) == without_texts(before)
    assert all(line.words for line in read_layout(after, "").lines if line.text)
