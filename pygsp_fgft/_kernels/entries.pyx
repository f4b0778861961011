"""The entries of the tiled engine's working matrix, each stored once.

The matrix is symmetric, so of two tiles only one owns, and updates, the entries
between them. Tiles are formed anew in each round. A counting sort then deals the
*runs* that the old tiles left into a *hand* for each new one. The sort is stable,
so a hand is the same however many threads deal.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memset

from .pieces cimport fetch_add
from .tile cimport TILE, Entry

import numpy as np

cdef enum:
    ENTRIES_A_PART = 1 << 24  # Between two looks at Ctrl-C.

cdef struct Ends:  # The seats of an entry's row and column.
    uint32_t row, column


cdef inline Ends owned(uint32_t a, uint32_t b) noexcept nogil:
    """Put first the seat whose tile owns the entry between seats a and b.

    The tiles' parity decides, so that each owns about half of what its rows have.
    """
    cdef uint32_t swap = (a ^ b) & -((((a ^ b) // TILE) ^ (a > b)) & 1)
    return Ends(a ^ swap, b ^ swap)


@cython.final
@cython.auto_pickle(False)
cdef class Entries:
    """Up to `capacity` entries. At first a CSR matrix's, with row i in seat i."""

    def __init__(
        self, const int64_t[::1] starts, const int32_t[::1] columns,
        const double[::1] values, Py_ssize_t most_tiles, Py_ssize_t capacity,
        int n_threads,
    ):
        cdef Py_ssize_t row, i, at = 0, n = starts.shape[0] - 1
        # Pages that are never filled take no memory.
        self.addresses = np.empty(capacity + most_tiles * TILE, np.uint32)
        self.values = np.empty(capacity + most_tiles * TILE, np.float32)
        self.dealt = np.empty(capacity + 1, [("address", "u4"), ("value", "f4")])
        self.run_starts, self.run_sizes = np.zeros((2, most_tiles), np.int64)
        self.hand_starts = np.zeros(most_tiles + 1, np.int64)
        self.inners = np.zeros((most_tiles, TILE * TILE), np.float32)
        self.moves = np.zeros(most_tiles * TILE, np.uint32)
        self.n_parts = max(min(n_threads, 16), capacity // ENTRIES_A_PART)
        self.cursors = np.empty((self.n_parts, most_tiles + 8), np.int64)
        self.n_runs = (n + TILE - 1) // TILE
        with nogil:
            for row in range(n):
                if row % TILE == 0:
                    self.run_starts[row // TILE] = at
                for i in range(starts[row], starts[row + 1]):
                    self.addresses[at] = <uint32_t>columns[i] * TILE + row % TILE
                    self.values[at] = <float>values[i]
                    at += columns[i] > row and at < capacity
                self.run_sizes[row // TILE] = at - self.run_starts[row // TILE]

    def reseat(self, const int32_t[:, ::1] rows, const int32_t[::1] seats):
        """Start to deal to the tiles `rows`, given the seat that each row had."""
        cdef Py_ssize_t tile, lane
        self.n_hands, self.taken = rows.shape[0], 0
        with nogil:
            for tile in range(self.n_hands):
                for lane in range(TILE):
                    if rows[tile, lane] >= 0:
                        self.moves[seats[rows[tile, lane]]] = tile * TILE + lane

    def count_some(self, int _worker):
        """A step of the job that counts the hands and fills `inner`."""
        cdef Py_ssize_t part = fetch_add(&self.taken, 1)
        if part < self.n_parts:
            with nogil:
                self.count_part(part)
        return part + 1 < self.n_parts

    cdef void count_part(self, Py_ssize_t part) noexcept nogil:
        cdef int64_t *counts = &self.cursors[part, 0]
        cdef const uint32_t *moves = &self.moves[0]
        cdef const uint32_t *addresses = &self.addresses[0]
        cdef const float *values = &self.values[0]
        cdef float *inners = &self.inners[0, 0]
        cdef float[1] elsewhere
        cdef (float *)[2] targets  # An index, since a branch would be mispredicted.
        cdef Py_ssize_t run, i, start
        cdef uint32_t a, b
        memset(counts, 0, self.n_hands * sizeof(int64_t))
        targets[0] = elsewhere
        for run in range(
            part * self.n_runs // self.n_parts, (part + 1) * self.n_runs // self.n_parts
        ):
            start = self.run_starts[run]
            for i in range(start, start + self.run_sizes[run]):
                a = moves[run * TILE + addresses[i] % TILE]
                b = moves[addresses[i] // TILE]
                counts[owned(a, b).row // TILE] += 1
                targets[1] = inners + <size_t>a * TILE + b % TILE
                targets[(a ^ b) < TILE][0] = values[i]

    def make_hands(self):
        """Turn the counts into places, after which `deal_some` can run."""
        cdef Py_ssize_t tile, part
        cdef int64_t count, total = 0
        for tile in range(self.n_hands):
            for part in range(self.n_parts):
                count = self.cursors[part, tile]
                self.cursors[part, tile] = total
                total += count
            self.hand_starts[tile + 1] = total
        self.taken = 0

    cdef bint deal_some(self) noexcept nogil:
        """Deal a part of the runs, and tell whether there was one left."""
        cdef Py_ssize_t part = fetch_add(&self.taken, 1)
        if part < self.n_parts:
            self.deal_part(part)
        return part < self.n_parts

    cdef void deal_part(self, Py_ssize_t part) noexcept nogil:
        cdef int64_t *cursors = &self.cursors[part, 0]
        cdef const uint32_t *moves = &self.moves[0]
        cdef const uint32_t *addresses = &self.addresses[0]
        cdef const float *values = &self.values[0]
        cdef Entry *dealt = &self.dealt[0]
        cdef Py_ssize_t run, i, start, at
        cdef Ends ends
        for run in range(
            part * self.n_runs // self.n_parts, (part + 1) * self.n_runs // self.n_parts
        ):
            start = self.run_starts[run]
            for i in range(start, start + self.run_sizes[run]):
                ends = owned(
                    moves[run * TILE + addresses[i] % TILE], moves[addresses[i] // TILE]
                )
                at = cursors[ends.row // TILE]
                cursors[ends.row // TILE] = at + 1
                dealt[at] = Entry(ends.column * TILE + ends.row % TILE, values[i])

    cdef float *inner(self, Py_ssize_t tile) noexcept nogil:
        """The entries among a tile's rows. The engine zeroes them after each round."""
        return &self.inners[tile, 0]

    cdef const Entry *hand(self, Py_ssize_t tile) noexcept nogil:
        return &self.dealt[self.hand_starts[tile]]

    cdef Py_ssize_t hand_size(self, Py_ssize_t tile) noexcept nogil:
        return self.hand_starts[tile + 1] - self.hand_starts[tile]

    def start_runs(self):
        """Forget the runs, which are all dealt, and return their count of entries."""
        self.n_runs, self.reserved = self.n_hands, 0
        return self.hand_starts[self.n_hands]

    cdef Py_ssize_t reserve(self, Py_ssize_t tile, Py_ssize_t count) noexcept nogil:
        """Return where a tile may write its run, and TILE entries of no meaning."""
        self.run_starts[tile] = fetch_add(&self.reserved, count + TILE)
        self.run_sizes[tile] = count
        return self.run_starts[tile]

    cdef Py_ssize_t size(self) noexcept nogil:
        """The entries in the runs, once every tile has written its own."""
        return self.reserved - TILE * self.n_runs
