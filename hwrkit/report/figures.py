"""What all pictures share: saving them whole, and showing labels in any script."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure

from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath, atomic_write

_FORMATS = ("png", "pdf", "svg")


def picture_format(path: StrPath) -> str:
    suffix = Path(path).suffix[1:].lower()
    if suffix not in _FORMATS:
        raise HwrkitError(f"{path}: not a picture's name. End it in .png, .pdf or .svg.")
    return suffix


def save_figure(figure: Figure, path: StrPath) -> None:
    with atomic_write(path) as stream:
        figure.savefig(stream, format=picture_format(path), dpi=100)


class Lettering:
    """The installed font that covers most of some labels."""

    def __init__(self, labels: Iterable[str]) -> None:
        needed = {ord(character) for label in labels for character in label}
        default = font_manager.findfont(font_manager.FontProperties())
        # Matplotlib's last-resort font claims every character, and draws boxes.
        others = {f.fname for f in font_manager.fontManager.ttflist if "Last Resort" not in f.name}
        self._covered: set[int] = set()
        path: str = default
        for candidate in (default, *sorted(others)):
            covered = needed & font_manager.get_font(candidate).get_charmap().keys()
            if len(covered) > len(self._covered):
                path = candidate
                self._covered = covered
            if covered == needed:
                break
        self.font = font_manager.FontProperties(fname=path)

    def spell(self, label: str) -> str:
        """Spell a label for a figure. A character that no font has is shown by its code point."""
        return "".join(c if ord(c) in self._covered else f"U+{ord(c):04X}" for c in label)
