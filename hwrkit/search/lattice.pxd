# The histories of the hypotheses, as a tree of symbols with forks where two of them were merged.

from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc


cdef enum:
    NONE = -1
    HORIZON = 48  # symbols before a fork, which are compared; so the work stays linear


cdef struct Node:
    # Node 0 is the empty text. A node's parent and rival come before it.
    uint64_t text  # a hash of the symbols so far
    int32_t length  # their number
    int32_t parent
    int32_t rival  # NONE, or at a fork the history that lost to the parent
    int32_t symbol  # NONE at a fork
    int32_t frame  # at which the symbol starts
    float score  # of the path up to there; at a fork, by how much the rival lost
    float language  # the part of that score which is not the frames' or the arcs'


cdef struct Lattice:
    Node* nodes
    Py_ssize_t size
    Py_ssize_t room


cdef inline bint reserve(Lattice* lattice, Py_ssize_t more) noexcept nogil:
    """Make room for so many more nodes, or give False if there is no memory."""
    cdef Py_ssize_t wanted = 2 * (lattice.size + more)
    if lattice.size + more <= lattice.room:
        return True
    cdef Node* nodes = NULL
    if wanted < 2_000_000_000:
        nodes = <Node*>realloc(lattice.nodes, wanted * sizeof(Node))
    if nodes:
        lattice.nodes = nodes
        lattice.room = wanted
    return nodes != NULL


cdef inline int32_t add_node(Lattice* lattice, Node node) noexcept nogil:
    """Add a node, for which there must be room."""
    lattice.nodes[lattice.size] = node
    lattice.size += 1
    return lattice.size - 1


cdef inline bint collect_garbage(
    Lattice* lattice, int32_t* roots, Py_ssize_t count, Py_ssize_t stride
) noexcept nogil:
    """Keep what roots[0], roots[stride]... lead back to, and renumber them. False if no memory."""
    cdef int32_t* numbers = <int32_t*>malloc(lattice.size * sizeof(int32_t))
    cdef Py_ssize_t i, kept = 1
    cdef Node node
    if not numbers:
        return False
    for i in range(lattice.size):
        numbers[i] = NONE
    for i in range(count):
        numbers[roots[i * stride]] = 0
    for i in range(lattice.size - 1, 0, -1):
        if numbers[i] != NONE:
            numbers[lattice.nodes[i].parent] = 0
            numbers[max(lattice.nodes[i].rival, 0)] = 0
    for i in range(1, lattice.size):
        if numbers[i] != NONE:
            node = lattice.nodes[i]
            node.parent = numbers[node.parent]
            node.rival = NONE if node.rival == NONE else numbers[node.rival]
            lattice.nodes[kept] = node
            numbers[i] = kept
            kept += 1
    for i in range(count):
        roots[i * stride] = numbers[roots[i * stride]]
    lattice.size = kept
    free(numbers)
    return True


cdef inline void find_margins(
    const Node* nodes, int32_t last, const int32_t* path, float* margins
) noexcept nogil:
    """Lower each symbol's margin to the least gap of a rival that reads it otherwise.

    `path` holds the nodes of the best text's symbols, and `last` ends its history.
    """
    cdef Py_ssize_t length = nodes[last].length, first, end, oldest, i
    cdef int32_t fork = last, rival
    while fork:
        rival = nodes[fork].rival
        if rival != NONE:
            # Two texts merge some symbols after they last differ. Pass over those,
            end = nodes[fork].length
            oldest = max(nodes[rival].length - HORIZON, 0)
            while nodes[rival].length > oldest and (
                nodes[rival].symbol == NONE
                or end and nodes[rival].symbol == nodes[path[end - 1]].symbol
            ):
                end -= nodes[rival].symbol != NONE
                rival = nodes[rival].parent
            # and go back to where they agree.
            while nodes[rival].length > oldest and not (
                nodes[rival].length <= end
                and nodes[rival].text == nodes[path[nodes[rival].length - 1]].text
            ):
                rival = nodes[rival].parent
            first = min(nodes[rival].length, end)
            if first == end:  # the rival inserts symbols, which concerns both neighbours
                first, end = max(first - 1, 0), min(end + 1, length)
            for i in range(first, end):
                margins[i] = min(margins[i], nodes[fork].score)
        fork = nodes[fork].parent
