"""Digits as they come out of forms and cameras, read by a model that saw only clean ones."""

from itertools import islice
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.corpora.reader import ReadOptions, read_corpus
from hwrkit.corpora.source import Source
from hwrkit.feats.batch import PackedImages
from hwrkit.feats.cleaning._specks import cut_out
from hwrkit.feats.cleaning.images import cleaned
from hwrkit.io.given import as_sample

from form_cells import BLANKS, FORMS, WHITE, bits_of_border, box, pair, with_lines
from helpers import read_records


class Digits(NamedTuple):
    model: hwrkit.Model
    scans: list
    labels: list

    def accuracy(self, images):
        return np.mean(np.equal(self.model.predict(images), self.labels))

    def answers(self, images):
        return np.array([best.label for [best] in self.model.nbest(images, 1, reject=True)])

    def accepted_errors(self, images):
        return np.sum(((found := self.answers(images)) != self.labels) & (found != "<reject>"))


@pytest.fixture(scope="module")
def digits(corpus):
    records = read_records(corpus("nist") / "train.zip")
    chosen = [records[i] for i in np.random.default_rng(0).permutation(len(records))[:2200]]
    scans, labels = [each.sample for each in chosen], [each.label for each in chosen]
    return Digits(hwrkit.train(scans[:2000], labels[:2000]), scans[2000:], labels[2000:])


@pytest.mark.parametrize("form", FORMS)
def test_it_is_read_about_as_well_as_the_clean_scan(digits, form):
    rng = np.random.default_rng(0)
    images = [FORMS[form](scan, rng) for scan in digits.scans]
    assert digits.accuracy(images) >= digits.accuracy(digits.scans) - 0.0201
    assert digits.accepted_errors(images) <= digits.accepted_errors(digits.scans) + 1


@pytest.mark.parametrize("kind", BLANKS)
def test_a_blank_has_no_confidence(digits, kind):
    rng = np.random.default_rng(0)
    images = [BLANKS[kind](rng) for _ in range(20)]
    assert max(best.confidence for [best] in digits.model.nbest(images, 1)) < 0.02
    assert set(digits.answers(images)) == {"<reject>"}


def test_an_empty_cell_with_bits_of_its_border_is_rejected(digits):
    rng = np.random.default_rng(0)
    assert np.mean(digits.answers([bits_of_border(rng) for _ in range(200)]) == "<reject>") >= 0.95


def test_two_digits_in_one_image_are_rejected(digits):
    ones = [scan for scan, label in zip(digits.scans, digits.labels, strict=True) if label == "1"]
    for scans in (digits.scans[:60], ones):
        pairs = [pair(scans[i - 1], scans[i], i % 12) for i in range(len(scans))]
        assert np.mean(digits.answers(pairs) == "<reject>") >= 0.95


def ink_of(image):
    [result] = cleaned(PackedImages.of([image])).unpacked()
    rows, columns = np.nonzero(result > 128)
    return result[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1] > 128


STRAIGHT = {
    "1": [(40, 20, 40, 60)],
    "dash": [(20, 40, 60, 40)],
    "二": [(27, 30, 53, 30), (20, 52, 60, 52)],
    "口": [(20, 22, 60, 22), (60, 22, 60, 58), (60, 58, 20, 58), (20, 58, 20, 22)],
    "十": [(20, 40, 60, 40), (40, 20, 40, 60)],
    "T": [(20, 20, 60, 20), (40, 20, 40, 60)],
}


@pytest.mark.parametrize("name", STRAIGHT)
def test_straight_strokes_stay_and_a_box_around_them_goes(name):
    scan = with_lines(WHITE, STRAIGHT[name], 4)
    assert ink_of(scan).sum() == (scan == 0).sum()
    boxed = box(np.pad(scan, 20, constant_values=255), np.random.default_rng(0))
    assert ink_of(boxed).sum() == (scan == 0).sum()


def test_a_tight_transparent_square_with_a_hole_is_a_ring():
    pixels = np.zeros((20, 20, 4), np.uint8)
    pixels[..., 3] = 255
    pixels[4:16, 4:16, 3] = 0
    ring = ink_of(as_sample(Image.fromarray(pixels)))
    assert np.array_equal(ring, pixels[..., 3] > 0)


def test_clean_chinese_characters_are_only_cropped(corpus):
    records = islice(
        read_corpus(Source(next(corpus("casia50").glob("train*"))), ReadOptions()), 3000
    )
    images = PackedImages.of([record.sample for record in records])
    pairs = zip(cleaned(images).unpacked(), cut_out(images, 0, 1).unpacked(), strict=True)
    assert sum(not np.array_equal(*pair) for pair in pairs) <= 3
