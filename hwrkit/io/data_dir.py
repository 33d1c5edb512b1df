"""Data directories: samples, labels and writers in Kaldi's tables."""

import hashlib
import os
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, Self

from hwrkit.errors import HwrkitError, located
from hwrkit.io.atomic import StrPath, atomic_write, write_text
from hwrkit.io.given import as_sample
from hwrkit.io.images import decode_image, is_image_name
from hwrkit.io.kaldi_objects import ONE_BYTE_INTEGERS
from hwrkit.io.labels import one_form_each, warn_of_odd_labels
from hwrkit.io.samples import Ink, LayoutLabel, OwnKey, Record, Sample, as_image, as_matrix
from hwrkit.io.script import ScriptReader
from hwrkit.io.streams import is_command
from hwrkit.io.tables import TableWriter
from hwrkit.io.text import (
    format_text_table,
    from_token,
    read_text,
    read_text_table,
    to_token,
    to_words,
)
from hwrkit.io.transcripts import Transcript, look_like_transcripts, spread_out
from hwrkit.text.normal_forms import composed, tidy_text

FORMAT_VERSION = 1
IMAGES, INK = "images.scp", "ink.scp"
LAYOUTS = "utt2layout"  # which a directory of pages has in place of `text`
KEYED_TABLES = (
    IMAGES,
    INK,
    "text",
    LAYOUTS,
    "utt2spk",
    "utt2word",
    "utt2box",
    "utt2weight",
    "feats.scp",
)

KIND, LM_TEXT = "kind", "lm_text"  # optional files; see docs/formats.md

MAX_WEIGHT = 100

_FORMAT = f"hwrkit-data {FORMAT_VERSION}\n"
_NO_BOX = "-"
_UNFINISHED = "hwrkit-data unfinished\n"
_OWN_ARCHIVE = re.compile(r"samples\.[0-9a-f]{12}\.ark")


