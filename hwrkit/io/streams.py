"""Kaldi's extended file names: a file, `-`, `command |` or `| command`."""

import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write

# What a shell reports of a command whose reader went away.
_BROKEN_PIPE = (-signal.SIGPIPE, 128 + signal.SIGPIPE)


def is_command(name: str) -> bool:
    """Tell whether it is one of Kaldi's `command |` and `| command`."""
    return name.rstrip().endswith("|") or name.lstrip().startswith("|")


@contextmanager
def open_input(name: str) -> Iterator[IO[bytes]]:
    """Open a file, `-` or `command |`. A command that fails raises when the block ends."""
    if name == "-":
        yield sys.stdin.buffer
    elif name.rstrip().endswith("|"):
        command = name.rstrip()[:-1].strip()
        process = subprocess.Popen(_in_bash(command), stdout=subprocess.PIPE)
        assert process.stdout
        try:
            with process:
                yield process.stdout
        except HwrkitError:
            # A failed command explains its cut-off output better than the parser can.
            _check_exit(command, process.returncode, allowed=_BROKEN_PIPE)
            raise
        _check_exit(command, process.returncode)
    else:
        with open(name, "rb") as stream:
            yield stream


@contextmanager
def open_output(name: str) -> Iterator[IO[bytes]]:
    """Open a file, `-` or `| command` for writing. A file appears only if the block succeeds."""
    if name == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif name.lstrip().startswith("|"):
        command = name.lstrip()[1:].strip()
        process = subprocess.Popen(_in_bash(command), stdin=subprocess.PIPE)
        assert process.stdin
        took_all = False
        with suppress(BrokenPipeError), process:
            yield process.stdin
            process.stdin.flush()
            took_all = True
        _check_exit(command, process.wait())
        if not took_all:
            raise HwrkitError(f"the command '{command}' stopped reading early. Check it by hand.")
    else:
        with atomic_write(name) as stream:
            yield stream


def _in_bash(command: str) -> list[str]:
    return ["bash", "-o", "pipefail", "-c", command]


def _check_exit(command: str, code: int, allowed: tuple[int, ...] = ()) -> None:
    if code != 0 and code not in allowed:
        raise HwrkitError(f"the command '{command}' failed with code {code}. Check it by hand.")
