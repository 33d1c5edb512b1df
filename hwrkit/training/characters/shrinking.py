"""Compress a trained model's tables, and say what that cost."""

from dataclasses import replace
from statistics import mean
from typing import NamedTuple

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.models.ntuple.compression import CompressedTable, Compression, compress_tables
from hwrkit.models.ntuple.scorer import NTupleModel
from hwrkit.models.ntuple.table_set import TableSet
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import file_bytes

# What a model file needs for the names, shapes and settings of compressed tables.
_HEADER_BYTES = 1024


class Shrunk(NamedTuple):
    """The tables before and after compression."""

    exact: list[Array]
    tables: list[CompressedTable]
    options: Compression

    @property
    def nbytes(self) -> int:
        return sum(table.nbytes for table in self.tables)

    @property
    def relative_entropy(self) -> float:
        """The mean over the tables, in bits."""
        return mean(map(CompressedTable.relative_entropy, self.tables, self.exact))

    def report(self) -> list[str]:
        threshold = self.options.threshold
        plain = 4 * sum(table.size for table in self.exact)
        return [
            f"mixtures: {self.options.mixtures}",
            f"threshold: {'null' if threshold is None else format(threshold, '.3e')}",
            f"discrepancies: {sum(len(table.values) for table in self.tables)}",
            f"plain_bytes: {plain}",
            f"bytes: {self.nbytes}",
            f"ratio: {plain / self.nbytes:.2f}",
            f"relative_entropy: {self.relative_entropy:.4f}",
        ]


def compress_model(model: CharacterModel, options: Compression) -> tuple[CharacterModel, Shrunk]:
    """Compress an n-tuple model's tables. A budget is for the whole model file."""
    if not isinstance(model.scorer, NTupleModel):
        raise HwrkitError(
            f"a model of type {model.system.model_type} has no tables. Give an ntuple."
        )
    exact = model.scorer.probability_tables()
    classes = len(model.labels)
    if options.max_bytes:
        own = sum(array.nbytes for array in model.scorer.arrays().values())
        overhead = file_bytes(model) - own + _HEADER_BYTES + 4 * len(exact)
        if options.max_bytes <= overhead + 4 * len(exact):
            raise HwrkitError(f"needs {overhead} bytes apart from its tables. Allow more.")
        options = replace(options, max_bytes=options.max_bytes - overhead)
    tables, chosen = compress_tables(exact, options, model.system.training.seed)
    system = replace(
        model.system, model_options=replace(model.system.model_options, compress=chosen)
    )
    scorer = system.scorer(classes, TableSet.of(tables, classes)._asdict())
    calibration = model.calibration.for_changed_model(np.arange(classes), classes)
    small = replace(model, system=system, scorer=scorer, calibration=calibration)
    return small, Shrunk(exact, tables, chosen)
