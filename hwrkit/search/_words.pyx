"""Find the best strings of letters, given each letter's scores and a language model."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t

from hwrkit.lm.walking cimport END, START, Walker, advance, walker_of


cdef struct Hypothesis:
    double score
    int32_t state  # of the language model
    int32_t letter
    int32_t parent  # its place in the beam of the letter before


@cython.final
cdef class WordSearch:
    """A word's score is the sum of its letters' scores, plus `weight` times its log probability.

    Each method takes float64 (letters, classes), and returns classes (words, letters) and scores.
    """

    cdef object automaton
    cdef Walker walker
    cdef const int32_t[::1] token_of
    cdef int32_t first_state

    def __init__(self, automaton, token_of):
        """Set up the search.

        `automaton` has been checked, and `token_of` gives each class one of its tokens.
        """
        self.automaton = automaton
        self.walker = walker_of(automaton)
        if not 0 <= token_of.min() <= token_of.max() < automaton.starts[1]:
            raise ValueError("a class has no token")
        self.token_of, self.first_state = token_of, self.walker.targets[START]

    def beam(self, const double[:, ::1] scores, double weight, Py_ssize_t width):
        """Run the beam search.

        The best `width` prefixes go on to each next letter. They are never merged, so that the
        n-best list holds different words.
        """
        self.check(scores)
        cdef Py_ssize_t length = scores.shape[0], i, parent, letter, size = 1, grown
        cdef Hypothesis[:, ::1] beams = np.zeros(
            (length + 1, max(width, 1)), np.dtype("f8, i4, i4, i4", align=True)
        )
        cdef Hypothesis next
        beams[0, 0].state = self.first_state
        with nogil:
            for i in range(length):
                grown = 0
                for parent in range(size):
                    for letter in range(scores.shape[1]):
                        next = Hypothesis(
                            beams[i, parent].score + scores[i, letter], beams[i, parent].state,
                            letter, parent
                        )
                        # The language model can only lower it.
                        if grown == beams.shape[1] and next.score <= beams[i + 1, 0].score:
                            continue
                        next.score += weight * advance(
                            &self.walker, &next.state, self.token_of[letter]
                        )
                        if i == length - 1:
                            next.score += weight * advance(&self.walker, &next.state, END)
                        grown = keep_best(&beams[i + 1, 0], grown, beams.shape[1], next)
                size = grown
        words, totals = np.empty((size, length), np.int32), np.empty(size)
        cdef int32_t[:, ::1] letters = words
        for grown in range(size):
            parent, totals[grown] = grown, beams[length, grown].score
            for i in range(length, 0, -1):
                letters[grown, i - 1], parent = beams[i, parent].letter, beams[i, parent].parent
        return words, totals

    def greedy(self, const double[:, ::1] scores, double weight):
        """Choose each letter in turn by the paper's rule, P_sym / max P_sym + weight * P_next."""
        self.check(scores)
        words = np.zeros((1, scores.shape[0]), np.int32)
        cdef int32_t[::1] letters = words[0]
        cdef const double[::1] highest = np.max(scores, axis=1)
        cdef int32_t state = self.first_state, trial
        cdef Py_ssize_t i, letter
        cdef double best, value
        with nogil:
            for i in range(scores.shape[0]):
                best = -INFINITY
                for letter in range(scores.shape[1]):
                    trial = state
                    value = exp(scores[i, letter] - highest[i]) + weight * exp(
                        advance(&self.walker, &trial, self.token_of[letter])
                    )
                    if value > best:
                        best, letters[i] = value, letter
                advance(&self.walker, &state, self.token_of[letters[i]])
        return words, np.zeros(1)

    def listed(self, const double[:, ::1] scores, double weight, const int32_t[:, ::1] words):
        """Every one of `words`, which have as many letters as `scores`."""
        self.check(scores)
        if (
            words.shape[1] != scores.shape[0]
            or not 0 <= np.min(words) <= np.max(words) < scores.shape[1]
        ):
            raise ValueError("the words do not fit the scores")
        result = np.zeros(words.shape[0])
        cdef double[::1] totals = result
        cdef Py_ssize_t word, i
        cdef int32_t state
        with nogil:
            for word in range(words.shape[0]):
                state = self.first_state
                for i in range(words.shape[1]):
                    totals[word] += scores[i, words[word, i]] + weight * advance(
                        &self.walker, &state, self.token_of[words[word, i]]
                    )
                totals[word] += weight * advance(&self.walker, &state, END)
        return np.asarray(words), result

    cdef check(self, const double[:, ::1] scores):
        if scores.shape[1] != self.token_of.shape[0] or not scores.shape[0]:
            raise ValueError("the scores do not fit the classes")


cdef inline Py_ssize_t keep_best(
    Hypothesis* heap, Py_ssize_t size, Py_ssize_t room, Hypothesis new
) noexcept nogil:
    """Add to a heap whose worst is first, and return its size."""
    cdef Py_ssize_t place = size, child
    if size < room:
        while place and heap[(place - 1) // 2].score > new.score:
            heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
        heap[place] = new
        return size + 1
    if new.score > heap[0].score:
        place = 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            child += child + 1 < size and heap[child + 1].score < heap[child].score
            if heap[child].score >= new.score:
                break
            heap[place], place = heap[child], child
        heap[place] = new
    return size
