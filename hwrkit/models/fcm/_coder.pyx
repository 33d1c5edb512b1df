"""Measure how well each class's counts compress an image."""

import numpy as np

from hwrkit.kernels.arrays import aligned_zeros

cimport cython
from cython.parallel cimport prange, threadid
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from hwrkit.models.fcm._contexts cimport ContextReader, home_slot, scramble
from hwrkit.kernels.simd cimport LANES, load, prefetch, splat, vec


cdef enum:
    HOT_SLOTS = 65536
    BUCKET = 8  # slots, which fill a cache line
    GROUP = 8  # images
    MAX_BLOCK_CLASSES = 16  # whose gains fill one
    SPARE_BLOCKS = 2  # room to read MAX_BLOCK_CLASSES gains from the last block


cdef struct Lookup:
    # One image on its way through the tables, without its blank pixels.
    Py_ssize_t count
    Py_ssize_t misses
    uint64_t* hashes
    uint32_t* blocks
    uint32_t* missed  # the pixels that are still to be found
    uint8_t* symbols


@cython.final
cdef class Coder:
    """One hash probe for each pixel serves all classes.

    gain    log P(symbol | context, class) + log(levels), which is 0 where a class never saw the
            context. A score is the sum of the gains, less pixels * log(levels).
    block   the gains of `width` neighbouring classes, (levels, width). A row of counts becomes
            a run of blocks, without those that are all 0. Block 0 serves unseen contexts.
    slot    a word of the hash table: a row's first block in the low bits, and above them a tag:
            the rest of the context's hash, which stands in for the context.
    hot     a table small enough to stay in cache, tried first. Each of its slots keeps the most
            used of the contexts that hash to it.
    """

    cdef ContextReader reader
    cdef Py_ssize_t classes, width
    cdef uint64_t block_mask, blank_block
    cdef int block_bits
    cdef uint64_t[:, ::1] buckets
    cdef uint64_t[::1] hot_slots
    cdef float[:, :, ::1] gains
    cdef int32_t[::1] block_places  # 2 * first class, plus 1 if the row goes on

    def __init__(self, ContextReader reader not None, table, Py_ssize_t classes, double alpha):
        """Set up the coder. `table` is a SharedRows whose indices have been checked."""
        self.reader, self.classes = reader, classes
        self.width = 4 if classes <= 4 else 8 if classes <= 8 else MAX_BLOCK_CLASSES
        self.index_contexts(table, self.fill_blocks(table, alpha))
        self.blank_block = self.find_block(scramble(0))

    cdef fill_blocks(self, table, double alpha):
        cdef const int64_t[::1] starts = table.row_starts
        cdef const int32_t[::1] classes = table.classes.astype(np.int32)
        cdef Py_ssize_t levels = self.reader.levels, row, entry, symbol, block = 0
        cdef double total
        opens = np.diff(np.asarray(classes) // self.width, prepend=np.int32(-1)) != 0
        opens[table.row_starts[:starts.shape[0] - 1]] = True
        cdef const uint8_t[::1] opens_block = opens.view(np.uint8)
        cdef const float[:, ::1] counts = table.counts.astype(np.float32)
        cdef uint32_t[::1] first_blocks = np.empty(starts.shape[0] - 1, np.uint32)
        self.gains = aligned_zeros(
            (1 + opens.sum() + SPARE_BLOCKS, levels, self.width), np.float32
        )
        self.block_places = np.zeros(self.gains.shape[0], np.int32)
        for row in range(first_blocks.shape[0]):
            first_blocks[row] = block + 1
            for entry in range(starts[row], starts[row + 1]):
                if opens_block[entry]:
                    self.block_places[block] += entry > starts[row]
                    block += 1
                    self.block_places[block] = 2 * (classes[entry] - classes[entry] % self.width)
                total = 0
                for symbol in range(levels):
                    total += counts[entry, symbol]
                for symbol in range(levels):
                    self.gains[block, symbol, classes[entry] % self.width] = log(
                        (counts[entry, symbol] + alpha) / (total / levels + alpha)
                    )
        return first_blocks

    cdef index_contexts(self, table, const uint32_t[::1] first_blocks):
        cdef const uint64_t[::1] contexts = table.contexts
        cdef const uint32_t[::1] rows = table.context_rows
        cdef Py_ssize_t i, count = contexts.shape[0]
        cdef const float[::1] row_uses = np.add.reduceat(
            table.counts.sum(axis=1, dtype=np.float32), table.row_starts[:first_blocks.shape[0]]
        )
        cdef float[::1] hot_uses = np.zeros(HOT_SLOTS, np.float32)
        cdef size_t slot, bucket, buckets = count * 3 // 2 // BUCKET + 1
        cdef uint8_t[::1] filled = np.zeros(buckets, np.uint8)
        cdef uint64_t scrambled, word
        self.block_bits = int(self.gains.shape[0]).bit_length()
        self.block_mask = (<uint64_t>1 << self.block_bits) - 1
        self.buckets = aligned_zeros((buckets, BUCKET), np.uint64)
        self.hot_slots = np.zeros(HOT_SLOTS, np.uint64)
        for i in range(count):
            if i + 16 < count:
                prefetch(&self.buckets[home_slot(scramble(contexts[i + 16]), buckets), 0])
            scrambled = scramble(contexts[i])
            word = tag(scrambled, self.block_bits) | first_blocks[rows[i]]
            bucket = home_slot(scrambled, buckets)
            while filled[bucket] == BUCKET:
                bucket = (bucket + 1) % buckets
            self.buckets[bucket, filled[bucket]] = word
            filled[bucket] += 1
            slot = home_slot(scrambled, HOT_SLOTS)
            if row_uses[rows[i]] > hot_uses[slot]:
                hot_uses[slot] = row_uses[rows[i]]
                self.hot_slots[slot] = word

    @property
    def nbytes(self):
        index = self.buckets.nbytes + self.hot_slots.nbytes
        return index + self.gains.nbytes + self.block_places.nbytes

    def score(self, const uint8_t[:, ::1] rows, int threads):
        """Return the natural-log probability of each stacked image, (images, classes)."""
        self.reader.check(rows)
        cdef Py_ssize_t size = self.reader.size, images = rows.shape[0] // size, i
        cdef Py_ssize_t padded_classes = (self.classes + self.width - 1) // self.width * self.width
        cdef double[:, ::1] totals = np.zeros((images, padded_classes))
        cdef uint64_t[:, ::1] scratch = np.empty(
            (threads, GROUP * 3 * size * size + self.reader.scratch_words), np.uint64
        )
        for i in prange(0, images, GROUP, nogil=True, num_threads=threads, schedule="guided"):
            self.score_group(
                &rows[i * size, 0],
                min(GROUP, images - i),
                &scratch[threadid(), 0],
                &totals[i, 0],
                padded_classes,
            )
        return np.asarray(totals)[:, :self.classes] - size * size * log(self.reader.levels)

    cdef void score_group(
        self, const uint8_t* images, int count, uint64_t* scratch, double* totals, Py_ssize_t stride
    ) noexcept nogil:
        # The time goes into waiting for memory. So each pass prefetches for the next one, and
        # the loads arrive while the other images have their turn.
        cdef Py_ssize_t pixels = self.reader.size * self.reader.size, i
        cdef Lookup lookups[GROUP]
        cdef uint64_t* own
        for i in range(count):
            own = scratch + self.reader.scratch_words + 3 * pixels * i
            lookups[i].hashes = own
            lookups[i].blocks = <uint32_t*>(own + pixels)
            lookups[i].missed = lookups[i].blocks + pixels
            lookups[i].symbols = <uint8_t*>(own + 2 * pixels)
            self.hash_contexts(images + i * pixels, scratch, &lookups[i])
        for i in range(count):
            self.try_hot_table(&lookups[i])
        for i in range(count):
            self.try_home_buckets(&lookups[i])
        for i in range(count):
            self.finish_probes(&lookups[i])
        for i in range(count):
            self.add_row(self.blank_block, 0, pixels - lookups[i].count, totals + i * stride)
            self.add_gains(&lookups[i], totals + i * stride)

    cdef inline void hash_contexts(
        self, const uint8_t* image, uint64_t* scratch, Lookup* lookup
    ) noexcept nogil:
        cdef const uint64_t* keys = self.reader.read(image, scratch)
        cdef const uint64_t* hot_slots = &self.hot_slots[0]
        cdef uint64_t* hashes = lookup.hashes
        cdef uint8_t* symbols = lookup.symbols
        cdef Py_ssize_t i, count = 0
        cdef uint64_t key, symbol
        # Paper amid paper is much of an image. It is counted, and added once.
        for i in range(self.reader.size * self.reader.size):
            key, symbol = keys[i], image[i]
            hashes[count], symbols[count] = key, symbol
            count += (key | symbol) != 0
        for i in range(count):
            hashes[i] = scramble(hashes[i])
            prefetch(hot_slots + home_slot(hashes[i], HOT_SLOTS))
        lookup.count = count

    cdef inline void try_hot_table(self, Lookup* lookup) noexcept nogil:
        cdef const uint64_t* hot_slots = &self.hot_slots[0]
        cdef uint64_t word, mask = self.block_mask
        cdef Py_ssize_t i, misses = 0
        cdef int bits = self.block_bits
        for i in range(lookup.count):
            word = hot_slots[home_slot(lookup.hashes[i], HOT_SLOTS)]
            lookup.blocks[i] = word & mask
            lookup.missed[misses] = i
            misses += (word ^ tag(lookup.hashes[i], bits)) > mask
        for i in range(misses):
            word = lookup.hashes[lookup.missed[i]]
            prefetch(&self.buckets[home_slot(word, self.buckets.shape[0]), 0])
        lookup.misses = misses

    cdef inline void try_home_buckets(self, Lookup* lookup) noexcept nogil:
        cdef const uint64_t* buckets = &self.buckets[0, 0]
        cdef const uint64_t* bucket
        cdef uint64_t block, mask = self.block_mask
        cdef Py_ssize_t i, pixel, misses = 0, count = self.buckets.shape[0]
        cdef int bits = self.block_bits
        cdef bint goes_on
        for i in range(lookup.misses):
            pixel = lookup.missed[i]
            bucket = buckets + BUCKET * home_slot(lookup.hashes[pixel], count)
            block = nearest(bucket, tag(lookup.hashes[pixel], bits))
            goes_on = (block > mask) & (bucket[BUCKET - 1] != 0)
            lookup.blocks[pixel], lookup.missed[misses] = block * (block <= mask), pixel
            misses += goes_on
            prefetch(bucket + BUCKET * goes_on)
        lookup.misses = misses

    cdef inline void finish_probes(self, Lookup* lookup) noexcept nogil:
        cdef Py_ssize_t i, pixel
        for i in range(lookup.misses):
            pixel = lookup.missed[i]
            lookup.blocks[pixel] = self.find_block(lookup.hashes[pixel])
        for i in range(lookup.count):
            prefetch(&self.gains[lookup.blocks[i], lookup.symbols[i], 0])

    cdef inline void add_gains(self, const Lookup* lookup, double* totals) noexcept nogil:
        cdef vec sums[MAX_BLOCK_CLASSES]
        cdef const float* gains
        cdef Py_ssize_t i, c
        if self.classes > self.width:
            for i in range(lookup.count):
                self.add_row(lookup.blocks[i], lookup.symbols[i], 1, totals)
            return
        # A fixed width keeps the sums in registers. What it reads past a block is dropped.
        for c in range(MAX_BLOCK_CLASSES // LANES):
            sums[c] = splat(0)
        for i in range(lookup.count):
            gains = &self.gains[lookup.blocks[i], lookup.symbols[i], 0]
            for c in range(MAX_BLOCK_CLASSES // LANES):
                sums[c] += load(gains + c * LANES)
        for c in range(self.width):
            totals[c] += (<float*>sums)[c]

    cdef inline uint64_t find_block(self, uint64_t scrambled) noexcept nogil:
        cdef size_t buckets = self.buckets.shape[0], bucket = home_slot(scrambled, buckets)
        cdef uint64_t block
        while True:
            block = nearest(&self.buckets[bucket, 0], tag(scrambled, self.block_bits))
            if (block <= self.block_mask) | (self.buckets[bucket, BUCKET - 1] == 0):
                return block * (block <= self.block_mask)
            bucket = bucket + 1 if bucket + 1 < buckets else 0

    cdef inline void add_row(
        self, uint64_t block, int symbol, double times, double* totals
    ) noexcept nogil:
        cdef int32_t place = 1
        while place & 1:
            place = self.block_places[block]
            add_block(&self.gains[block, symbol, 0], self.width, times, totals + (place >> 1))
            block += 1


cdef inline uint64_t tag(uint64_t scrambled, int block_bits) noexcept nogil:
    # Never 0, which marks a free slot.
    return (2 * scrambled + 1) << block_bits


cdef inline uint64_t nearest(const uint64_t* bucket, uint64_t wanted) noexcept nogil:
    # Only the slot with this tag XORs to a small number, its block, so no branch has to find it.
    cdef uint64_t block = wanted
    cdef int i
    for i in range(BUCKET):
        block = min(block, bucket[i] ^ wanted)
    return block


cdef inline void add_block(
    const float* gains, Py_ssize_t width, double times, double* totals
) noexcept nogil:
    cdef Py_ssize_t four, i
    for four in range(width // 4):
        for i in range(4):
            totals[4 * four + i] += times * gains[4 * four + i]
