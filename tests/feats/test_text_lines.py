import numpy as np
import pytest
from PIL import Image

from hwrkit.feats.lines._line_geometry import redraw
from hwrkit.feats.lines.image_lines import LinePixels, LineWindows
from hwrkit.feats.lines.text_line import TextLine

from toy_lines import printed

LINE = printed("the neat hat hath not the tone that he hath")
RNG = np.random.default_rng(0)


def transformed(slant=0.0, slope=0.0):
    image = Image.fromarray(np.pad(LINE, 50, constant_values=255))
    matrix = (1, -slant, 80 * slant, -slope, 1, 300 * slope)
    affine = image.transform(image.size, Image.AFFINE, matrix, Image.BILINEAR, fillcolor=255)
    return np.asarray(affine)


def scaled(factor):
    size = [round(factor * side) for side in LINE.shape[::-1]]
    return np.asarray(Image.fromarray(LINE).resize(size, Image.LANCZOS))


ACROSS = np.arange(LINE.shape[1])
FORMS = {
    "light on dark": 255 - LINE,
    "grey and faint": 110 + 0.2 * LINE,
    "uneven light": LINE * np.linspace(0.6, 1, LINE.shape[1]),
    "patterned": 0.6 * LINE + 40 + 15 * np.sin(2 * ACROSS) + RNG.normal(0, 6, LINE.shape),
    "wide margins": np.pad(LINE, 300, constant_values=255),
    "small": scaled(0.7),
    "large": scaled(8),
    "slanted": transformed(slant=-0.6),
    "sloping": transformed(slope=0.1),
}


def thumbnail(image):
    columns = LinePixels().extract([image.clip(0, 255).astype(np.uint8)]).rows
    return len(columns), np.asarray(Image.fromarray(columns).resize((16, 60), Image.BILINEAR))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_line_comes_out_alike(form):
    (length, picture), (clean_length, clean) = thumbnail(FORMS[form]), thumbnail(LINE)
    assert length == pytest.approx(clean_length, rel=0.12)
    assert np.corrcoef(picture.ravel(), clean.ravel())[0, 1] > 0.9
    assert picture.mean() == pytest.approx(clean.mean(), rel=0.35)


def test_bold_print_that_fills_its_rows_is_still_dark_on_light():
    image = np.full((60, 200), 235, np.uint8)
    image[20:40, 10:190] = np.where(np.arange(180) % 9 < 6, 20, 235)
    ink = TextLine.find(image).ink
    assert ink[30, 12] > 100 > ink[30, 17] == ink[5, 12] == 0


def test_a_black_border_neither_inverts_pale_writing_nor_fades_it():
    pale = (150 + 0.35 * LINE).astype(np.uint8)
    border = np.where(np.arange(12)[:, None] < 9 * (ACROSS % 200 > 180), 239, 0).astype(np.uint8)
    ink = TextLine.find(np.vstack([pale, border])).ink[: len(pale) - 15]
    assert ink.mean() == pytest.approx(TextLine.find(pale).ink[: len(ink)].mean(), rel=0.15)


def test_writing_on_a_shaded_band_is_no_border():
    band = 1 - 0.3 * np.exp(-(((np.arange(60) - 30) / 14) ** 2))
    ink = TextLine.find((LINE * band[:, None]).astype(np.uint8)).ink
    assert np.median(ink[25:35]) < 85 < np.median(ink[LINE < 50])


def test_the_neighbours_of_a_loosely_cut_line_are_erased():
    label = np.asarray(Image.fromarray(printed("the name that he hath")).reduce(2))
    label = np.pad(label, [(0, 0), (0, LINE.shape[1] - label.shape[1])], constant_values=255)
    field = np.vstack([label, LINE, LINE[:33]])
    alone = TextLine.find(LINE)
    whole = TextLine.find(field)
    assert whole.spread * whole.shrinkage > 2 * alone.spread
    found = LinePixels(erase_neighbours=True).analyse(field)
    assert found.spread == pytest.approx(alone.spread, rel=0.05)
    assert found.centre[200] == pytest.approx(len(label) + alone.centre[200], abs=1)


