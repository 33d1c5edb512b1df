"""Count (context, symbol) pairs in one hash table for each class."""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from hwrkit.models.fcm._contexts cimport ContextReader, home_slot, scramble
from hwrkit.kernels.simd cimport prefetch

cdef enum:
    # A slot is these words, and then one count for each symbol.
    KEY = 0
    IN_USE = 1
    COUNTS = 2


cdef struct Table:
    uint64_t* words
    size_t slots
    size_t used
    size_t slot_words


cdef class ContextCounter:
    """Threads take whole classes, so they share no table and need no locks."""

    cdef ContextReader reader
    cdef Table* tables
    cdef Py_ssize_t classes

    def __cinit__(self, ContextReader reader not None, Py_ssize_t classes):
        self.tables = <Table*>calloc(classes, sizeof(Table))
        if not self.tables:
            raise MemoryError()
        self.reader, self.classes = reader, classes
        for c in range(classes):
            self.tables[c].slot_words = COUNTS + reader.levels

    def __dealloc__(self):
        for c in range(self.classes):
            free(self.tables[c].words)
        free(self.tables)

    def add(self, const uint8_t[:, ::1] rows, const int32_t[::1] classes, int threads):
        """Count the stacked images in `rows`, each under its class."""
        cdef Py_ssize_t size = self.reader.size, c, i
        self.reader.check(rows)
        labels = np.asarray(classes)
        if len(labels) * size != rows.shape[0] or ((labels < 0) | (labels >= self.classes)).any():
            raise ValueError("the classes do not match the images")
        cdef uint64_t[:, ::1] scratch = np.empty((threads, self.reader.scratch_words), np.uint64)
        cdef int failures = 0
        for c in prange(self.classes, nogil=True, num_threads=threads, schedule="dynamic"):
            for i in range(classes.shape[0]):
                if classes[i] == c:
                    failures += self.add_image(
                        &self.tables[c], &rows[i * size, 0], &scratch[threadid(), 0]
                    )
        if failures:
            raise MemoryError()

    def entries(self):
        """Return contexts, classes and counts (entries, levels), in no set order."""
        cdef Py_ssize_t levels = self.reader.levels, c, entry = 0
        cdef size_t slot
        cdef const uint64_t* words
        sizes = [self.tables[c].used for c in range(self.classes)]
        cdef uint64_t[::1] contexts = np.empty(sum(sizes), np.uint64)
        cdef int64_t[:, ::1] counts = np.empty((sum(sizes), levels), np.int64)
        for c in range(self.classes):
            for slot in range(self.tables[c].slots):
                words = self.tables[c].words + slot * self.tables[c].slot_words
                if words[IN_USE]:
                    contexts[entry] = words[KEY]
                    memcpy(&counts[entry, 0], words + COUNTS, levels * sizeof(uint64_t))
                    entry += 1
        classes = np.repeat(np.arange(self.classes, dtype=np.int32), sizes)
        return np.asarray(contexts), classes, np.asarray(counts)

    cdef int add_image(self, Table* table, const uint8_t* image, uint64_t* scratch) noexcept nogil:
        cdef Py_ssize_t pixels = self.reader.size * self.reader.size, i
        cdef uint64_t* slot
        if make_room(table, pixels):
            return 1
        cdef const uint64_t* keys = self.reader.read(image, scratch)
        for i in range(pixels):
            prefetch(table.words + home_slot(scramble(keys[i]), table.slots) * table.slot_words)
        for i in range(pixels):
            slot = find_slot(table, keys[i])
            table.used += not slot[IN_USE]
            slot[KEY] = keys[i]
            slot[IN_USE] = 1
            slot[COUNTS + image[i]] += 1
        return 0


cdef inline uint64_t* find_slot(const Table* table, uint64_t key) noexcept nogil:
    cdef size_t slot = home_slot(scramble(key), table.slots)
    cdef uint64_t* words
    while True:
        words = table.words + slot * table.slot_words
        if not words[IN_USE] or words[KEY] == key:
            return words
        slot = slot + 1 if slot + 1 < table.slots else 0


cdef int make_room(Table* table, size_t more) noexcept nogil:
    # Keeps the table under two thirds full. Returns 1 if memory runs out.
    cdef size_t needed = table.used + more, slot
    cdef const uint64_t* words
    if 3 * needed <= 2 * table.slots:
        return 0
    cdef Table larger = table[0]
    larger.slots = 3 * needed
    larger.words = <uint64_t*>calloc(larger.slots * table.slot_words, sizeof(uint64_t))
    if not larger.words:
        return 1
    for slot in range(table.slots):
        words = table.words + slot * table.slot_words
        if words[IN_USE]:
            memcpy(find_slot(&larger, words[KEY]), words, table.slot_words * sizeof(uint64_t))
    free(table.words)
    table[0] = larger
    return 0
