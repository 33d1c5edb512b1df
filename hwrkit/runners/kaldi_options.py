"""The options that Kaldi's scripts give to run.pl and queue.pl, in the form of our programs."""

import re
from collections.abc import Sequence

from hwrkit.errors import HwrkitError


def translated(words: Sequence[str]) -> list[str]:
    """Translate a runner's command line.

    Grid Engine's options become ours or go, and the range of jobs moves behind them all.
    """
    rest = list(words)
    options = []
    limits = []
    ranges: list[str] = []
    while rest and rest[0] not in ("--", "-h", "--help"):
        if re.fullmatch(r"[A-Za-z_]\w*=\d+(:\d+)?", rest[0]) and not ranges:
            ranges.append(rest.pop(0))
            continue
        if not rest[0].startswith("-"):
            break
        name, equals, value = rest.pop(0).partition("=")
        count = 0 if equals or name == "-V" else 2 if name == "-pe" else 1
        if len(rest) < count:
            raise HwrkitError(f"{name} needs a value. Give one.")
        value = rest[count - 1] if count else value
        rest = rest[count:]
        if name in ("-tc", "--max-jobs-run"):
            limits.append(value)
        elif name == "-pe" or name.startswith("--"):
            options.append(f"{'--num-threads' if name == '-pe' else name}={value}")
    # Of several limits the lowest holds.
    lowest = sorted(limits, key=lambda text: (len(text), text))[:1]
    dashes = rest[:1] if rest[:1] == ["--"] else []
    return [
        *options,
        *(f"--max-jobs-run={limit}" for limit in lowest),
        *dashes,
        *ranges,
        *rest[len(dashes) :],
    ]
