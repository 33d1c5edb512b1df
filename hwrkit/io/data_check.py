"""Check a data directory against Kaldi's conventions, and repair what can be repaired."""

import itertools
import shutil
from collections import defaultdict
from pathlib import Path

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import KIND, LM_TEXT, DataDir, present_tables, spk2utt
from hwrkit.io.text import read_text, read_text_table, split_lines
from hwrkit.runners.progress import progress

_FIX = "Run validate-data-dir --fix."


def validate_data_dir(path: StrPath) -> DataDir:
    """Raise on the first fault. Reads every sample."""
    data = DataDir.read(path)
    for name in ("utt2spk", "spk2utt"):
        if not (data.path / name).exists():
            raise HwrkitError(f"{data.path / name}: is missing. {_FIX}")
    listed = read_text_table(data.path / "spk2utt")
    for name, table in {**data.tables, "spk2utt": listed}.items():
        for before, key in itertools.pairwise(table):
            if key < before:
                raise HwrkitError(f"{data.path / name}: not sorted, {key} follows {before}. {_FIX}")
    if {writer: " ".join(keys.split()) for writer, keys in listed.items()} != spk2utt(data.writers):
        raise HwrkitError(f"{data.path / 'spk2utt'}: disagrees with utt2spk. {_FIX}")
    for key, writer in data.writers.items():
        if not key.startswith(writer):
            raise HwrkitError(
                f"{data.path / 'utt2spk'}: the key {key} does not start with its writer. "
                f"Rename it to {writer}-{key} in every table."
            )
    for _ in progress(data.samples(), "reading samples", len(data)):
        pass
    return data


def repair_data_dir(path: StrPath) -> tuple[int, Path]:
    """Sort, rebuild spk2utt, and drop the keys that lack one clear value in each table.

    Returns how many keys were dropped, and the folder that keeps the old tables.
    """
    folder = Path(path)
    tables = {}
    all_keys: set[str] = set()
    for name in present_tables(folder):
        values = defaultdict(set)
        for _, key, value in split_lines(read_text(folder / name)):
            values[key].add(value)
        all_keys |= values.keys()
        tables[name] = {
            key: min(found) for key, found in values.items() if len(found) == 1 and min(found)
        }
    kept = all_keys.intersection(*tables.values())
    if not kept:
        raise HwrkitError(f"{folder}: no key is in every table. Run prepare-data again.")
    numbered = (folder / ".backup" / str(number) for number in itertools.count(1))
    backup = next(place for place in numbered if not place.exists())
    backup.mkdir(parents=True)
    for name in (*tables, "spk2utt"):
        if (folder / name).exists():
            shutil.copy(folder / name, backup)
    lm_text = read_text(folder / LM_TEXT).strip() if (folder / LM_TEXT).is_file() else ""
    DataDir(folder, tables, None, (folder / KIND).exists(), lm_text).subset(kept).write(folder)
    return len(all_keys - kept), backup
