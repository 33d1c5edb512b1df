"""Invent a writer of numbers. Lengths are in x-heights, with y down from the baseline."""

import numpy as np
from accents import path_of
from glyphs import Font, Glyph
from hands import Hand
from scipy.interpolate import make_interp_spline

from hwrkit.kernels.arrays import Array

HEIGHT = 1.3  # of a digit
# Allographs that are common outside the United States, and so rare in MNIST. Each is strokes parted
# by `|`, and each stroke a smooth curve through points `xy`, in ninths of the height from the top.
ALLOGRAPHS = {
    "1": ("09 25 40|40 45 59", "08 25 50|50 45 49 68", "23 40|40 39 18"),
    "2": ("00 50|50 09|09 69", "02 30 52 27 08 17 38 69"),
    "3": ("00 50|50 24|24 55 48 19 07",),
    "4": ("10 04 35 52|51 49", "20 06|06 66|43 39"),
    "5": ("60 30 22 35 38 19 08", "80 41 23 36 28 09", "21 24 46 28 08|41 90"),
    "7": ("02 10|10 50|50 39|15 65", "01 21 50|50 45 39|16 45 74"),
    "8": ("50 20 12 46 38 19 07 33 61",),
    "9": ("33 11 30 51 33 25 19", "44 12 20 51 43 26 29", "51 20 02 24 51|51 56 39 08"),
}
_STROKE = np.linspace(0, 1, 40)[:, None]


class DigitHand(Hand):
    """Writes most digits as someone in MNIST did, and some in a form of its own."""

    def __init__(
        self, fonts: list[Font], paths: dict[str, list[Array]], rng: np.random.Generator
    ) -> None:
        """`paths` has skeletons of each digit, which stand on the baseline."""
        super().__init__(fonts, rng)
        self._paths = paths if rng.random() < 0.85 else {}
        self._forms = {
            digit: rng.choice(forms) for digit, forms in ALLOGRAPHS.items() if rng.random() < 0.3
        }
        self._upstrokes, self._bars = rng.random(2) < (0.5, 0.6)
        self._joining = rng.choice([0, 0, 0.3, 0.9])
        self._zero = rng.uniform(0.65, 1.05)  # its size
        if rng.random() < 0.25:  # its digits touch
            self._spacing = rng.uniform(-0.18, -0.05)
        self._carelessness *= 0.6
        self._haste = 0.0

    def _glyph(self, character: str) -> Glyph:
        if character == "-":
            return self._dash()
        if character in self._forms:
            points = self._allograph(self._forms[character])
        elif character in self._paths:
            points = self._from_mnist(character)
        else:
            return super()._glyph(character)
        points = points - (points[:, 0].min() - 0.05, 0)
        top = points[points[:, 1].argmin()]
        last = top if character in "056" else points[(points @ (1, 0.3)).argmax()]
        return Glyph(points, points[:, 0].max() + 0.08, top, last)

    def _dash(self) -> Glyph:
        """Draw a dash, which after an amount may run on for as long as the amount."""
        length = 0.4 + self._rng.exponential(0.9)
        y = -self._rng.uniform(0, 0.8)
        points = path_of([[(0.1, y), (length, y + self._rng.normal(-0.1, 0.12))]])
        return Glyph(points, length + 0.15, points[0], points[-1])

    def _allograph(self, form: str) -> Array:
        shifts = self._rng.normal(
            0, 0.35, (10, 10, 2)
        )  # the same for the points that strokes share
        strokes = []
        for stroke in form.split("|"):
            x, y = np.array([[*map(int, point)] for point in stroke.split()]).T
            knots = np.column_stack([x, y - 9]) + shifts[x, y]
            curve = make_interp_spline(np.linspace(0, 1, len(knots)), knots, min(len(knots) - 1, 2))
            strokes.append(curve(np.linspace(0, 1, 30 * len(knots))))
        return np.vstack(strokes) * HEIGHT / 9

    def _from_mnist(self, digit: str) -> Array:
        """Take a skeleton, and give some a European upstroke or bar."""
        rng = self._rng
        paths = self._paths[digit]
        points = paths[rng.integers(len(paths))] * (self._zero if digit == "0" else 1)
        if digit == "1" and self._upstrokes:
            down = rng.uniform(0.25, 0.95) * HEIGHT
            run = np.array([-rng.uniform(0.25, 0.7) * HEIGHT, down])
            points = np.vstack([points, points[points[:, 1].argmin()] + _STROKE * run])
        if digit in "17" and self._bars and rng.random() < (0.2 if digit == "1" else 1):
            level = 0 if digit == "1" else -rng.uniform(0.35, 0.55) * HEIGHT
            middle = points[abs(points[:, 1] - level).argmin()]
            run = np.array([rng.uniform(0.5, 1), rng.normal(-0.05, 0.1)])
            points = np.vstack([points, middle + (_STROKE - rng.uniform(0.35, 0.6)) * run])
        return points

    def _may_join(self, before: str, character: str) -> bool:
        if before in "056" and character == "0":
            return True
        return before.isdigit() and character.isdigit() and self._rng.random() < 0.2
