"""Fill a canvas with notes, a table, a form or a whiteboard. Lengths are in pixels."""

import cmath
from collections.abc import Callable
from itertools import pairwise, product

import numpy as np
from canvas import Canvas, Writer
from phrases import Phrases
from scipy import interpolate

from hwrkit.kernels.arrays import Array

NewWriter = Callable[[float, float], Writer]  # by its height, and the chance that it is print


class Pages:
    """Has a method for each kind of page. `height` is that of its usual line."""

    def __init__(self, phrases: Phrases, new_writer: NewWriter, rng: np.random.Generator) -> None:
        self._phrases = phrases
        self._new_writer = new_writer
        self._rng = rng

    def notes(self, canvas: Canvas, height: float) -> None:
        """Write paragraphs or lists in one or two columns, perhaps with notes in the margin."""
        rng = self._rng
        writer = self._new_writer(height, 0.25)
        pitch = height * rng.uniform(0.95, rng.choice([1.5, 2.4]))
        left = rng.uniform(0.3, 7) * height
        ys = np.arange(rng.uniform(1, 4) * height, canvas.height, pitch)
        self._rule_paper(canvas, ys + rng.uniform(0.17, 0.35) * height, left, height)
        if rng.random() < 0.4:
            title = self._new_writer(height * rng.uniform(1.1, 2.6), 0.3)
            self._write(
                canvas, title, complex(rng.uniform(left, 3 * left), ys[1]), canvas.width / 2
            )
            ys = ys[ys > ys[1] + title.height / 2 + height]
        ys = ys[: rng.integers(1, 2 * len(ys) + 2)]
        edges = np.linspace(left, canvas.width, 1 + (2 if rng.random() < 0.3 else 1))
        for start, end in pairwise(edges):
            self._column(canvas, writer, ys, start, end - start - rng.uniform(1.3, 3) * height)
        if left > 2.5 * height and rng.random() < 0.6:
            self._margin(canvas, left, height)

    def table(self, canvas: Canvas, height: float) -> None:
        """Draw a grid, printed or by hand, or a register with only upright rules."""
        rng = self._rng
        writer, printer = self._new_writer(height, 0.12), self._new_writer(0.8 * height, 0.7)
        is_register = rng.random() < 0.3
        widths = height * rng.choice([1.3, 2, 2.5, 3, 4.5, 6, 10], 30) * rng.uniform(0.85, 1.25, 30)
        xs = np.cumsum([rng.uniform(-0.5, 3) * height, *widths])
        xs = xs[: max((xs < canvas.width * rng.uniform(0.75, 1.05)).sum(), 3)]
        pitch = height * rng.uniform(1.0, 1.7 if is_register else 2.4)
        ys = np.cumsum([rng.uniform(0, 5) * height, *pitch * rng.normal(1, 0.03, 60)])
        ys = ys[: max((ys < canvas.height * rng.uniform(0.5, 1.1)).sum(), 3)]
        if rng.random() < (0.6 if is_register else 0.12):
            self._rule_paper(canvas, ys - 0.25 * height * is_register, 0, height, is_plain=True)
        has_wall = rng.random((len(ys) - 1, len(xs))) > (
            0 if is_register else rng.choice([0, 0.08])
        )
        has_wall[:, [0, -1]] = rng.random() < 0.7
        self._grid(canvas, xs, ys, has_wall, is_register)
        fullness = rng.uniform(0.1, 1.6, len(xs))
        is_tight = rng.random() < 0.5  # so that cells reach their rules, and each other
        for (row, (top, bottom)), column in product(enumerate(pairwise(ys)), range(len(xs) - 1)):
            if rng.random() < fullness[column] + (row == 0):
                width = xs[column + 1] - xs[column]
                own = printer if row == 0 or (column == 0 and fullness[0] > 1.2) else writer
                ink = self._fitted(
                    own, width - (0.1 if is_tight else 0.6) * height, width < 5 * height
                )
                room = max(width - ink.shape[1], 0) * rng.uniform(0.1, 0.9)
                y = (top + bottom) / 2 + rng.normal(0.05, 0.07) * height
                canvas.put(ink, own.height, complex(xs[column] + room + 0.15 * height, y))
        for y in (
            ys[0] - 1.5 * height,
            *np.arange(ys[-1] + 1.5 * height, canvas.height, 2 * height),
        ):
            if y > height and rng.random() < 0.6:
                self._write(
                    canvas, writer, complex(rng.uniform(1, 6) * height, y), canvas.width / 1.5
                )

    def form(self, canvas: Canvas, height: float) -> None:
        """Print labels, and write after them on dotted or plain lines."""
        rng = self._rng
        writer, printer = self._new_writer(height, 0.1), self._new_writer(0.7 * height, 1)
        size, gap = rng.uniform(1, 3.5), rng.uniform(2, 6) * rng.choice([1, 1, -1])
        is_dotted = rng.random() < 0.65
        for y in np.arange(2 * height, canvas.height, rng.uniform(1.3, 2.6) * height):
            start = complex(height, y + 0.08 * height)
            if rng.random() < 0.2:
                self._write(canvas, printer, start, canvas.width - 2 * height)
                continue
            end = canvas.put(printer.write(self._phrases.label()), printer.height, start)
            rule = np.array([end.real + 0.3 * height, canvas.width - height]) + 1j * (
                y + 0.25 * height
            )
            if is_dotted:
                canvas.dots(*rule, printer.strength, size, gap)
            else:
                canvas.stroke(rule, printer.strength, size / 2)
            if rng.random() < 0.8:
                start = complex(end.real + rng.uniform(1, 4) * height, y)
                self._write(canvas, writer, start, (rule[1] - start).real * rng.uniform(0.3, 1))

    def whiteboard(self, canvas: Canvas, height: float) -> None:
        """Scatter words of many sizes and slopes among drawings, frames and arrows."""
        rng = self._rng
        cell = height * rng.uniform(5, 9)
        fullness = rng.choice([0, 0.4, 0.8], p=(0.1, 0.3, 0.6))
        ys = np.arange(0, canvas.height - cell / 2, cell / 1.5)
        for y, x in product(ys, np.arange(0, canvas.width - cell / 2, 1.3 * cell)):
            middle = complex(x + 0.65 * cell, y + cell / 3) + complex(*rng.normal(0, height / 3, 2))
            if rng.random() > fullness:
                if rng.random() < 0.6:
                    self._doodle(canvas, middle, rng.uniform(0.1, 0.35) * cell)
                continue
            writer = self._new_writer(height * np.exp(rng.normal(0, 0.25)), 0.1)
            angle = rng.choice([0, rng.normal(0, 0.1), rng.normal(0, 0.5)], p=(0.5, 0.35, 0.15))
            along = cmath.rect(1, angle)
            rows = rng.integers(1, max(cell / 1.7 / writer.height, 2))
            for row in np.arange(rows) - (rows - 1) / 2:
                start = middle + along * complex(-cell / 2, 1.05 * row * writer.height)
                self._write(canvas, writer, start, cell, angle)
            if rng.random() < 0.3:  # a ring or a frame
                turn = np.exp(1j * np.linspace(0, 2 * np.pi, rng.choice([5, 40])) + 1j * np.pi / 4)
                ring = 0.7 * cell * turn.real + 1j * (0.7 * rows + 0.4) * writer.height * turn.imag
                canvas.stroke(middle + along * ring, writer.strength, rng.uniform(1, 3))

    def _column(self, canvas: Canvas, writer: Writer, ys: Array, left: float, width: float) -> None:
        rng = self._rng
        is_list = rng.random() < 0.35
        has_prices = is_list and rng.random() < 0.3 and width > 12 * writer.height
        pencil = writer._replace(strength=writer.strength * rng.uniform(0.25, 0.6))
        own = writer
        for y in ys:
            if rng.random() < 0.1:  # a blank line, after which the pen may change
                own = pencil if rng.random() < 0.25 else writer
                continue
            indent = rng.normal(0, 0.12) + (rng.uniform(1, 3) if rng.random() < 0.15 else 0)
            share = rng.uniform(0.15, 0.65) if is_list or rng.random() < 0.2 else 1
            start = complex(left + indent * own.height, y)
            end = self._write(canvas, own, start, share * width - indent * own.height)
            if has_prices:
                price = own.write(self._phrases.code())
                canvas.put(price, own.height, complex(left + width - price.shape[1], y))
            elif rng.random() < 0.04:  # an underline
                places = np.array([start, end]) + 0.35j * own.height
                canvas.stroke(places, own.strength, rng.uniform(1, 2.5))

    def _margin(self, canvas: Canvas, left: float, height: float) -> None:
        rng = self._rng
        writer = self._new_writer(height * rng.uniform(0.5, 1), 0.05)
        y = rng.uniform(0.2, 0.6) * canvas.height
        turn = rng.choice([0, -1, 1], p=(0.5, 0.35, 0.15))
        for row in range(rng.integers(1, 5)):
            if not turn:
                start = complex(0.3 * height, y + 1.1 * row * writer.height)
                self._write(canvas, writer, start, left - height)
            elif (x := (0.8 + 1.1 * row) * writer.height) < left - height:
                start = complex(x, y - turn * canvas.height / 6)
                self._write(canvas, writer, start, canvas.height / 2.5, turn * np.pi / 2)

    def _rule_paper(
        self, canvas: Canvas, ys: Array, margin: float, height: float, is_plain: bool = False
    ) -> None:
        """Print lines, dotted lines, squares or a grid of dots, or leave the paper blank."""
        rng = self._rng
        kind = 0 if is_plain else rng.choice(5, p=(0.3, 0.17, 0.15, 0.05, 0.33))
        strength, width = rng.uniform(0.08, 0.35 if is_plain else 0.7), rng.uniform(0.6, 1.5)
        step = (ys[1] - ys[0]) / rng.integers(1, 3)
        xs = np.arange(rng.uniform(0, step), canvas.width, step)
        size, gap = rng.uniform(1, 3.6), rng.uniform(1.5, 6) * rng.choice([1, 1, -1])
        for y in ys if kind < 2 else np.arange(ys[0] % step, canvas.height, step):
            if kind in (0, 2):
                canvas.stroke(
                    np.array([0, canvas.width]) + 1j * y, strength / (1 + kind / 2), width
                )
            elif kind == 1:
                ends = complex(height / 2, y), complex(canvas.width - height / 2, y)
                canvas.dots(*ends, min(strength + 0.4, 1), size, gap)
            for x in xs if kind == 3 else ():
                canvas.stroke(complex(x, y) + np.array([0, 1.5]), strength, 1.5)
        uprights = xs if kind == 2 else [margin - 0.3 * height] * (kind == 0 and rng.random() < 0.5)
        for x in uprights:
            canvas.stroke(x + np.array([0, 1j * canvas.height]), strength / (1 + kind / 2), width)

    def _grid(
        self, canvas: Canvas, xs: Array, ys: Array, has_wall: Array, is_register: bool
    ) -> None:
        rng = self._rng
        wobble = rng.uniform(0.5, 3) if rng.random() < 0.4 else 0
        strength, width = np.exp(rng.uniform(-1.8, 0)), rng.uniform(0.7, 2.2)

        def rule(start: complex, end: complex) -> None:
            along = (end - start) / abs(end - start)
            before, after = along * rng.normal(1, 2, 2) * wobble
            heavier = rng.choice([1, 2], p=(0.85, 0.15))
            canvas.rule(start - before, end + after, strength, width * heavier, wobble)
            if not wobble and rng.random() < 0.06:  # a double rule
                canvas.stroke(np.array([start, end]) + 2.5j * along * width, strength, width)

        for y in ys[: rng.integers(3)] if is_register else ys:
            first = rng.integers(len(xs) - 1) if rng.random() < 0.06 else 0
            rule(complex(xs[first], y), complex(xs[-1], y))
        for x, walls in zip(xs, has_wall.T, strict=True):
            for first, end in np.flatnonzero(np.diff([0, *walls, 0])).reshape(-1, 2):
                rule(complex(x, ys[first]), complex(x, ys[end]))

    def _doodle(self, canvas: Canvas, middle: complex, size: float) -> None:
        rng = self._rng
        strength, width = rng.uniform(0.4, 1), rng.uniform(1, 4)
        kind = rng.integers(3)
        if kind == 0:  # an arrow
            along = cmath.rect(size, rng.choice([rng.uniform(0, 7), rng.integers(4) * np.pi / 2]))
            head = np.array([-1, 1, 0.7 + 0.2j, 1, 0.7 - 0.2j])
            canvas.stroke(middle + along * head, strength, width)
        for _ in range(rng.integers(1, 5) if kind else 0):
            knots = middle + rng.uniform(-size, size, (rng.integers(4, 9), 2)) @ (1, 1j)
            curve = interpolate.make_interp_spline(np.arange(len(knots)), knots, k=2 * kind - 1)
            canvas.stroke(
                curve(np.linspace(0, len(knots) - 1, 10 * len(knots) - 9)), strength, width
            )

    def _write(
        self, canvas: Canvas, writer: Writer, start: complex, width: float, angle: float = 0
    ) -> complex:
        return canvas.put(self._fitted(writer, width), writer.height, start, angle)

    def _fitted(self, writer: Writer, width: float, is_cell: bool = False) -> Array:
        """Write about as much as fits, and cut off any more."""
        letters = max(int(width / (0.36 * writer.height)), 1)
        text = self._phrases.cell() if is_cell else self._phrases.line()
        while not is_cell and len(text) < letters:
            text += f" {self._phrases.line()}"
        text = text[: 1 if is_cell and self._rng.random() < 0.2 else letters].strip()
        ink = writer.write(text if any(map(str.isalnum, text)) else "1")
        return ink[:, : max(int(width), int(0.6 * writer.height))]
