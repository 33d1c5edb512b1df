"""Image files: one alone, or a folder or zip of `<label>/<image>`."""

import logging
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import repeat

from hwrkit.corpora.image_files import read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name
from hwrkit.io.samples import Record

log = logging.getLogger(__name__)

_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8", b"RIFF")


def detect(source: Source) -> bool:
    if source.is_single_file:
        with source.open(source.members[0]) as stream:
            if stream.read(4).startswith(_SIGNATURES):
                return True
    return any(map(is_image_name, source.members))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    members = [name for name in source.members if source.is_single_file or is_image_name(name)]
    labels = _labels(source, members) if options.labelled else [None] * len(members)
    yield from read_images(source, zip(members, labels, repeat(None)), options)
    if others := sorted(set(source.members) - set(members)):
        log.warning("passed over %d non-images, such as %s", len(others), source.place(others[0]))


def _labels(source: Source, members: list[str]) -> Sequence[str | None]:
    """The name of the folder that holds each image."""
    paths = [member.split("/")[:-1] for member in members]
    depth = max(map(len, paths), default=0)
    for member, folders in zip(members, paths, strict=True):
        if not folders or len(folders) < depth:
            cause = "lies less deep than other images" if folders else "is in no label's folder"
            raise HwrkitError(
                f"{source.place(member)}: {cause}. "
                "Arrange the images as <label>/<image>, or pass --unlabelled."
            )
    if len({tuple(folders[:-1]) for folders in paths}) > 1:
        log.warning(
            "the folders are nested, and the innermost is the label: %s for %s",
            paths[0][-1],
            members[0],
        )
    for member, folders in zip(members, paths, strict=True):
        if folders[-1].encode(errors="ignore").decode() != folders[-1]:
            raise HwrkitError(
                f"{source.place(member)}: its folder's name is not UTF-8. Rename the folder."
            )
    # macOS stores an accent apart from its letter.
    return [
        unicodedata.normalize("NFC", folders[-1]) if _has_accents(folders[-1]) else folders[-1]
        for folders in paths
    ]


def _has_accents(name: str) -> bool:
    """Composing also replaces some rare Chinese characters, which must stay as typed."""
    return len(unicodedata.normalize("NFC", name)) < len(name)
