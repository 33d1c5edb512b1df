"""Tell the encoding of a text that has no byte-order mark, or say that it cannot be told."""

import logging
import re

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath

log = logging.getLogger(__name__)


def detect_encoding(data: bytes, name: StrPath) -> str:
    """Tell UTF-8, UTF-16, GBK and Windows-1252 apart. Raises if the bytes fit several, or none."""
    start = data[:4000]
    if start.count(0) > len(start) / 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    likely = [
        encoding
        for encoding, test in _TESTS.items()
        if (text := _decoded(data, encoding)) and test(text)
    ]
    if len(likely) != 1 or _is_damaged_utf8(data):
        raise HwrkitError(
            f"{name}: is not UTF-8, and its code page is not clear. Save it as UTF-8, or name the "
            "code page with --encoding, such as gbk or cp1252."
        )
    log.warning("%s: is not UTF-8, and was read as %s; --encoding changes that", name, likely[0])
    return likely[0]


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _is_damaged_utf8(data: bytes) -> bool:
    """Tell whether it is UTF-8 but for a stray byte, which makes it no code page."""
    text = data.decode(errors="replace")
    return len(re.findall(r"[^\0-\x7f\ufffd]", text)) > 2 * text.count("\ufffd")


def _is_chinese(text: str) -> bool:
    """Tell whether nearly all of it is among the 3,755 common characters, or is GB 2312's
    punctuation.
    """
    codes = [character.encode("gb18030") for character in re.findall(r"[^\0-\x7f]", text)]
    common = sum(
        len(code) == 2 and code[1] > 0xA0 and (0xB0 <= code[0] <= 0xD7 or code[0] in b"\xa1\xa3")
        for code in codes
    )
    # Korean's code page fills only the rows up to 0xC8, and Cyrillic pairs look like these too.
    is_varied = len(set(codes)) < 20 or any(0xC9 <= code[0] <= 0xD7 for code in codes)
    return common >= 0.9 * len(codes) and is_varied


def _is_western(text: str) -> bool:
    """Tell whether accented letters stand nearly alone among plain ones.

    Other scripts come in runs.
    """
    runs = re.findall(r"[^\0-\x7f]+", text)
    return sum(len(run) == 1 for run in runs) >= 0.7 * len(runs)


_TESTS = {"gb18030": _is_chinese, "cp1252": _is_western}
