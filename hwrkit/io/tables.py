"""Read and write Kaldi tables of matrices and vectors, one entry at a time."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO

from hwrkit.errors import HwrkitError, located
from hwrkit.io.archive import read_archive
from hwrkit.io.kaldi_objects import encode_object
from hwrkit.io.script import ScriptReader
from hwrkit.io.specifiers import parse_rspecifier, parse_wspecifier
from hwrkit.io.streams import is_command, open_input, open_output
from hwrkit.io.text import decode_text, parse_text_table
from hwrkit.kernels.arrays import Array

log = logging.getLogger(__name__)

_KEY = re.compile(r"[^\s\x00-\x1f\x7f\ud800-\udfff]{1,1000}")


def read_table(rspecifier: str, allow_commands: bool = False) -> Iterator[tuple[str, Array]]:
    """Yield (key, value). Lines of a script file run commands only with `allow_commands`."""
    name, is_script, permissive = parse_rspecifier(rspecifier)
    with open_input(name) as stream:
        if not is_script:
            yield from read_archive(stream, name, permissive)
            return
        script = parse_text_table(decode_text(stream.read(), name), name)
    with closing(ScriptReader(allow_commands)) as reader, located(name):
        for key, value in script.items():
            reader.check_allowed(key, value)
            try:
                array = reader.read(key, value)
            except HwrkitError as error:
                if not permissive:
                    raise
                log.warning("skipped %s", error)
            else:
                yield key, array


class TableWriter:
    """Appends entries to an open archive, and remembers where each value starts."""

    def __init__(
        self,
        stream: IO[bytes],
        name: str,
        text: bool = False,
        flush: bool = False,
        compression: int | None = None,
    ) -> None:
        self._stream = stream
        self._name = name
        self._text = text
        self._flush = flush
        self.compression = compression
        self._size = 0
        self.offsets: dict[str, int] = {}

    def write(self, key: str, value: Array) -> None:
        """Append one entry, and note its offset. Refuses a repeated key."""
        with located(f"{self._name}, key {key!r}"):
            if not _KEY.fullmatch(key):
                raise HwrkitError("a key is 1 to 1000 characters without white space. Rename it.")
            if key in self.offsets:
                raise HwrkitError("the key occurs twice. Give each sample its own.")
            body = encode_object(value, self._text, self.compression)
        head = f"{key} ".encode()
        self._stream.write(head + body)
        self.offsets[key] = self._size + len(head)
        self._size += len(head) + len(body)
        if self._flush:
            self._stream.flush()


@contextmanager
def write_table(wspecifier: str, compression: int | None = None) -> Iterator[TableWriter]:
    """Open a table for writing. Files appear only if the block succeeds."""
    archive, script, text, flush = parse_wspecifier(wspecifier)
    if script and (archive == "-" or is_command(archive)):
        raise HwrkitError(f"{wspecifier}: a script cannot point into a pipe. Name an archive file.")
    with ExitStack() as outputs:
        script_stream = outputs.enter_context(open_output(script)) if script else None
        stream = outputs.enter_context(open_output(archive))
        writer = TableWriter(stream, archive, text, flush, compression)
        yield writer
        if script and script_stream:
            path = os.path.abspath(archive)
            for key, offset in writer.offsets.items():
                script_stream.write(os.fsencode(f"{key} {path}:{offset}\n"))
            script_stream.flush()
            stream.flush()
            # The archive lands first. A kill just then must not leave old offsets pointing into it.
            if os.path.isfile(script):
                os.unlink(os.path.realpath(script))
