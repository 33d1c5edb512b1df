"""A sample's score is the sum of the log probabilities of all its tuples, in every table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

import numpy as np

from hwrkit.config.options import Between
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.characters.chain_codes import ChainCodes
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.layouts import SymbolStreams
from hwrkit.kernels.arrays import Array, Arrays, narrowest, placed, take
from hwrkit.kernels.threads import thread_count
from hwrkit.models.family import Step
from hwrkit.models.ntuple._compressed import CompressedScorer
from hwrkit.models.ntuple._one_ink import InkClassifier
from hwrkit.models.ntuple._tuples import SPARE_FLOATS, TupleReader
from hwrkit.models.ntuple.compression import Compression, compress_tables, decode, encode
from hwrkit.models.ntuple.softmax import train_tables
from hwrkit.models.ntuple.table_set import TableSet
from hwrkit.models.scorer import LabelledBatch, Scorer, TrainingPlan, weighted_sum, whole_counts

MAX_ENTRIES = 1 << 28  # a gibibyte of floats


@dataclass(frozen=True)
class NTupleOptions:
    """The `model` section. docs/ntuple.md explains each key."""

    length: Annotated[int, Between(1, 30)] = 5
    spacings: tuple[tuple[Annotated[int, Between(1, 1000)], ...], ...] = ((7, 10), (4, 7, 10))
    weights: tuple[Annotated[float, Between(0, 1000)], ...] | None = None
    alpha: Annotated[float, Between(1e-6, 1e6)] = 0.05
    compress: Compression | None = None
    expand: bool = False


class NTupleModel(Scorer):
    """The scanning n-tuple.

    It holds counts, (tables, addresses, classes), or once compressed a TableSet.
    """

    options: NTupleOptions
    options_class = NTupleOptions
    reads = SymbolStreams
    class_axes = {"counts": 2}  # noqa: RUF012
    search_keys = ("weights", "expand")

    def __init__(
        self, options: NTupleOptions, layout: SymbolStreams, classes: int, arrays: Arrays | None
    ) -> None:
        super().__init__(options, layout, classes, arrays)
        weights = options.weights or (1.0,) * layout.streams
        if {len(options.spacings), len(weights)} != {layout.streams} or not all(options.spacings):
            raise HwrkitError(
                f"the features have {layout.streams} streams. Give model.spacings a list for each, "
                f"as in {[[4, 7]] * layout.streams}, and model.weights a number for each."
            )
        tables = sum(map(len, options.spacings))
        self._shape = (tables, layout.zones * layout.symbols**options.length, classes)
        if (entries := math.prod(self._shape)) > MAX_ENTRIES:
            raise HwrkitError(
                f"the tables would have {entries:,} entries, and at most {MAX_ENTRIES:,} fit. "
                "Lower model.length, or use fewer spacings or zones."
            )
        self._reader = reader = TupleReader(layout, options.length, options.spacings)
        self._weights = np.array(weights)[reader.streams]
        self._stored: Array | TableSet
        if arrays is None:
            self._stored = np.zeros(self._shape, np.uint8)
        elif "floors" in arrays:
            self._stored = TableSet.from_arrays(
                arrays, tables, reader.rows, reader.columns, classes
            )
        else:
            self._stored = self._counts(arrays)
        # What discriminative training has added to the log of plain tables.
        self._boosts = (
            {"boosts": take(arrays, "boosts", np.float16, *self._shape)}
            if arrays and "boosts" in arrays
            else {}
        )

    def arrays(self) -> Arrays:
        stored = self._stored
        return (
            stored._asdict() if isinstance(stored, TableSet) else {"counts": stored, **self._boosts}
        )

    def score(self, features: Batch) -> Array:
        if self._in_place:
            return self._in_place.score(features, self._weights, thread_count())
        return self._reader.score(
            features, self._log_tables, self.classes, self._weights, thread_count()
        )

    def shortcut(self, front_end: FrontEnd) -> InkClassifier | None:
        if self._in_place or not isinstance(front_end, ChainCodes):
            return None
        tables = self._log_tables
        return InkClassifier(front_end.coder, self._reader, tables, self.classes, self._weights)

    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        counts = np.zeros(self._shape, np.uint32)
        for features, classes, _ in batches:
            self._reader.count(features, classes, counts, thread_count())
        return {"counts": narrowest(counts)}

    @classmethod
    def add_statistics(cls, first: Arrays, second: Arrays) -> Arrays:
        return {"counts": narrowest(np.add(first["counts"], second["counts"], dtype=np.uint64))}

    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        counts = self._counts(statistics)
        if self.options.compress is None:
            return {"counts": counts}
        tables, _ = compress_tables(self._smoothed(counts), self.options.compress, step.seed)
        return TableSet.of(tables, self.classes)._asdict()

    def discriminated(self, plan: TrainingPlan) -> Arrays:
        """Train the tables by softmax.

        In compressed ones it tunes the values of the discrepancies, which costs no bytes.
        """
        stored, (_, addresses, classes) = self._stored, self._shape
        if isinstance(stored, TableSet):
            table, label = stored.owners()
            free = (table * addresses + stored.addresses) * classes + label
        else:
            free = np.arange(stored.size)
        moves = train_tables(self._reader, self._log_tables, self._weights, free, classes, plan)
        if isinstance(stored, TableSet):
            values = encode(
                np.minimum(decode(stored.values) * np.exp(moves), 1), stored.is_quantised
            )
            return stored._replace(values=values)._asdict()
        return {
            "counts": stored,
            "boosts": (self._boosts.get("boosts", 0) + moves.reshape(self._shape)).astype(
                np.float16
            ),
        }

    def check_can_learn(self) -> None:
        if self._boosts:
            raise HwrkitError(
                "was trained discriminatively, so counts no longer decide. Train it again."
            )
        if self.options.compress:
            raise HwrkitError(
                "is compressed, so it no longer holds its counts. Update the plain model, and "
                "run compress-tables on that."
            )

    def with_classes(self, places: Array, classes: int) -> Arrays:
        return {"counts": placed(self.arrays()["counts"], places, classes, axis=2)}

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        counts = weighted_sum([(model.arrays()["counts"], weights) for model, weights in terms], 2)
        return {"counts": whole_counts(counts)}

    def probability_tables(self) -> list[Array]:
        """List each table's classes in turn, as (rows, columns)."""
        if isinstance(self._stored, TableSet):
            raise HwrkitError("is compressed already. Start from the model that it was made from.")
        if self._boosts:
            raise HwrkitError(
                "was trained discriminatively, so its tables are no probabilities. "
                "Set model.compress, and train."
            )
        return self._smoothed(self._stored)

    def describe(self) -> dict[str, object]:
        facts: dict[str, object] = {"tables": self._shape[0], "addresses": self._shape[1]}
        if isinstance(self._stored, TableSet):
            facts |= {
                "mixtures": self._stored.left.shape[2],
                "discrepancies": len(self._stored.values),
            }
        return facts | {"memory_bytes": (self._in_place or self._log_tables).nbytes}

    def _counts(self, arrays: Arrays) -> Array:
        return take(arrays, "counts", np.unsignedinteger, *self._shape)

    def _smoothed(self, counts: Array) -> list[Array]:
        tables = (column + self.options.alpha for table in counts for column in table.T)
        return [(table / table.sum()).reshape(self._reader.rows, -1) for table in tables]

    @cached_property
    def _in_place(self) -> CompressedScorer | None:
        if (
            isinstance(self._stored, TableSet)
            and self._stored.is_quantised
            and not self.options.expand
        ):
            return CompressedScorer(self._reader, self._stored)
        return None

    @cached_property
    def _log_tables(self) -> Array:
        flat = np.ones(math.prod(self._shape) + SPARE_FLOATS, np.float32)
        tables = flat[:-SPARE_FLOATS].reshape(self._shape)
        if isinstance(self._stored, TableSet):
            for index, table in enumerate(self._stored.each()):
                tables[index // self.classes, :, index % self.classes] = table.expand()
        else:
            np.add(self._stored, self.options.alpha, out=tables, dtype=np.float32)
            tables /= tables.sum(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
        np.log(flat, out=flat)
        if self._boosts:
            tables += self._boosts["boosts"]
        return flat
