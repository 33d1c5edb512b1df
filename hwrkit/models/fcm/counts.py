"""The model's counts, as statistics and in the compact form that a model file holds.

context   the 64-bit key of a pixel's neighbourhood
entry     how often each symbol followed one context in one class
row       all entries of one context, by rising class
"""

from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import Array, Arrays, gather_runs, narrowest, require, starts_of, take


class Entries(NamedTuple):
    """Sorted by context and then class, without repeats."""

    contexts: Array  # (entries,)
    classes: Array  # (entries,)
    counts: Array  # (entries, levels)

    @classmethod
    def collect(cls, contexts: Array, classes: Array, counts: Array) -> Self:
        """Sort contexts, and add up the counts of equal (context, class) pairs."""
        contexts, classes, totals = cls.added_up(contexts, classes, counts.astype(np.int64))
        return cls(contexts, classes, narrowest(totals))

    @classmethod
    def added_up(cls, contexts: Array, classes: Array, counts: Array) -> Self:
        """Sort, and add up the repeats."""
        order = np.lexsort((classes, contexts))
        contexts = contexts[order]
        classes = classes[order]
        first = np.flatnonzero(_changes(contexts) | _changes(classes))
        return cls(contexts[first], classes[first], np.add.reduceat(counts[order], first))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        contexts = take(arrays, "contexts", np.uint64, None)
        return cls(
            contexts,
            take(arrays, "classes", np.int32, len(contexts)),
            take(arrays, "counts", np.unsignedinteger, len(contexts), None),
        )

    def of_contexts_seen(self, times: int) -> Self:
        """Drop the contexts that all the classes together saw less often."""
        if times == 1 or not len(self.contexts):
            return self
        starts = np.flatnonzero(_changes(self.contexts))
        totals = np.add.reduceat(self.counts.sum(axis=1), starts)
        kept = np.repeat(totals >= times, np.diff(starts, append=len(self.contexts)))
        return type(self)(*(array[kept] for array in self))


class SharedRows(NamedTuple):
    """Most contexts are rare and have the same few counts, so equal rows are stored once."""

    contexts: Array  # (contexts,)
    context_rows: Array  # (contexts,)
    row_starts: Array  # (rows + 1,), into the two arrays below
    classes: Array  # (entries,)
    counts: Array  # (entries, levels)

    @classmethod
    def from_entries(cls, entries: Entries) -> Self:
        starts = np.flatnonzero(_changes(entries.contexts))
        lengths = np.diff(starts, append=len(entries.contexts))
        values = np.column_stack([narrowest(entries.classes), entries.counts])
        context_rows = np.empty(len(starts), np.uint32)
        examples: list[int] = []  # for each row, one context that has it
        for length in np.unique(lengths):
            group = np.flatnonzero(lengths == length)
            rows = values[starts[group, None] + np.arange(length)].reshape(len(group), -1)
            as_bytes = rows.view(f"V{rows[0].nbytes}").ravel()
            _, first, row_of = np.unique(as_bytes, return_index=True, return_inverse=True)
            context_rows[group] = len(examples) + row_of
            examples += group[first].tolist()
        kept = gather_runs(starts[examples], lengths[examples])
        return cls(
            entries.contexts[starts],
            context_rows,
            starts_of(lengths[examples]),
            narrowest(entries.classes[kept]),
            entries.counts[kept],
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays, classes: int, levels: int) -> Self:
        contexts = take(arrays, "contexts", np.uint64, None)
        rows = take(arrays, "context_rows", np.uint32, len(contexts))
        starts = take(arrays, "row_starts", np.int64, None)
        entry_classes = take(arrays, "classes", np.unsignedinteger, None)
        counts = take(arrays, "counts", np.unsignedinteger, len(entry_classes), levels)
        require(
            len(starts) and starts[0] == 0 and starts[-1] == len(counts),
            "the rows do not cover the counts",
        )
        require((starts[1:] > starts[:-1]).all(), "a row of counts is empty")
        require((rows < len(starts) - 1).all(), "a context points past the last row")
        require((entry_classes < classes).all(), "a class is out of range")
        return cls(contexts, rows, starts, entry_classes, counts)

    def entries(self) -> Entries:
        """Undo the sharing."""
        lengths = np.diff(self.row_starts)[self.context_rows]
        listed = gather_runs(self.row_starts[self.context_rows], lengths)
        classes = self.classes[listed].astype(np.int32)
        return Entries(np.repeat(self.contexts, lengths), classes, self.counts[listed])


def _changes(values: Array) -> Array:
    """Find where a value differs from the one before it."""
    result = np.ones(len(values), bool)
    result[1:] = values[1:] != values[:-1]
    return result
