"""Pages with their lines in ALTO or PAGE, as eScriptorium and Transkribus export them.

Each transcribed line is a sample, and its page stands in for its writer.
"""

import logging
import posixpath
import re
from collections.abc import Iterator

from hwrkit.corpora.archives import leaves_folder
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.corpora.xml_files import starts_of
from hwrkit.document.elements import Page
from hwrkit.document.formats.layout_files import layout_format, read_layout
from hwrkit.document.moving import fitted_to
from hwrkit.errors import HwrkitError
from hwrkit.io.images import IMAGE_SUFFIXES, decode_image
from hwrkit.io.samples import Record
from hwrkit.io.transcripts import Transcript

log = logging.getLogger(__name__)

_XML_FOLDERS = ("page", "alto")  # in which Transkribus puts its files, below the images


def detect(source: Source) -> bool:
    return next(layout_members(source), None) is not None


def layout_members(source: Source) -> Iterator[str]:
    """Yield the ALTO and PAGE files of a source.

    ALTO comes first, since `review` saves it beside a PAGE file that it has corrected.
    """
    formats = {member: layout_format(start) for member, start in starts_of(source, ".xml")}
    return (member for name in ("alto", "page") for member in formats if formats[member] == name)


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    from hwrkit.document.cropping import cut_to_store
    from hwrkit.document.lighting import ready_to_cut

    seen = set()
    for member in layout_members(source):
        try:
            layout = read_layout(source.read(member), source.place(member))
            home, name = find_image(source, member, layout)
            image = decode_image(home.read(name), home.place(name))
        except HwrkitError as error:
            if not options.skip_bad:
                raise
            log.warning("skipped %s", error)
            continue
        lines = [*enumerate(fitted_to(layout, image).lines, 1)]
        wanted = [(number, line) for number, line in lines if line.text or not options.labelled]
        if len(wanted) < len(lines):
            log.info("%s: %d lines have no text", source.place(member), len(lines) - len(wanted))
        if not wanted or name in seen:  # as when a page was exported in both formats
            continue
        seen.add(name)
        page = ready_to_cut(image)
        writer = posixpath.splitext(name)[0]
        for number, line in wanted:
            cut = cut_to_store(page, line)
            text = Transcript(line.text) if line.text else None
            yield Record(f"{member}:{number:04}", cut, text if options.labelled else None, writer)


def find_image(source: Source, member: str, layout: Page) -> tuple[Source, str]:
    """Find the image that a layout names, or else one with its own stem.

    Returns a source and its member.

    The corpus of a single file is its folder.
    """
    place = source.place(member)
    if source.is_single_file:
        folder = source.path.parent
        if folder.absolute().name in _XML_FOLDERS:
            folder, member = folder.absolute().parent, f"{folder.absolute().name}/{member}"
        source = Source(folder)
    named = layout.image_name.replace("\\", "/")
    here = posixpath.dirname(member)
    leaves = HwrkitError(f"{place}: its image {named} lies outside the corpus. Put it beside it.")
    if named and (
        leaves_folder(posixpath.normpath(posixpath.join(here, named))) or re.match(r"\w+:/", named)
    ):
        raise leaves
    stem = posixpath.splitext(posixpath.basename(member))[0]
    suffixes = [form for suffix in sorted(IMAGE_SUFFIXES) for form in (suffix, suffix.upper())]
    for name in [named, posixpath.basename(named), *(stem + suffix for suffix in suffixes)]:
        for folder_name in (here, posixpath.dirname(here)):
            candidate = posixpath.normpath(posixpath.join(folder_name, name))
            if name and not leaves_folder(candidate) and source.has(candidate):
                if source.links_outside(candidate):
                    raise leaves
                return source, candidate
    raise HwrkitError(f"{place}: its image {named or stem} is missing. Put it beside the file.")
