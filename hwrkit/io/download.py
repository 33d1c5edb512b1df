"""Download a corpus file and verify it before it gets its name."""

import gzip
import hashlib
import http.client
import shutil
import tempfile
import urllib.request
import zlib
from collections.abc import Sequence
from typing import IO

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath, atomic_write
from hwrkit.runners.progress import progress

TIMEOUT_SECONDS = 60


def download(mirrors: Sequence[str], path: StrPath, md5: str) -> None:
    """Take the first mirror whose file has the digest `md5`, after unpacking if it is gzipped."""
    causes = []
    for url in mirrors:
        with tempfile.TemporaryFile() as draft:
            try:
                _fetch(url, draft)
                found = _unpacked_md5(draft)
            except (OSError, EOFError, ValueError, zlib.error, http.client.HTTPException) as error:
                causes.append(f"{url}: {getattr(error, 'reason', error)}")
                continue
            if found == md5.lower():
                draft.seek(0)
                with atomic_write(path) as stream:
                    shutil.copyfileobj(draft, stream)
                return
            causes.append(f"{url}: the MD5 is {found}, not {md5}")
    raise HwrkitError(f"{'; '.join(causes)}. Fetch the file by hand and save it as {path}.")


def _fetch(url: str, draft: IO[bytes]) -> None:
    with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        draft.writelines(progress(iter(lambda: response.read(1 << 20), b""), "megabytes"))


def _unpacked_md5(draft: IO[bytes]) -> str:
    draft.seek(0)
    is_gzip = draft.read(2) == b"\x1f\x8b"
    draft.seek(0)
    stream = gzip.GzipFile(fileobj=draft, mode="rb") if is_gzip else draft
    digest = hashlib.md5(usedforsecurity=False)
    while piece := stream.read(1 << 20):
        digest.update(piece)
    return digest.hexdigest()
