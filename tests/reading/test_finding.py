"""Lines are found, in order, however the page comes."""

import itertools

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps
from scipy import ndimage

import hwrkit
from hwrkit.document.geometry import box_polygon, homography, mapped
from hwrkit.layout._seams import cheapest_paths
from hwrkit.layout.dots import has_dots
from hwrkit.layout.regions import regions_of_tracks
from hwrkit.layout.tracks import Track
from hwrkit.models.nnet.page_scorer import PageNetwork

from helpers import read_records
from toy_pages import SAMPLE, TEXTS, difference, page


@pytest.fixture(scope="module")
def scan():
    image = Image.open(SAMPLE).convert("L")
    return image, hwrkit.read(image)


def centres(result):
    return np.array([np.mean(line.baseline, axis=0) for line in result.lines])


def test_the_sample_page(scan):
    _, result = scan
    assert len(result.lines) == 17
    assert "est une île de la commune de" in result.text
    for line in result.lines:
        assert " ".join(word.text for word in line.words) == line.text
        lefts = [word.polygon[0][0] for word in line.words]
        assert lefts == sorted(lefts)


@pytest.mark.parametrize("degrees", [90, 180, 270, 12, -31])
def test_a_turned_page_keeps_its_text_and_its_places(scan, degrees):
    image, upright = scan
    turned = image.rotate(degrees, Image.BICUBIC, expand=True, fillcolor=255)
    result = hwrkit.read(turned)
    assert difference(result.text, upright.text) < 0.06
    assert result.text.count("J'ai lu les") == 1  # in small print, which two looks may trace
    places = (
        (centres(upright) - np.divide(image.size, 2)) @ (1, 1j) * np.exp(-1j * np.radians(degrees))
    )
    found = (centres(result) - np.divide(turned.size, 2)) @ (1, 1j)
    assert np.median(abs(places[:, None] - found).min(axis=1)) < 6


@pytest.mark.parametrize("desk", [40, 150])
def test_a_photo_in_perspective_and_uneven_light(scan, desk):
    image, flat = scan
    corners = np.array([[330, 180], [1560, 290], [1690, 2050], [110, 1900]])
    matrix = homography(corners, box_polygon(0, 0, *image.size))
    photo = image.transform(
        (1800, 2200), Image.PERSPECTIVE, tuple(matrix.flat)[:8], Image.BICUBIC, fillcolor=desk
    )
    noise = np.random.default_rng(0).normal(0, 3, (2200, 1800))
    result = hwrkit.read((photo * np.linspace(0.45, 0.95, 1800) + noise).clip(0, 255))
    assert difference(result.text, flat.text) < 0.08
    assert abs(mapped(matrix, centres(result))[-1] - centres(flat)[-1]).max() < 12


@pytest.mark.parametrize(
    ("ink", "paper"), [("red", "ivory"), ("gold", "white"), ("white", "black")]
)
def test_any_colour_of_ink(scan, ink, paper):
    image, black = scan
    assert difference(hwrkit.read(ImageOps.colorize(image, ink, paper)).text, black.text) < 0.05


def curved(image):
    y, x = np.indices(image.shape)
    return ndimage.map_coordinates(image, [y + 16 * np.sin(x / 150), x], order=1, cval=250)


@pytest.mark.parametrize(
    "image",
    [page(), page(rules=56), page(rules=28), page(spacing=29), curved(page(spacing=40))],
    ids=["plain", "ruled", "squared", "touching", "curved"],
)
def test_each_line_is_found_once(image):
    lines = hwrkit.read(image).lines
    assert len(lines) == len(TEXTS)
    assert max(difference(line.text, text) for line, text in zip(lines, TEXTS, strict=True)) < 0.2


def test_three_close_lines_are_no_single_one():
    assert len(hwrkit.read(page((80, TEXTS[:3]), spacing=31)).lines) == 3


def test_baselines_lie_under_the_letters():
    heights = centres(hwrkit.read(page()))[:, 1]
    assert heights == pytest.approx(100 + 56 * np.arange(8), abs=3)


@pytest.mark.parametrize("feet", [108, 113, 118])
def test_baselines_follow_the_size_of_the_small_letters(feet):
    lit = np.full((200, 900), 240, np.uint8)
    lit[200 - feet : feet, np.arange(900) % 12 < 5] = 20
    lit[60:140, np.arange(900) % 96 < 5] = 20
    (region,) = regions_of_tracks(lit, [Track(np.array([[50.0, 100], [850, 100]]), 72)], ())
    assert np.array(region.lines[0].baseline)[:, 1] == pytest.approx(feet, abs=3)


def test_columns_are_read_one_after_the_other():
    heading = "An account of our journey to the mountains in the north of the country"
    image = page((60, [heading, *TEXTS]), (620, ["", *TEXTS[::-1]]), size=(1200, 700))
    result = hwrkit.read(image)
    assert difference(result.text, " ".join([heading, *TEXTS, *TEXTS[::-1]])) < 0.06
    assert len({line.block for line in result.lines}) == 3