@dataclass(frozen=True)
class DataDir:
    """A data directory in memory.

    `tables` maps each of KEYED_TABLES that is present to its rows, all with the same keys.
    """

    path: Path
    tables: Mapping[str, Mapping[str, str]]
    held: Mapping[str, Sample] | None = None  # the samples, if they are in memory and not in files
    has_lines: bool = False  # so its labels are transcripts
    lm_text: str = ""  # running text for a language model, apart from the transcripts

    @classmethod
    def read(cls, path: StrPath) -> Self:
        """Read the tables, and check that they fit each other. The samples stay on disk."""
        folder = Path(path)
        tables = {name: read_text_table(folder / name) for name in present_tables(folder)}
        script, samples = next(iter(tables.items()))
        if not samples:
            raise HwrkitError(f"{folder / script}: lists no samples. Run prepare-data again.")
        has_lines = (folder / KIND).is_file() and read_text(folder / KIND).strip() == "lines"
        has_lines |= any(len(value.split()) > 1 for value in tables.get("text", {}).values())
        for name, table in tables.items():
            if odd_keys := samples.keys() ^ table.keys():
                key = min(odd_keys)
                has, lacks = (name, script) if key in table else (script, name)
                raise HwrkitError(
                    f"{folder}: the key {key} is in {has} but not in {lacks}. "
                    "Run validate-data-dir --fix."
                )
            if "" in table.values() and not (has_lines and name == "text"):
                key = next(key for key, value in table.items() if not value)
                raise HwrkitError(
                    f"{folder / name}: the key {key} has no value. Run validate-data-dir --fix."
                )
        runs = [word for word, _ in groupby(map(tables.get("utt2word", {}).get, samples)) if word]
        if len(runs) > len(set(runs)):
            raise HwrkitError(
                f"{folder / 'utt2word'}: the letters of {Counter(runs).most_common(1)[0][0]} do "
                "not "
                "follow each other. Name them so that they sort in order."
            )
        lm_text = read_text(folder / LM_TEXT).strip() if (folder / LM_TEXT).is_file() else ""
        return cls(folder, tables, has_lines=has_lines, lm_text=lm_text)

    @property
    def script(self) -> str:
        """The table that lists the samples."""
        return INK if INK in self.tables else IMAGES

    @property
    def has_layouts(self) -> bool:
        """Whether its samples are pages, whose labels say where their lines are."""
        return LAYOUTS in self.tables

    def __len__(self) -> int:
        return len(self.tables[self.script])

    @property
    def keys(self) -> list[str]:
        return list(self.tables[self.script])

    @property
    def writers(self) -> Mapping[str, str]:
        """As in Kaldi, a sample of unknown origin is its own writer."""
        return self.tables.get("utt2spk") or {key: key for key in self.keys}

    @property
    def words(self) -> Mapping[str, str]:
        """The word that each sample is a letter of. Empty if the samples stand alone."""
        return self.tables.get("utt2word", {})

    def references(self) -> dict[str, list[str]]:
        """List the labels of each word, or else of each sample."""
        grouped = defaultdict(list)
        words = self.words
        for key, label in self.labels().items():
            grouped[words.get(key, key)].append(label)
        return grouped

    def labels(self) -> dict[str, str]:
        """Give the label of each key, unescaped."""
        for key, value in self._text().items():
            if len(value.split()) != 1:
                raise HwrkitError(
                    f"{self.path / 'text'}, key {key}: '{value}' is not one label. "
                    "Use a model for lines, or write a space inside a label as %20."
                )
        return {key: from_token(value) for key, value in self.tables["text"].items()}

    def transcripts(self) -> dict[str, str]:
        """Give the text of each key, tidied. Any label can serve as one."""
        return {key: self.transcript(key) for key in self._text()}

    def transcript(self, key: str) -> str:
        return tidy_text(from_token(self._text()[key]))

    def weights(self) -> dict[str, float]:
        """Give how often a network sees each sample in an epoch. The default is 1."""
        weights = dict.fromkeys(self.tables[self.script], 1.0)
        for key, value in self.tables.get("utt2weight", {}).items():
            with located(f"{self.path / 'utt2weight'}, key {key}"):
                weights[key] = parse_weight(value)
        return weights

    def _box_of(self, key: str) -> list[str] | None:
        value = self.tables.get("utt2box", {}).get(key, _NO_BOX)
        return None if value == _NO_BOX else value.split()

    def _text(self) -> Mapping[str, str]:
        if "text" not in self.tables:
            raise HwrkitError(f"{self.path}: has no labels. Add 'text', with KEY LABEL lines.")
        return self.tables["text"]

    def summary(self) -> str:
        noun = "lines" if self.has_lines else "pages" if self.has_layouts else "samples"
        parts = [f"{len(self)} {noun}"]
        if "text" in self.tables and not self.has_lines:
            parts.append(f"{len(set(self.tables['text'].values()))} labels")
        if (writers := len(set(self.writers.values()))) < len(self):
            parts.append(f"{writers} writers")
        return ", ".join(parts)

    def samples(self, keys: Iterable[str] | None = None) -> Iterator[tuple[str, Sample]]:
        """Yield (key, sample), one at a time: all of them, or those of `keys` in that order."""
        locations = self.tables[self.script]
        keys = locations if keys is None else keys
        if self.held is not None:
            yield from ((key, self.held[key]) for key in keys)
            return
        with closing(ScriptReader()) as reader, located(self.path / self.script):
            for key in keys:
                value = locations[key]
                if self.script == IMAGES and is_image_name(value) and not is_command(value):
                    yield key, decode_image(Path(value).read_bytes(), value)
                    continue
                matrix = reader.read(key, value)
                with located(f"key {key}"):
                    sample = (
                        Ink.from_points(matrix, self._box_of(key))
                        if self.script == INK
                        else as_image(matrix)
                    )
                yield key, sample

    def subset(self, keys: Iterable[str]) -> Self:
        """Make the same tables with only these keys, sorted."""
        kept = sorted(keys)
        tables = {name: {key: rows[key] for key in kept} for name, rows in self.tables.items()}
        return replace(self, tables=tables)

    def write(self, path: StrPath) -> None:
        """Write the tables. The samples stay in the archives that they point to."""
        folder = Path(path)
        _check_replaceable(folder)
        # Several files cannot change at once, so readers are told while they are changing.
        write_text(folder / "format", _UNFINISHED)
        tables = {**self.tables, "utt2spk": self.writers, "spk2utt": spk2utt(self.writers)}
        for name in (*KEYED_TABLES, "spk2utt"):
            if name in tables:
                # Code points sort as their UTF-8 bytes do, which is the order of LC_ALL=C.
                write_text(folder / name, format_text_table(sorted(tables[name].items())))
            else:
                (folder / name).unlink(missing_ok=True)
        for name, text in ((KIND, "lines" if self.has_lines else ""), (LM_TEXT, self.lm_text)):
            if text:
                write_text(folder / name, f"{text}\n")
            else:
                (folder / name).unlink(missing_ok=True)
        write_text(folder / "format", _FORMAT)


