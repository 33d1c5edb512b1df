"""Join data directories into one. The samples stay in their own archives."""

from collections.abc import Sequence

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir, parse_weight


def combine(parts: Sequence[tuple[DataDir, float]]) -> DataDir:
    """Join pairs of a directory and a weight, by which its samples' own weights are multiplied.

    If one repeats a key, its keys and its writers get its number in front, as in `2/a.png`.
    """
    first, _ = parts[0]
    for data, _ in parts:
        _check_alike(data, first)
    shared = [name for name in first.tables if all(name in data.tables for data, _ in parts)]
    tables: dict[str, dict[str, str]] = {name: {} for name in (*shared, "utt2spk", "utt2weight")}
    for number, (data, weight) in enumerate(parts, 1):
        if repeated := tables[first.script].items() & data.tables[first.script].items():
            raise HwrkitError(
                f"{data.path}: the sample {min(repeated)[0]} is in an earlier directory too. "
                "Give each directory once."
            )
        prefix = ""
        while not tables[first.script].keys().isdisjoint(prefix + key for key in data.keys):
            prefix += f"{number}/"
        weights = {key: f"{weight * own:g}" for key, own in data.weights().items()}
        parse_weight(max(weights.values(), key=float))
        writers = {key: prefix + writer for key, writer in data.writers.items()}
        own_tables = {**data.tables, "utt2spk": writers, "utt2weight": weights}
        for name, table in tables.items():
            table.update((prefix + key, value) for key, value in own_tables[name].items())
    if set(tables["utt2weight"].values()) == {"1"}:
        del tables["utt2weight"]
    lm_text = " ".join(dict.fromkeys(data.lm_text for data, _ in parts if data.lm_text))
    return DataDir(first.path, tables, has_lines=first.has_lines, lm_text=lm_text)


def _check_alike(data: DataDir, first: DataDir) -> None:
    # Stored features can be computed again, but no other table may be lost.
    odd = (data.tables.keys() ^ first.tables.keys()) - {"utt2spk", "utt2weight", "feats.scp"}
    if odd or data.has_lines != first.has_lines:
        difference = f"only one has {min(odd)}" if odd else "only one holds lines"
        raise HwrkitError(
            f"{data.path}: differs from {first.path}: {difference}. Prepare both alike."
        )
