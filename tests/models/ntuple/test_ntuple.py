from dataclasses import replace

import numpy as np
import pytest

from hwrkit import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.models.family import Step
from hwrkit.models.ntuple.compression import Compression
from hwrkit.models.ntuple.scorer import NTupleModel, NTupleOptions
from hwrkit.models.scorer import LabelledBatch

CASES = [
    (SymbolStreams(2, 9), NTupleOptions(3, ((1, 4), (2,)), (1, 0.5)), 3),
    (SymbolStreams(1, 3, 4), NTupleOptions(4, ((3,),), alpha=1), 37),
    (SymbolStreams(1, 256), NTupleOptions(1, ((1,),)), 16),
]


def random_data(layout, classes, count=150):
    rng, matrices = np.random.default_rng(0), []
    for _ in range(count):
        streams = np.repeat(np.arange(layout.streams), rng.integers(1, 30, layout.streams))
        symbols = (layout.symbols * rng.random(len(streams)) ** 3).astype(int)
        matrices.append(
            np.column_stack([streams, symbols, rng.integers(layout.zones, size=len(streams))])
        )
    return LabelledBatch(Batch.of(matrices, np.uint8), np.arange(count, dtype="i4") % classes)


def trained(layout, options, classes, data):
    blank = NTupleModel(options, layout, classes, None)
    return NTupleModel(
        options, layout, classes, blank.estimate(blank.accumulate([data]), Step(1, 1, 0))
    )


def plain_tuples(matrix, layout, options):
    """(table, weight, address) of each."""
    tables = [(stream, k) for stream, spacings in enumerate(options.spacings) for k in spacings]
    for table, (stream, k) in enumerate(tables):
        _, symbols, zones = matrix[matrix[:, 0] == stream].T.astype(int)
        span = (options.length - 1) * k
        padded = np.pad(symbols, span, constant_values=layout.symbols - 1)
        for start in range(len(symbols) + span):
            digits = [
                np.pad(zones, span, "edge")[start + (span + 1) // 2],
                *padded[start : start + span + 1 : k],
            ]
            yield (
                table,
                options.weights[stream] if options.weights else 1,
                np.polyval(digits, layout.symbols),
            )


@pytest.mark.parametrize(("layout", "options", "classes"), CASES)
def test_counts_and_scores_agree_with_plain_loops(layout, options, classes):
    data = random_data(layout, classes)
    model = trained(layout, options, classes, data)
    tuples = [list(plain_tuples(matrix, layout, options)) for matrix in data.features]
    counts = np.zeros(model.arrays()["counts"].shape)
    for found, label in zip(tuples, data.classes, strict=True):
        for table, _, address in found:
            counts[table, address, label] += 1
    np.testing.assert_array_equal(model.arrays()["counts"], counts)
    logs = np.log((counts + options.alpha) / (counts + options.alpha).sum(axis=1, keepdims=True))
    expected = [
        sum(weight * logs[table, address] for table, weight, address in found) for found in tuples
    ]
    np.testing.assert_allclose(model.score(data.features), expected, rtol=1e-5)


@pytest.mark.parametrize(("layout", "options", "classes"), CASES)
@pytest.mark.parametrize(
    ("compress", "nats_a_tuple"),
    [
        (Compression(6, 1e-3), 0.087),
        (Compression(3, None), 0.087),
        (Compression(1, 1e-4, "divergence"), 1e-5),
        (Compression(0, 1e-3), 1e-5),
        (Compression(0, None), 1e-5),
    ],
)
def test_the_integer_decoder_agrees_with_the_expanded_tables(
    layout, options, classes, compress, nats_a_tuple
):
    data, options = random_data(layout, classes), replace(options, compress=compress)
    small = trained(layout, options, classes, data)
    expanded = NTupleModel(replace(options, expand=True), layout, classes, small.arrays())
    tuples = np.array(
        [len(list(plain_tuples(matrix, layout, options))) for matrix in data.features]
    )
    gaps = abs(small.score(data.features) - expanded.score(data.features))
    assert (gaps.max(axis=1) <= nats_a_tuple * tuples).all()
    assert (gaps.mean(axis=1) / tuples).mean() < 0.03
    assert "_log_tables" not in vars(small)


def test_exact_floats_lose_nothing():
    layout, options, classes = CASES[0]
    data, lossless = random_data(layout, classes), Compression(2, 0, quantise=False)
    plain, small = (
        trained(layout, replace(options, compress=c), classes, data) for c in (None, lossless)
    )
    np.testing.assert_allclose(small.score(data.features), plain.score(data.features), rtol=1e-5)


def test_a_table_too_large_is_refused_before_it_is_made():
    with pytest.raises(HwrkitError, match=r"Lower model\.length"):
        NTupleModel(NTupleOptions(30), SymbolStreams(2, 9), 10, None)