def parse_weight(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (weight := float(text)) <= MAX_WEIGHT:
            return weight
    raise HwrkitError(f"the weight is '{text}'. Use a number from 0 to {MAX_WEIGHT}.")


def present_tables(folder: Path) -> list[str]:
    """List the keyed tables in `folder`, the samples' first, if it is a finished data directory."""
    mark = read_text(folder / "format") if (folder / "format").exists() else _FORMAT
    version = re.fullmatch(r"hwrkit-data (\d{1,9})\s*", mark)
    if not version:
        raise HwrkitError(f"{folder}: was not written to the end. Run the step that makes it.")
    if int(version[1]) > FORMAT_VERSION:
        raise HwrkitError(
            f"{folder}: data format {version[1]} is newer than this release, which reads up to "
            f"{FORMAT_VERSION}. Upgrade hwrkit."
        )
    if (folder / IMAGES).is_file() == (folder / INK).is_file():
        raise HwrkitError(
            f"{folder}: not a data directory, which has either {IMAGES} or {INK}. Run prepare-data."
        )
    return [name for name in KEYED_TABLES if (folder / name).exists()]


def spk2utt(writers: Mapping[str, str]) -> dict[str, str]:
    """Join each writer's keys with spaces."""
    keys_of = defaultdict(list)
    for key, writer in sorted(writers.items()):
        keys_of[writer].append(key)
    return {writer: " ".join(keys) for writer, keys in keys_of.items()}


def create_data_dir(
    records: Iterable[Record], path: StrPath, has_lines: bool | None = None, lm_text: str = ""
) -> DataDir:
    """Pack `records` into a data directory. If one is bad, `path` stays as it was.

    By default it holds lines if any label is a `Transcript`.
    """
    folder = Path(os.path.abspath(path))
    _check_replaceable(folder)
    labels = {}
    writers = {}
    boxes = {}
    layouts: dict[str, str] = {}
    with tempfile.TemporaryFile(dir=next(filter(Path.is_dir, (folder, *folder.parents)))) as draft:
        table = TableWriter(draft, os.fspath(path))
        script = ""
        for name, sample, label, writer in records:
            kind = INK if isinstance(sample, Ink) else IMAGES
            if kind != (script := script or kind):
                raise HwrkitError(
                    f"{name}: ink and images cannot share a data directory. Make two."
                )
            table.compression = ONE_BYTE_INTEGERS if kind == IMAGES else None
            has_writer = isinstance(name, OwnKey) and name.startswith(f"{writer}-")
            key = to_token(f"{writer}-{name}" if writer and not has_writer else name)
            table.write(key, as_matrix(sample))
            writers[key] = to_token(writer) if writer else key
            if isinstance(sample, Ink) and sample.box:
                boxes[key] = " ".join(map(repr, sample.box))
            if isinstance(label, LayoutLabel):
                layouts[key] = label
            elif label is not None:
                labels[key] = label if isinstance(label, Transcript) else composed(label)
        if has_lines is None:
            has_lines = any(isinstance(label, Transcript) for label in labels.values())
        if lm_text and not has_lines:
            raise HwrkitError("the labels are classes, and --lm-text is for lines. Leave it out.")
        if not has_lines and "" in labels.values():
            key = min(labels, key=labels.__getitem__)
            raise HwrkitError(f"{key}: has no label. Give it one, or remove it.")
        draft.seek(0)
        # Named for its content, so that a subset of older data cannot point into the new archive.
        archive = folder / f"samples.{hashlib.file_digest(draft, 'sha256').hexdigest()[:12]}.ark"
        draft.seek(0)
        with atomic_write(archive) as stream:
            stream.writelines(iter(lambda: draft.read(1 << 20), b""))
    locations = {key: f"{archive}:{offset}" for key, offset in table.offsets.items()}
    tables = {script: locations, "utt2spk": writers} | (
        {"text": _as_table(labels, has_lines)} if labels else {}
    )
    if layouts:
        tables[LAYOUTS] = layouts
    if boxes:
        tables["utt2box"] = dict.fromkeys(locations, _NO_BOX) | boxes
    new_keys = _keys_that_sort_by_writer(writers)
    tables = {name: {new_keys[key]: rows[key] for key in rows} for name, rows in tables.items()}
    data = DataDir(folder, tables, has_lines=has_lines, lm_text=lm_text).subset(new_keys.values())
    data.write(folder)
    for old in folder.iterdir():
        if _OWN_ARCHIVE.fullmatch(old.name) and old != archive:
            old.unlink()
    return data


def _keys_that_sort_by_writer(writers: Mapping[str, str]) -> dict[str, str]:
    """Rename the keys that would sort apart from their writers.

    Kaldi wants one order for keys and for writers, but ann-1 sorts after ann%20lee-1.

    So a writer whose name starts another's in that way gets a separator that sorts first.
    """
    names = sorted({writer for key, writer in writers.items() if key != writer})
    clashing = {
        name
        for name, following in pairwise(names)
        if following.startswith(name) and following[len(name)] <= "-"
    }
    return {
        key: f"{writer}!!{key[len(writer) + 1 :]}" if writer in clashing else key
        for key, writer in writers.items()
    }


def in_memory(
    samples: Iterable[Any],
    labels: Iterable[str],
    writers: Iterable[str] | None = None,
    has_lines: bool | None = False,
    lm_text: str | None = None,
) -> DataDir:
    """Make a data directory of what a Python caller gave, whose keys are the samples' numbers.

    With None for `has_lines`, the labels and the samples' shapes tell.
    """
    held = {}
    for index, value in enumerate(samples):
        with located(f"sample {index}"):
            held[f"{index:09}"] = as_sample(value)
    kinds = {INK if isinstance(sample, Ink) else IMAGES for sample in held.values()}
    if len(kinds) != 1:
        raise HwrkitError(
            "there are no samples, or images and ink are mixed. Give some of one kind."
        )
    tables = {kinds.pop(): dict.fromkeys(held, "-")}
    texts = _one_each(labels, held, "label")
    if has_lines is None:
        some = list(held.values())
        has_lines = look_like_transcripts(
            [*texts.values()], (some[i] for i in spread_out(len(some)))
        )
    if not has_lines and "" in texts.values():
        raise HwrkitError("a label is empty. Give each sample one.")
    tables["text"] = _as_table(texts, has_lines)
    if writers is not None:
        names = _one_each(writers, held, "writer")
        tables["utt2spk"] = {key: to_token(name) or key for key, name in names.items()}
    if any(isinstance(sample, Ink) and sample.box for sample in held.values()):
        tables["utt2box"] = dict.fromkeys(held, _NO_BOX)  # the samples hold their own
    return DataDir(Path("the samples"), tables, held, has_lines, lm_text or "")


def _one_each(texts: Iterable[str], held: Mapping[str, Sample], what: str) -> dict[str, str]:
    values = list(texts)
    if len(values) != len(held) or not all(isinstance(text, str) for text in values):
        raise HwrkitError(
            f"{len(held)} samples have {len(values)} {what}s. Give each one, as a string."
        )
    return dict(zip(held, values, strict=True))


def _as_table(labels: Mapping[str, str], has_lines: bool) -> dict[str, str]:
    if has_lines:
        return {key: to_words(tidy_text(label)) for key, label in labels.items()}
    warn_of_odd_labels(labels.values())
    forms = one_form_each(labels.values())
    return {key: to_token(forms[label]) for key, label in labels.items()}


def _check_replaceable(folder: Path) -> None:
    names = os.listdir(folder) if folder.exists() else []
    is_ours = IMAGES in names or INK in names or any(map(_OWN_ARCHIVE.fullmatch, names))
    if "format" in names:
        is_ours = (folder / "format").read_bytes().startswith(b"hwrkit-data")
    if not is_ours and any(not name.startswith(".") for name in names):
        raise HwrkitError(f"{folder}: holds other files than a data directory. Name a new folder.")
