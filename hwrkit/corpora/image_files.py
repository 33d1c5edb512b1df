"""Read many image files, and account for those that cannot be read."""

import logging
from collections.abc import Iterable, Iterator

from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError
from hwrkit.io.images import decode_pages
from hwrkit.io.samples import Record

log = logging.getLogger(__name__)

Listed = tuple[str, str | None, str | None]  # member, label, writer


def read_images(source: Source, listed: Iterable[Listed], options: ReadOptions) -> Iterator[Record]:
    """Yield a record for each listed image.

    It reads on after a bad file, so that one message can say how many there are.
    """
    faults = []
    total = 0
    for member, label, writer in listed:
        total += 1
        try:
            if not source.has(member):
                raise HwrkitError(f"{source.place(member)}: is missing. Correct the path.")
            pages = list(decode_pages(source.read(member), source.place(member)))
        except (HwrkitError, PermissionError) as error:
            faults.append(str(error))
            continue
        if options.skip_bad or not faults:
            for number, image in enumerate(pages, 1):
                name = f"{member}:{number:04}" if len(pages) > 1 else member
                yield Record(name, image, label, writer)
    if faults and not options.skip_bad:
        count = f" {len(faults)} of {total} images are bad; --skip-bad names and skips them all."
        raise HwrkitError(faults[0] + count * (total > 1))
    for fault in faults:
        log.warning("skipped %s", fault)
    if faults:
        log.warning("skipped %d of %d images", len(faults), total)
