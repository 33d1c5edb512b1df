"""Which labels are taken for which."""

from collections import Counter
from collections.abc import Iterable, Sequence

from hwrkit.io.text import to_token


class Confusions:
    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Count the pairs. Each pair is (true label, answer)."""
        self._counts = Counter(pairs)
        self._truths = sorted({truth for truth, _ in self._counts})
        self._answers = sorted({label for pair in self._counts for label in pair})

    def matrix(self) -> str:
        """Write a row for each true label, and a column for each answer."""
        rows = [
            [to_token(truth), *(self._counts[truth, answer] for answer in self._answers)]
            for truth in self._truths
        ]
        return aligned([["true\\read", *map(to_token, self._answers)], *rows])

    def errors_by_label(self) -> str:
        """Write a table of samples and errors for each true label."""
        rows: list[list[object]] = [["label", "samples", "errors", "error%"]]
        for truth in self._truths:
            samples = sum(self._counts[truth, answer] for answer in self._answers)
            errors = samples - self._counts[truth, truth]
            rows.append([to_token(truth), samples, errors, f"{100 * errors / samples:.2f}"])
        return aligned(rows)


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """Write a table as text, with its columns flush right."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "".join(" ".join(map(str.rjust, map(str, row), widths)) + "\n" for row in rows)
