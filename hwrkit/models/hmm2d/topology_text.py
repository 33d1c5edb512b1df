"""The syntax of `<Topology_2D>`, the text form that the 2D-HMM paper's library uses."""

import math
from typing import NamedTuple

from hwrkit.errors import HwrkitError

# By axis: horizontal steps, then vertical ones.
SECTIONS = ("LeftRight", "TopDown")
MAX_SIDE = 32

Arcs = tuple[tuple[tuple[int, float], ...], ...]  # for each state: (target, probability)


class Entry(NamedTuple):
    """A topology as its file has it. `arcs` holds the horizontal and the vertical transitions."""

    phones: tuple[int, ...]
    rows: int
    columns: int
    pdf_classes: tuple[int, ...]
    arcs: tuple[Arcs, Arcs]


class _Tokens:
    def __init__(self, text: str) -> None:
        lines = text.replace("<", " <").replace(">", "> ").split("\n")
        self._rest = [(word, n) for n, line in enumerate(lines, 1) for word in line.split()][::-1]
        self._line = 1

    def peek(self) -> str:
        return self._rest[-1][0] if self._rest else "the end"

    def error(self, cause: str) -> HwrkitError:
        return HwrkitError(
            f"topology, line {self._line}: {cause}. Compare it with make-topology's."
        )

    def take(self) -> str:
        word, self._line = self._rest.pop() if self._rest else ("the end", self._line)
        return word

    def accept(self, word: str) -> bool:
        return self.peek() == word and bool(self.take())

    def expect(self, *words: str) -> None:
        for word in words:
            if (found := self.take()) != word:
                raise self.error(f"found {found} in place of {word}")

    def integer(self, low: int, high: int) -> int:
        word = self.take()
        if not (word.isdecimal() and len(word) < 10 and low <= int(word) <= high):
            wanted = str(low) if low == high else f"a number from {low} to {high}"
            raise self.error(f"found {word} in place of {wanted}")
        return int(word)

    def probability(self) -> float:
        word = self.take()
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not 1e-9 <= value <= 1:
            raise self.error(f"found {word} in place of a probability above 0")
        return value


def parse_entry(text: str) -> Entry:
    tokens = _Tokens(text)
    phones = []
    tokens.expect("<Topology_2D>", "<TopologyEntry_2D>", "<ForPhones>")
    while not tokens.accept("</ForPhones>"):
        phones.append(tokens.integer(0, 10**9))
    sides = []
    for name in ("Rows", "Cols"):
        tokens.expect(f"<{name}>")
        sides.append(tokens.integer(1, MAX_SIDE))
        tokens.expect(f"</{name}>")
    order = SECTIONS if tokens.peek() == f"<{SECTIONS[0]}>" else SECTIONS[::-1]
    sections = {name: _parse_section(tokens, name, math.prod(sides)) for name in order}
    (pdf_classes, across), (other_classes, down) = map(sections.__getitem__, SECTIONS)
    if pdf_classes != other_classes:
        raise tokens.error("the two directions give a state different pdf classes")
    tokens.expect("</TopologyEntry_2D>")
    if tokens.accept("<TopologyEntry_2D>"):
        raise tokens.error("all classes share one topology, and this is a second entry")
    tokens.expect("</Topology_2D>", "the end")
    return Entry(tuple(phones), sides[0], sides[1], pdf_classes, (across, down))


def _parse_section(tokens: _Tokens, name: str, states: int) -> tuple[tuple[int, ...], Arcs]:
    pdf_classes = []
    arcs = []
    tokens.expect(f"<{name}>")
    for state in range(states + 1):
        tokens.expect("<State>")
        tokens.integer(state, state)
        if state < states:
            tokens.expect("<PdfClass>")
            pdf_classes.append(tokens.integer(0, states - 1))
            targets: dict[int, float] = {}
            while tokens.accept("<Transition>"):
                if (target := tokens.integer(0, states)) in targets:
                    raise tokens.error(f"state {state} has two transitions to {target}")
                targets[target] = tokens.probability()
            arcs.append(tuple(targets.items()))
        tokens.expect("</State>")
    tokens.expect(f"</{name}>")
    return tuple(pdf_classes), tuple(arcs)


def format_entry(entry: Entry) -> str:
    lines = ["<Topology_2D>", "<TopologyEntry_2D>"]
    lines += ["<ForPhones>", " ".join(map(str, entry.phones)), "</ForPhones>"]
    lines += ["<Rows>", str(entry.rows), "</Rows>", "<Cols>", str(entry.columns), "</Cols>"]
    for name, section in reversed(list(zip(SECTIONS, entry.arcs, strict=True))):
        lines.append(f"<{name}>")
        for state, (pdf_class, arcs) in enumerate(zip(entry.pdf_classes, section, strict=True)):
            transitions = "".join(f"<Transition> {target} {value} " for target, value in arcs)
            lines.append(f"<State> {state} <PdfClass> {pdf_class} {transitions}</State>")
        lines += [f"<State> {len(section)} </State>", f"</{name}>"]
    return "\n".join([*lines, "</TopologyEntry_2D>", "</Topology_2D>", ""])
