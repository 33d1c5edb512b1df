"""Image files: one alone, or a folder or zip of `<label>/<image>`."""

import logging
from collections.abc import Iterator, Sequence
from itertools import repeat

from hwrkit.corpora.image_files import read_images
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import is_image_name, starts_as_image
from hwrkit.io.samples import Record

log = logging.getLogger(__name__)


def detect(source: Source) -> bool:
    if source.is_single_file:
        with source.open(source.members[0]) as stream:
            if starts_as_image(stream.read(12)):
                return True
    return any(map(is_image_name, source.members))


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    members = [name for name in source.members if source.is_single_file or is_image_name(name)]
    if not all(name.lower().endswith(".pdf") for name in members) and options.labelled:
        # Beside the folders of images, a PDF is the corpus's description.
        members = [name for name in members if "/" in name or not name.lower().endswith(".pdf")]
    labels = folder_labels(source, members) if options.labelled else [None] * len(members)
    yield from read_images(source, zip(members, labels, repeat(None)), options)
    if others := sorted(set(source.members) - set(members)):
        log.warning("passed over %d non-images, such as %s", len(others), source.place(others[0]))


def folder_labels(source: Source, members: list[str]) -> Sequence[str | None]:
    """Give the name of the folder that holds each image."""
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
    return [folders[-1] for folders in paths]
