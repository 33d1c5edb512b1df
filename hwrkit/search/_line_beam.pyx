"""Viterbi beam search for a line, by token passing, over any topology and language models.

A token is a hypothesis at one frame: a state of the topology, and a state of each automaton. Two
tokens that agree in all of those have the same future, so only the better goes on. If their texts
differ, the lattice keeps the loser as a fork, which gives n-best lists and confidences.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from hwrkit.lm.walking cimport (
    END, START, UNKNOWN, Walker, advance, find_arc, prefetch_arcs, prefetch_state, walker_of,
)
from hwrkit.search.lattice cimport (
    NONE, Lattice, Node, add_node, collect_garbage, find_margins, reserve,
)


cdef enum:
    LOOP = 0  # the kinds of arc, as in Topology
    LEAVE = 3
    AUTOMATA = 3  # at most
    TRIE = AUTOMATA  # the places in a token's key, after those of the automata
    WORDS = AUTOMATA + 1
    STATE = AUTOMATA + 2
    KEY = AUTOMATA + 3
    OFF_THE_TRIE = -1
    BINS = 128  # of the histogram by which `max_active` prunes
    GROWTH = 8  # how many times `max_active` tokens a frame may make

cdef float FORBIDDEN = -1000  # a language score below this rules the symbol out
cdef float MAX_MARGIN = 16  # a rival that loses by more is forgotten

NODE = np.dtype(
    [("text", "u8")]
    + [(name, "i4") for name in ("length", "parent", "rival", "symbol", "frame")]
    + [("score", "f4"), ("language", "f4")],
    align=True,
)


cdef struct Token:
    int32_t key[KEY]
    int32_t node
    int32_t slot  # in the hash table
    float score
    float language


cdef struct Frame:
    # The tokens that one frame makes.
    Token* tokens
    Py_ssize_t count
    Py_ssize_t room
    int32_t* table  # from a key's hash to 1 + its token's index, by linear probing
    uint64_t mask
    Lattice lattice
    int32_t number
    int32_t frames_left
    float best
    float beam


@cython.final
cdef class BeamSearch:
    """Never changes, so threads may share it.

    automata        for each: itself, the token of each symbol, and its weight
    symbols_to_end  if the first automaton is a constraint: from each of its states, the fewest
                    symbols that complete a text
    space           that symbol, or -1. No text starts with it, or holds two in a row
    """

    cdef object kept_alive
    cdef const int32_t[::1] first_states, first_units, symbols, units, frames_to_leave
    cdef const float[:, ::1] arcs
    cdef bint is_ctc, is_constrained, has_words
    cdef int32_t space, last_unit, fewest_frames  # of any symbol
    cdef Py_ssize_t automaton_count
    cdef Walker walkers[AUTOMATA]
    cdef float weights[AUTOMATA]
    cdef const int32_t[:, ::1] tokens_of  # (automata, symbols)
    cdef const int32_t[::1] symbols_to_end
    cdef Walker word_walker
    cdef const int64_t[::1] trie_starts
    cdef const int32_t[::1] trie_letters, trie_tokens, letters
    cdef float bonus, word_weight, unknown_word_penalty

    def __init__(self, topology, space, automata, symbols_to_end, words, letters, options):
        self.kept_alive = automata, words
        self.first_states = topology.starts[:len(topology.starts) - 1]
        self.symbols, self.units, self.arcs = topology.symbols, topology.units, topology.weights
        self.first_units = topology.units[self.first_states]
        self.frames_to_leave, self.last_unit = topology.frames_to_leave, topology.units.max()
        self.fewest_frames = 1 + topology.frames_to_leave[self.first_states].min()
        self.is_ctc, self.space, self.letters = topology.is_ctc, space, letters
        self.automaton_count = len(automata)
        count = self.first_states.shape[0]
        if self.automaton_count > AUTOMATA or len(letters) != count:
            raise ValueError("the language models do not fit the topology")
        tokens_of = np.zeros((AUTOMATA, count), np.int32)
        for i, (automaton, tokens, weight) in enumerate(automata):
            if not 0 <= tokens.min() <= tokens.max() < automaton.starts[1]:
                raise ValueError("a symbol has no token")
            self.walkers[i] = walker_of(automaton)
            self.weights[i] = weight
            tokens_of[i] = tokens
        self.tokens_of = tokens_of
        self.is_constrained = symbols_to_end is not None
        if self.is_constrained:
            if len(symbols_to_end) != len(automata[0][0].fallbacks):
                raise ValueError("the constraint does not fit its automaton")
            self.symbols_to_end = symbols_to_end
        self.has_words = words is not None
        if self.has_words:
            self.word_walker = walker_of(words.ngrams)
            _, self.trie_starts, self.trie_letters, self.trie_tokens = words
        self.bonus, self.word_weight = options.character_bonus, options.word_weight
        self.unknown_word_penalty = options.unknown_word_penalty

    def decode(self, const float[:, ::1] scores, float beam, Py_ssize_t max_active):
        """Search (frames, units) scores. Returns None if no token reaches the end, or else:

        symbols   of the best text
        score     of its path
        frames    at which each symbol starts
        evidence  (3, symbols): by how much the best rival that reads each otherwise loses, the
                  score of its frames and arcs, and that of the language models and bonuses
        nodes     the lattice, of type NODE. The last one ends the best history
        """
        if scores.shape[1] <= self.last_unit or not 0 < max_active < 1 << 24 or not beam > 0:
            raise ValueError("the scores or the beam do not fit the search")
        cdef Py_ssize_t room = GROWTH * max_active + self.first_states.shape[0]
        cdef unsigned char[:, ::1] store = np.empty((2, room * sizeof(Token)), np.uint8)
        cdef int32_t[::1] table = np.zeros(2 << int(room).bit_length(), np.int32)
        cdef int32_t[::1] order = np.empty(self.first_states.shape[0], np.int32)
        cdef Frame frame
        cdef Token last
        cdef bint has_memory
        frame.tokens, frame.room = <Token*>&store[0, 0], room
        frame.table, frame.mask = &table[0], table.shape[0] - 1
        frame.lattice = Lattice(NULL, 0, 0)
        try:
            with nogil:
                has_memory = self.search(
                    &frame, <Token*>&store[1, 0], scores, beam, max_active, &order[0], &last
                )
            if not has_memory:
                raise MemoryError
            return None if last.score == -INFINITY else result_of(&frame.lattice, last)
        finally:
            free(frame.lattice.nodes)

    cdef bint search(
        self, Frame* frame, Token* active, const float[:, ::1] scores, float beam,
        Py_ssize_t max_active, int32_t* order, Token* last,
    ) noexcept nogil:
        """False if memory runs out."""
        cdef Py_ssize_t number, i, count = 1, candidates, collected = 1 << 15
        cdef Py_ssize_t most_nodes = 2 * (self.first_states.shape[0] + 3)  # that a token can make
        cdef float next_beam = beam
        if not reserve(&frame.lattice, 1024):
            return False
        active[0] = self.first_token(add_node(&frame.lattice, Node(0, 0, 0, NONE, NONE, 0, 0, 0)))
        for number in range(scores.shape[0]):
            frame.count, frame.best, frame.beam = 0, -INFINITY, next_beam
            frame.number, frame.frames_left = number, scores.shape[0] - 1 - number
            if not reserve(&frame.lattice, count * most_nodes):
                return False
            # Staying in a symbol is cheap, and sets the cutoff that spares most new symbols.
            for i in range(count):
                self.stay(frame, &active[i], &scores[number, 0])
            candidates = self.rank_symbols(
                &scores[number, 0], frame.best - frame.beam - active[0].score - self.bonus, order
            )
            for i in range(count):
                self.leave(frame, &active[i], &scores[number, 0], order, candidates)
            count = prune(frame, active, beam, max_active, &next_beam)
            if not count:
                break
            if frame.lattice.size > 2 * collected:
                if not collect_garbage(&frame.lattice, &active[0].node, count, sizeof(Token) // 4):
                    return False
                collected = max(collected, frame.lattice.size)
        if not reserve(&frame.lattice, count):
            return False
        last.score = -INFINITY
        for i in range(count):
            self.finish(&frame.lattice, active[i], last)
        return last.score == -INFINITY or collect_garbage(&frame.lattice, &last.node, 1, 1)

    cdef Token first_token(self, int32_t node) noexcept nogil:
        cdef Token token
        cdef Py_ssize_t i
        for i in range(KEY):
            token.key[i] = self.walkers[i].targets[START] if i < self.automaton_count else 0
        if self.has_words:
            token.key[WORDS] = self.word_walker.targets[START]
        token.node, token.score, token.language = node, 0, 0
        return token

    cdef inline void stay(
        self, Frame* frame, const Token* token, const float* scores
    ) noexcept nogil:
        """Take the arcs that stay inside the symbol."""
        cdef int32_t state = token.key[STATE], jump
        cdef Token next = token[0]
        cdef Py_ssize_t i
        for i in range(self.automaton_count):
            prefetch_arcs(&self.walkers[i], token.key[i])
        for jump in range(LOOP, LEAVE):
            if self.arcs[state, jump] > -INFINITY:
                next.key[STATE] = state + jump
                next.score = token.score + self.arcs[state, jump] + scores[self.units[state + jump]]
                if self.survives(frame, &next):
                    add_token(frame, &next)

    cdef Py_ssize_t rank_symbols(
        self, const float* scores, float lowest, int32_t* order
    ) noexcept nogil:
        """Sort the symbols whose first states score at least `lowest`, and count them."""
        cdef Py_ssize_t count = 0, place
        cdef int32_t symbol
        cdef int32_t wanted = self.first_states.shape[0]
        cdef float score
        if self.is_ctc:  # whose units lie in a row, so that vectors count them
            wanted = 0
            for place in range(1, self.last_unit + 1):
                wanted += scores[place] >= lowest
        for symbol in range(self.first_states.shape[0]):
            if count == wanted:
                break
            score = scores[self.first_units[symbol]]
            if score >= lowest:
                place = count
                while place and scores[self.first_units[order[place - 1]]] < score:
                    order[place] = order[place - 1]
                    place -= 1
                order[place] = symbol
                count += 1
        return count

    cdef inline void leave(
        self, Frame* frame, const Token* token, const float* scores, const int32_t* order,
        Py_ssize_t candidates,
    ) noexcept nogil:
        """Start each of the likely symbols."""
        cdef int32_t state = token.key[STATE], before = self.symbols[state], symbol
        cdef float left = token.score + self.arcs[state, LEAVE], language
        cdef Py_ssize_t i
        cdef Token next
        cdef Node* parent
        if left == -INFINITY:
            return
        for i in range(candidates):
            symbol = order[i]
            next.score = left + scores[self.first_units[symbol]]
            if next.score + self.bonus < frame.best - frame.beam:  # n-grams only lower it
                return
            if (
                symbol == before and self.is_ctc and self.units[state]
                or symbol == self.space and (before == symbol or before < 0)
            ):
                continue
            memcpy(next.key, token.key, sizeof(next.key))
            next.key[STATE] = self.first_states[symbol]
            language = self.bonus + self.language_score(next.key, symbol)
            next.score += language
            next.language = token.language + language
            if language > FORBIDDEN and self.survives(frame, &next):
                parent = &frame.lattice.nodes[token.node]
                next.node = add_node(&frame.lattice, Node(
                    (parent.text + symbol + 1) * <uint64_t>0x9E3779B97F4A7C15, parent.length + 1,
                    token.node, NONE, symbol, frame.number, left, token.language,
                ))
                add_token(frame, &next)

    cdef inline bint survives(self, Frame* frame, const Token* token) noexcept nogil:
        """Tell whether it is within the beam, and can still reach the end in the frames left."""
        cdef int32_t needed = self.frames_to_leave[token.key[STATE]]
        if self.is_constrained:
            needed += self.fewest_frames * self.symbols_to_end[token.key[0]]
        return token.score >= frame.best - frame.beam and needed <= frame.frames_left

    cdef inline float language_score(self, int32_t* key, int32_t symbol) noexcept nogil:
        """Move the automata on by a symbol, or with NONE by the end of the line."""
        cdef float total = 0
        cdef Py_ssize_t i
        cdef int64_t arc
        for i in range(self.automaton_count):
            total += self.weights[i] * advance(
                &self.walkers[i], &key[i], END if symbol == NONE else self.tokens_of[i, symbol]
            )
            prefetch_state(&self.walkers[i], key[i])
            if total <= FORBIDDEN:
                return total
        if not self.has_words:
            return total
        if symbol == NONE or self.letters[symbol] < 0:
            return total + self.end_word(key)
        if key[TRIE] == OFF_THE_TRIE:
            return total
        arc = find_arc(&self.trie_starts[0], &self.trie_letters[0], key[TRIE], self.letters[symbol])
        key[TRIE] = arc + 1 if arc >= 0 else OFF_THE_TRIE
        return total - (self.unknown_word_penalty if arc < 0 else 0)

    cdef inline float end_word(self, int32_t* key) noexcept nogil:
        cdef int32_t node = key[TRIE]
        if not node:
            return 0
        cdef int32_t word = UNKNOWN if node == OFF_THE_TRIE else self.trie_tokens[node]
        key[TRIE] = 0
        # The characters have paid for the word itself, so this adds only what its context says.
        cdef float gain = advance(&self.word_walker, &key[WORDS], word)
        gain = self.word_weight * (gain - self.word_walker.weights[word])
        return gain - (self.unknown_word_penalty if word == UNKNOWN and node > 0 else 0)

    cdef void finish(self, Lattice* lattice, Token token, Token* last) noexcept nogil:
        """End the line, and merge the token into `last`."""
        cdef float language = self.language_score(token.key, NONE)
        token.score += self.arcs[token.key[STATE], LEAVE] + language
        token.language += language
        if language > FORBIDDEN and token.score > -INFINITY:
            if last.score == -INFINITY:
                last[0] = token
            else:
                merge(lattice, last, &token)


cdef inline void add_token(Frame* frame, const Token* token) noexcept nogil:
    cdef uint64_t slot = 0
    cdef Py_ssize_t i
    cdef Token* other
    for i in range(KEY):
        slot = (slot + token.key[i]) * <uint64_t>0x9E3779B97F4A7C15
    slot = (slot >> 32) & frame.mask
    while frame.table[slot]:
        other = &frame.tokens[frame.table[slot] - 1]
        if not memcmp(other.key, token.key, sizeof(token.key)):
            merge(&frame.lattice, other, token)
            frame.best = max(frame.best, token.score)
            return
        slot = (slot + 1) & frame.mask
    if frame.count < frame.room:
        frame.tokens[frame.count] = token[0]
        frame.tokens[frame.count].slot = slot
        frame.count += 1
        frame.table[slot] = frame.count
        frame.best = max(frame.best, token.score)


cdef inline void merge(Lattice* lattice, Token* kept, const Token* token) noexcept nogil:
    cdef float gap = token.score - kept.score
    cdef int32_t loser = token.node
    if gap > 0:
        loser = kept.node
        kept.node, kept.score, kept.language = token.node, token.score, token.language
    cdef Node* winner = &lattice.nodes[kept.node]
    if abs(gap) < MAX_MARGIN and winner.text != lattice.nodes[loser].text:
        kept.node = add_node(
            lattice, Node(winner.text, winner.length, kept.node, loser, NONE, 0, abs(gap), 0)
        )


cdef Py_ssize_t prune(
    Frame* frame, Token* active, float beam, Py_ssize_t max_active, float* next_beam
) noexcept nogil:
    """Copy the best tokens to `active`, the very best first, and count them.

    If there are too many, the beam that remains also serves the next frame, as in Kaldi.
    """
    cdef int32_t bins[BINS]
    cdef Py_ssize_t i, count = 0, last_bin = 0
    cdef float width = beam
    if frame.count > max_active:
        for i in range(BINS):
            bins[i] = 0
        for i in range(frame.count):
            bins[
                <Py_ssize_t>(min((frame.best - frame.tokens[i].score) / beam, 1) * (BINS - 1))
            ] += 1
        while last_bin < BINS - 1 and count + bins[last_bin] < max_active:
            count += bins[last_bin]
            last_bin += 1
        width = min((last_bin + 1) * beam / (BINS - 1), beam)
    next_beam[0] = min(width + beam / 8, beam)
    count = 0
    for i in range(frame.count):
        frame.table[frame.tokens[i].slot] = 0
        if frame.tokens[i].score >= frame.best - width:
            active[count] = frame.tokens[i]
            if active[count].score > active[0].score:
                active[0], active[count] = frame.tokens[i], active[0]
            count += 1
    return count


cdef tuple result_of(const Lattice* lattice, Token last):
    nodes = np.empty(lattice.size, NODE)
    cdef unsigned char[::1] raw = nodes.view(np.uint8)
    memcpy(&raw[0], lattice.nodes, lattice.size * sizeof(Node))
    cdef Py_ssize_t length = lattice.nodes[last.node].length
    frames, evidence = np.empty(length + 1, np.int32), np.empty((3, length + 1), np.float32)
    cdef int32_t[::1] path = np.zeros(length + 1, np.int32), first_frames = frames
    cdef float[:, ::1] out = evidence
    cdef int32_t number = last.node
    cdef Py_ssize_t place
    cdef Node node
    cdef float score = last.score, language = last.language  # up to the next symbol
    out[0, :] = MAX_MARGIN
    while number:
        node = lattice.nodes[number]
        if node.symbol != NONE:
            place = node.length - 1
            path[place], first_frames[place] = number, node.frame
            out[2, place] = language - node.language
            out[1, place] = score - node.score - out[2, place]
            score, language = node.score, node.language
        number = node.parent
    find_margins(lattice.nodes, last.node, &path[0], &out[0, 0])
    symbols = [lattice.nodes[path[place]].symbol for place in range(length)]
    return symbols, last.score, frames[:length], evidence[:, :length], nodes