@pytest.mark.parametrize(
    "image",
    [
        printed("in mimic iris is in iris"),
        np.hstack([np.pad(LINE, [(n, 50 - n), (0, 0)], constant_values=255) for n in (0, 50)]),
    ],
    ids=["dots", "a step"],
)
def test_no_part_of_a_line_is_its_neighbour(image):
    np.testing.assert_array_equal(TextLine.find(image, True).ink, TextLine.find(image).ink)


@pytest.mark.parametrize(
    ("width", "columns", "is_blank"),
    [
        (40, [2], True),
        (40, [35], True),
        (200, [2], True),
        (40, [18], False),  # a 1
        (10, [4], False),  # a 1 that is cut out tightly
        (40, [2, 18], False),  # a 1 beside a border
    ],
)
def test_a_cell_with_only_its_border_is_blank(width, columns, is_blank):
    cell = np.full((40, width), 255, np.uint8)
    for column in columns:
        cell[3:37, column : column + 3] = 0
    assert LinePixels().analyse(cell)
    assert (LinePixels(erase_lone_border=True).analyse(cell) is None) == is_blank


def test_slant_and_slope_are_measured():
    line = TextLine.find(transformed(slant=-0.5, slope=0.08))
    assert line.slant == pytest.approx(-0.5, abs=0.07)
    assert (line.centre[500] - line.centre[100]) / 400 == pytest.approx(0.08, abs=0.01)


@pytest.mark.parametrize(
    "image",
    [
        np.full((40, 300), 255),
        np.zeros((1, 1)),
        np.tile(np.linspace(120, 200, 300), (40, 1)),
        RNG.normal(170, 20, (40, 300)),
        np.tile(255 * (np.arange(40) != 30)[:, None], 300),
    ],
    ids=["white", "a pixel", "ramp", "noise", "ruled"],
)
def test_paper_alone_is_blank(image):
    assert TextLine.find(image.clip(0, 255).astype(np.uint8)) is None


@pytest.mark.parametrize("shape", [(1, 400), (400, 1), (2, 2), (3, 90), (300, 7), (9, 9)])
def test_odd_images_give_finite_features(shape):
    images = [255 * (RNG.random(shape) < share).astype(np.uint8) for share in (0.05, 0.5, 0.9)]
    for front_end in (LinePixels(), LineWindows(shift=3)):
        features = front_end.extract(images)
        assert np.isfinite(features.rows).all()
        assert features.lengths.tolist() == [front_end.rows_of(TextLine.find(i)) for i in images]


@pytest.mark.parametrize("place", [-1, 20, -1e30, 1e30, np.inf, np.nan])
def test_all_around_the_ink_is_paper(place):
    ink = np.full((9, 20), 255, np.uint8)
    for axis in (0, 1):
        mesh = np.full((2, 4, 2), 4, np.float32)
        assert redraw(ink, mesh, 4).all()
        mesh[..., axis] = place
        assert not redraw(ink, mesh, 4).any()


def test_redrawing_agrees_with_scipy():
    ndimage = pytest.importorskip("scipy.ndimage")
    ink = RNG.integers(256, size=(9, 20), dtype=np.uint8)
    mesh = RNG.uniform(-2, 15, (3, 4, 2)).astype(np.float32)
    shares = (np.arange(8)[:, None, None] + 0.5) / 8
    points = np.concatenate([(1 - shares) * mesh[i] + shares * mesh[i + 1] for i in range(2)])
    values = ndimage.map_coordinates(ink / 255, points.T[::-1], order=1, mode="grid-constant").T
    np.testing.assert_allclose(
        redraw(ink, mesh, 4), values.reshape(8, 2, 2, 2).mean(axis=(1, 3)), atol=1e-4
    )