def test_facing_pages(scan):
    image, single = scan
    book = Image.new("L", (2 * image.width + 150, image.height + 120), 60)
    book.paste(image, (60, 50))
    book.paste(image, (image.width + 75, 70))
    assert difference(hwrkit.read(book).text, f"{single.text} {single.text}") < 0.06


@pytest.mark.parametrize("rows", [slice(60, 120), slice(0, 125)])
def test_one_line_is_a_page(rows):
    assert difference(hwrkit.read(page()[rows]).text, TEXTS[0]) < 0.1


def test_real_lines_with_thick_pens_are_one_line_each(corpus):
    for record in read_records(corpus("iam") / "dev.zip")[::40]:
        assert len(hwrkit.read(record.sample).lines) == 1, record.name


def test_blank_pages_give_no_text():
    noise = np.random.default_rng(0).normal(200, 6, (900, 700)) * np.linspace(0.6, 1, 700)
    blanks = [page((0, [])), page((0, []), rules=56), page((0, []), rules=28), noise]
    for image in [*blanks, np.zeros((1, 1)), np.zeros((3, 4000)), np.eye(2)]:
        assert hwrkit.read(image).lines == ()


def faded(image, share):
    return 250 - share * (250.0 - image)


def test_what_shows_through_is_no_text_and_pencil_is():
    back = ndimage.gaussian_filter(faded(page((80, TEXTS[::-1]), spacing=61), 0.25), 0.8)[:, ::-1]
    assert hwrkit.read(back.astype(np.uint8)).text == ""
    front = np.minimum(page((80, TEXTS[:4])), back).astype(np.uint8)
    assert difference(hwrkit.read(front).text, " ".join(TEXTS[:4])) < 0.08
    with_pencil = np.vstack([page()[:345], faded(page()[345:], 0.3)]).astype(np.uint8)
    assert difference(hwrkit.read(with_pencil).text, " ".join(TEXTS)) < 0.05


def test_pale_ink_on_black_dots():
    image = faded(page(), 0.35).astype(np.uint8)
    for y in range(106, 600, 56):
        image[y : y + 3, (np.arange(1000) % 9 < 4) & (abs(np.arange(1000) - 500) < 450)] = 0
    assert difference(hwrkit.read(image).text, " ".join(TEXTS)) < 0.06


def test_the_even_strokes_of_print_are_no_dots():
    lit = np.full((80, 400), 240, np.uint8)
    lit[38:42, np.arange(400) % 10 < 4] = 0
    rule = np.array([[30.0, 40], [370, 40]])
    assert has_dots(lit, rule, 30)
    lit[24:42, np.arange(400) % 10 < 4] = 0
    assert not has_dots(lit, rule, 30)


def test_a_tall_page_and_a_note_that_runs_up_its_margin():
    tall = page((120, TEXTS * 6), size=(700, 2850)).copy()
    tall[300:900, 10:70] = np.rot90(page((40, TEXTS[5:6]))[60:120, :600])
    lines = hwrkit.read(tall).lines
    assert len(lines) == 49
    assert difference(lines[-1].text, TEXTS[5]) < 0.1


@pytest.mark.parametrize(("size", "rarity"), [(1, 1.5), (1.5, 2)])
def test_speckles_are_no_small_writing(scan, monkeypatch, size, rarity):
    image, alone = scan
    pixels, maps = [], PageNetwork.maps
    monkeypatch.setattr(
        PageNetwork, "maps", lambda network, lit: pixels.append(lit.size) or maps(network, lit)
    )
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=image.size[::-1]), size)
    speckles = np.where(grain > rarity * grain.std(), 90, 255).astype(np.uint8)
    assert len(hwrkit.read(np.hstack([image, speckles])).lines) == len(alone.lines)
    assert max(pixels) < 1.5 * speckles.size


def test_much_small_writing_beside_large(scan):
    image, alone = scan
    small = np.tile(image.reduce(3), (3, 3))[:, : image.width]
    text = hwrkit.read(np.hstack([image, small])).text
    assert text.count("commune") == 10 * alone.text.count("commune") > 0


def test_a_drawing_gives_no_confident_text():
    image, rng = Image.new("L", (900, 900), 250), np.random.default_rng(0)
    pen = ImageDraw.Draw(image)
    for _ in range(12):
        pen.line(rng.uniform(50, 850, 8).tolist(), 30, 3)
        pen.circle(rng.uniform(150, 750, 2).tolist(), rng.uniform(30, 120), outline=30, width=3)
    assert all(line.confidence < 0.5 for line in hwrkit.read(image).lines)


def test_seams_are_the_cheapest_paths():
    costs = np.random.default_rng(0).random((3, 5, 4))
    for seam, path in enumerate(cheapest_paths(costs.copy(), 0.25)):
        totals = {
            each: costs[seam, range(5), each].sum() + 0.25 * abs(np.diff(each)).sum()
            for each in itertools.product(range(4), repeat=5)
        }
        assert tuple(path) == min(totals, key=totals.get)
