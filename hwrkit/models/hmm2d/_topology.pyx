"""The shape of a class's grid of states, and the steps that it allows."""

from hwrkit.errors import HwrkitError
from hwrkit.models.hmm2d.topology_text import SECTIONS, Entry, format_entry, parse_entry


cdef class HmmTopology2D:
    """
    state       row * columns + column. The number after the last state is the exit.
    axis        0 for a step to the block on the right, 1 for a step to the block below
    pdf class   states with the same one share their mixture

    A line of blocks starts in the first column or row of states, and ends where it can exit.
    """

    cdef readonly object entry
    cdef readonly Py_ssize_t rows, columns, states, pdfs

    def __init__(self, entry):
        self.entry, self.rows, self.columns = entry, entry.rows, entry.columns
        self.states, self.pdfs = self.rows * self.columns, max(entry.pdf_classes) + 1
        if unused := set(range(self.pdfs)) - set(entry.pdf_classes):
            raise HwrkitError(f"topology: no state has pdf class {min(unused)}. Close the gap.")
        for axis in range(2):
            self.check_exit(axis)
            self.check_equal_alignment(axis)

    @staticmethod
    def standard(Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t classes=1):
        """Build the paper's topology.

        A step stays or advances by one along its axis, and may shift by one across it.
        """
        arcs = tuple([
            tuple([standard_arcs(rows, columns, axis, state) for state in range(rows * columns)])
            for axis in range(2)
        ])
        phones, pdf_classes = tuple(range(1, classes + 1)), tuple(range(rows * columns))
        return HmmTopology2D(Entry(phones, rows, columns, pdf_classes, arcs))

    @staticmethod
    def from_text(text):
        return HmmTopology2D(parse_entry(text))

    def to_text(self):
        return format_entry(self.entry)

    def first_states(self, int axis):
        return range(self.columns) if axis else range(0, self.states, self.columns)

    cdef check_exit(self, int axis):
        sources = [[] for _ in range(self.states + 1)]
        for state, arcs in enumerate(self.entry.arcs[axis]):
            for target, _ in arcs:
                sources[target].append(state)
        stuck, frontier = set(range(self.states)), [self.states]
        while frontier:
            freed = stuck.intersection(sources[frontier.pop()])
            stuck -= freed
            frontier += freed
        if stuck:
            raise HwrkitError(
                f"topology, <{SECTIONS[axis]}>: the exit, state {self.states}, cannot be reached "
                f"from state {min(stuck)}. Add the missing transition."
            )

    cdef check_equal_alignment(self, int axis):
        # Training starts from it, and it leaves the decoders a path on any grid of blocks.
        for state, arcs in enumerate(self.entry.arcs[axis]):
            for target in (state, next_state(self.rows, self.columns, axis, state)):
                if target not in dict(arcs):
                    raise HwrkitError(
                        f"topology, <{SECTIONS[axis]}>: state {state} has no transition to "
                        f"{target}, which an equal alignment needs. Add it."
                    )


cdef Py_ssize_t next_state(Py_ssize_t rows, Py_ssize_t columns, int axis, Py_ssize_t state):
    if axis:
        return min(state + columns, rows * columns)
    return state + 1 if (state + 1) % columns else rows * columns


cdef tuple standard_arcs(Py_ssize_t rows, Py_ssize_t columns, int axis, Py_ssize_t state):
    row, column = divmod(state, columns)
    downs, rights = range(axis - 1, 2), range(-axis, 2)
    targets = [
        state + down * columns + right
        for down in downs
        for right in rights
        if 0 <= row + down < rows and 0 <= column + right < columns
    ]
    if next_state(rows, columns, axis, state) == rows * columns:
        targets.append(rows * columns)
    return tuple([(target, round(1.0 / len(targets), 6)) for target in targets])
