"""Line a scan up with the image of its empty form, and keep what was written on it."""

import math
from collections.abc import Iterator

import numpy as np
from PIL import Image
from scipy import fft, ndimage

from hwrkit.document.geometry import homography, mapped
from hwrkit.document.lighting import ready_to_cut
from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.filters import running
from hwrkit.layout.marks import darkness_of, marks_of, skew_of
from hwrkit.layout.sheet import find_sheet
from hwrkit.layout.view import View, turning

SIDE = 1800  # pixels, to about which a larger form is reduced
_COARSE_SIDE = 160  # pixels, at which each size and each way up is tried
_SIZES = 1.025 ** np.arange(-22, 13)  # of the form in the scan, against the largest that fits
_PATCHES = 7  # along the longer side, each of which is matched on its own
_REACHES = (0.03, 0.012, 0.004)  # of that side; how far a patch may move in each round
_MIN_MATCH = 0.7  # the share of the form's print that a scan must show
_SURE_MATCH = 0.93  # the share from which no other way up is tried


class Registration:
    """Lines scans up with one empty form.

    `view` is the empty form, in whose pixels the results are, and `printed` its marks.
    """

    def __init__(self, empty_form: Array) -> None:
        view = View.of(empty_form).reduced(round(max(empty_form.shape) / SIDE))
        self.view = view._replace(image=ready_to_cut(view.image))
        self.printed = _marks(self.view)
        if np.count_nonzero(self.printed) < 100:
            raise HwrkitError("its image is blank. Give one of the empty form, with its print.")
        self._skew = skew_of(self.printed)
        self._slack = 2 * max(round(max(self.view.size) / 900), 1) + 1  # pixels

    def compared(self, scan: Array) -> tuple[Array, Array]:
        """Measure how dark a scan's writing is at each pixel of the form, without the form's print.

        Returns that as uint8, and where the scan has any mark nearby.
        """
        sheet = find_sheet(scan, max(*self.view.size, 1000))
        matches = []
        for guess in self._guesses(_marks(sheet)):
            aligned = self._refined(sheet, guess)
            seen = _widened(_marks(aligned), self._slack) > 60
            matches.append((seen[self.printed > 127].mean(), aligned, seen))
            if matches[-1][0] >= _SURE_MATCH:
                break
        match, aligned, seen = max(matches, key=lambda each: each[0])
        if match < _MIN_MATCH:
            raise HwrkitError(
                f"shows only {match:.0%} of the form's print. Check that it is the whole form."
            )
        darkness = darkness_of(aligned.image)
        rest = darkness * (_widened(self.printed, self._slack) < 40)
        # Where a stroke crosses the print, ink lies on both sides of the gap.
        reach = self._slack + 6
        bridged = [
            running(np.minimum, running(np.maximum, rest, reach, axis), reach, axis)
            for axis in (0, 1)
        ]
        return np.minimum(darkness, np.maximum(*bridged)), seen

    def _guesses(self, marks: Array) -> Iterator[Array]:
        """Yield matrices from the form to the scan: the best for each way up, best first."""
        cell = max(self.view.size) / _COARSE_SIDE
        to_form, size = turning(self._skew, self.view.size)
        form = _coarse(self.printed, to_form, size, cell)
        guesses = []
        skew = skew_of(marks)
        for quarters in range(4):
            to_scan, other = turning(skew + quarters * math.pi / 2, marks.shape[::-1])
            fitting = min(np.divide(other, size))
            fine = Image.fromarray(_coarse(marks, to_scan, other, cell * fitting / 2))
            trials = []
            for scale in fitting * _SIZES:
                cells = tuple(np.maximum(np.rint(np.divide(other, cell * scale)), 1).astype(int))
                score, shift = _best_shift(
                    form, np.asarray(fine.resize(cells, Image.Resampling.BILINEAR))
                )
                across, down = np.divide(other, cells)
                moving = [[across / cell, 0, across * shift[0]], [0, down / cell, down * shift[1]]]
                trials.append((score, to_scan @ [*moving, [0, 0, 1]] @ np.linalg.inv(to_form)))
            guesses.append(max(trials, key=lambda trial: trial[0]))
        return (matrix for _, matrix in sorted(guesses, key=lambda guess: -guess[0]))

    def _refined(self, sheet: View, to_scan: Array) -> View:
        side = max(self.view.size) // _PATCHES
        for reach in (math.ceil(share * max(self.view.size)) for share in _REACHES):
            marks = np.pad(_marks(sheet.warped(to_scan, self.view.size)), reach)
            sources = []
            shifts = []
            for top, left in np.ndindex(*(-(-length // side) for length in self.printed.shape)):
                top, left = top * side, left * side
                patch = self.printed[top : top + side, left : left + side]
                around = marks[top : top + side + 2 * reach, left : left + side + 2 * reach]
                # A patch with only one straight line could slide along it.
                if min(np.count_nonzero(np.diff(patch > 127, axis=axis)) for axis in (0, 1)) > 30:
                    sources.append(np.add(ndimage.center_of_mass(patch)[::-1], (left, top)))
                    shifts.append(_best_shift(patch, around, 2 * reach)[1] - reach)
            to_scan = to_scan @ _robust_fit(np.array(sources), np.array(shifts))
        return sheet.warped(to_scan, self.view.size)


def _marks(view: View) -> Array:
    return marks_of(darkness_of(view.image))


def _widened(marks: Array, size: int) -> Array:
    return running(np.maximum, running(np.maximum, marks, size, 0), size, 1)


def _coarse(marks: Array, matrix: Array, size: tuple[int, int], cell: float) -> Array:
    """Turn marks, and reduce them to float32 cells of that size. The root lets thin rules count."""
    level = Image.fromarray(marks).transform(size, Image.Transform.AFFINE, tuple(matrix[:2].flat))
    cells = [max(round(side / cell), 1) for side in size]
    return np.sqrt(np.asarray(level.resize(cells, Image.Resampling.BILINEAR), np.float32))


def _best_shift(patch: Array, image: Array, reach: int | None = None) -> tuple[float, Array]:
    """Find the x and y in `image` at which the patch correlates best, and how well.

    With `reach`, both are from 0 to that.
    """
    pair = [each - np.float32(each.mean()) for each in (patch, image)]
    room = np.maximum(patch.shape, image.shape) + (0 if reach else np.floor_divide(patch.shape, 2))
    shape = [fft.next_fast_len(int(side), True) for side in room]
    scores = fft.irfft2(fft.rfft2(pair[0], shape).conj() * fft.rfft2(pair[1], shape), shape)
    scores = scores[: reach + 1, : reach + 1] if reach else scores
    place = np.array(np.unravel_index(scores.argmax(), scores.shape))
    if not reach:
        place -= shape * (place > (np.add(shape, image.shape) - patch.shape) // 2)
    norms = np.linalg.norm(pair[0]) * np.linalg.norm(pair[1]) + 1e-9
    return float(scores.max() / norms), place[::-1]


def _robust_fit(sources: Array, shifts: Array) -> Array:
    """Fit the matrix that most patches agree on. Handwriting misleads some."""
    if len(sources) < 3:
        return np.eye(3)
    rng = np.random.default_rng(0)
    known = np.column_stack([sources, np.ones(len(sources))])

    def affine(chosen: Array) -> Array:
        # The ridge keeps it a shift where the patches lie in a row.
        middle = np.append(sources[chosen].mean(axis=0), 0)
        rows = np.vstack([known[chosen] - middle, 10 * np.eye(2, 3)])
        fit = np.linalg.lstsq(rows, np.vstack([shifts[chosen], np.zeros((2, 2))]))[0]
        fit[2] -= middle @ fit
        return np.eye(3) + np.vstack([fit.T, np.zeros(3)])

    def misses(matrix: Array) -> Array:
        return np.hypot(*(mapped(matrix, sources) - sources - shifts).T)

    trials = (affine(rng.choice(len(sources), 3, replace=False)) for _ in range(60))
    best = min(trials, key=lambda matrix: np.minimum(misses(matrix), 4).sum())
    agreeing = np.flatnonzero(misses(best) <= max(4, misses(best).min()))
    if len(agreeing) < 10:
        return affine(agreeing)
    return homography(sources[agreeing], (sources + shifts)[agreeing])
