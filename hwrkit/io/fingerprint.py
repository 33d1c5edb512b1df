"""Digests of a step's inputs, which tell a finished result from a stale one."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from hwrkit.io.atomic import StrPath
from hwrkit.io.data_dir import LM_TEXT, DataDir
from hwrkit.io.script import Location
from hwrkit.version import VERSION


def file_digest(path: StrPath) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def data_digest(data: DataDir) -> str:
    """Hash the tables, and the content of every file that holds a sample."""
    files = sorted({Location.parse(value).path for value in data.tables[data.script].values()})
    tables = {name: rows for name, rows in data.tables.items() if name != "feats.scp"}
    # Where the archives lie does not matter, so a run finds its checkpoint from a new copy too.
    tables[data.script] = {key: Path(value).name for key, value in tables[data.script].items()}
    if data.lm_text:
        tables[LM_TEXT] = {"": data.lm_text}
    return combined_digest([tables, [file_digest(name) for name in files if Path(name).is_file()]])


def combined_digest(parts: Iterable[object]) -> str:
    """Hash anything that JSON can hold, with the version of hwrkit."""
    return hashlib.sha256(json.dumps([VERSION, *parts]).encode()).hexdigest()
