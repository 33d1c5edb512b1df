"""The members of a zip or a tar, by name. Nothing is unpacked to disk."""

import gzip
import io
import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, cast

from hwrkit.errors import HwrkitError

MAX_TAR_BYTES = 2 << 30
UNPACKING_ERRORS = (
    EOFError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
_UTF8_FLAG = 0x800

Opener = Callable[[], io.BufferedReader]


def list_archive(path: str, is_zip: bool) -> dict[str, Opener]:
    """Make a function that opens each file in the archive. Refuses names that leave it."""
    members = {}
    try:
        for given, opener in _zip_members(path) if is_zip else _tar_members(path):
            name = posixpath.normpath(given.replace("\\", "/"))
            if leaves_folder(name):
                raise HwrkitError(f"{path}: its member {given} lies outside it. Pack it again.")
            if name in members:
                raise HwrkitError(f"{path}: holds {name} twice. Pack it again.")
            members[name] = opener
    except (*UNPACKING_ERRORS, NotImplementedError, UnicodeDecodeError, OSError):
        raise damaged(path) from None
    return members


def leaves_folder(normalised: str) -> bool:
    return normalised.partition("/")[0] in ("", "..")


def damaged(place: str) -> HwrkitError:
    return HwrkitError(f"{place}: the archive is cut off or damaged. Copy or download it again.")


def _zip_members(path: str) -> Iterator[tuple[str, Opener]]:
    archive = zipfile.ZipFile(path)

    def open_member(entry: zipfile.ZipInfo, name: str) -> io.BufferedReader:
        try:
            return cast(io.BufferedReader, archive.open(entry))
        except RuntimeError:
            raise HwrkitError(
                f"{path}/{name}: is encrypted or packed in a rare way. Unpack it first."
            ) from None
        except (OSError, UnicodeDecodeError):  # a wrong offset or name in the zip's index
            raise damaged(f"{path}/{name}") from None

    for entry in archive.infolist():
        if (name := _zip_name(entry, path)) and not name.endswith(("/", "\\")):
            yield name, partial(open_member, entry, name)


def _zip_name(entry: zipfile.ZipInfo, path: str) -> str:
    if entry.flag_bits & _UTF8_FLAG:
        return entry.filename
    try:
        # Many packers write UTF-8 without saying so.
        return entry.filename.encode("cp437").decode()
    except UnicodeEncodeError:  # zipfile found the name in a Unicode extra field
        return entry.filename
    except UnicodeDecodeError:
        raise HwrkitError(
            f"{path}: its file names are in an unnamed code page. "
            "Unpack it on the system that made it, and give the folder."
        ) from None


def _tar_members(path: str) -> Iterator[tuple[str, Opener]]:
    """List a tar's files, each with its opener.

    A compressed tar can only be read in order, so its members are kept in memory.
    """
    total = 0
    with tarfile.open(path, encoding="utf-8") as archive:
        for entry in archive:
            target = posixpath.join(
                posixpath.dirname(entry.name) if entry.issym() else "", entry.linkname
            )
            if entry.linkname and leaves_folder(posixpath.normpath(target)):
                raise HwrkitError(f"{path}: its link {entry.name} leads outside it. Pack it again.")
            try:
                stream = archive.extractfile(entry)
            except (KeyError, RecursionError):  # a link that leads nowhere
                raise damaged(f"{path}/{entry.name}") from None
            if stream is None:
                continue
            if (total := total + stream.raw.size) > MAX_TAR_BYTES:  # type: ignore[attr-defined]
                raise HwrkitError(f"{path}: unpacks to over 2 GiB. Unpack it, and give the folder.")
            yield entry.name, partial(_in_memory, stream.read())
        # tarfile stops at a damaged header without a word, but gzip's checksum tells.
        rest = cast(IO[bytes], archive.fileobj)
        rest.seek(archive.offset)
        if (ending := rest.read(1 << 20)).strip(b"\0") or not ending:
            raise damaged(path)


def _in_memory(data: bytes) -> io.BufferedReader:
    return io.BufferedReader(cast(io.RawIOBase, io.BytesIO(data)))
