"""Order rotations for speed, and find what any given order allows.

Rotations that share no row commute, which two things use. Four in a row that are
disjoint are applied together. And a phase, a run within the lower half of the slots
and then a run within the upper half, is applied by two threads at once.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from .team cimport edge

import numpy as np

cdef enum:
    LOWER, UPPER, ACROSS
    QUAD = 4
    LAG = 3  # Quads from a rotation to the next in its row, to hide its latency.
    LEAST_RUN = 256  # A shorter run does not repay the threads' two meetings.


cdef inline int side_of(int32_t p, int32_t q, Py_ssize_t middle) noexcept nogil:
    return ACROSS if (p < middle) != (q < middle) else LOWER if p < middle else UPPER


@cython.final
cdef class Scheduler:
    """Reorders up to `length` rotations at a time, keeping their product."""

    cdef uint8_t[::1] crossed, sides, filled
    cdef int64_t[::1] ready  # Of each row: the first quad that may use it.
    cdef int64_t[::1] onward  # Of each quad: itself, or a later one if it is full.
    cdef int64_t[:, ::1] quads
    cdef Py_ssize_t n

    def __init__(self, Py_ssize_t n, Py_ssize_t length):
        self.n = n
        self.crossed, self.sides = np.empty(n, np.uint8), np.empty(length, np.uint8)
        self.ready = np.empty(n, np.int64)
        self.filled = np.zeros(LAG * length + 2, np.uint8)
        self.onward = np.arange(LAG * length + 2, dtype=np.int64)
        self.quads = np.empty((LAG * length + 2, QUAD), np.int64)

    def order(self, const int32_t[:, ::1] pairs):
        """Return a phase, then the rotations that cross the middle or follow one.

        Where those are the majority, there is no phase.
        """
        cdef int64_t[::1] order = np.empty(pairs.shape[0], np.int64)
        cdef Py_ssize_t done = 0
        cdef int side
        with nogil:
            self.divide(pairs)
            for side in range(ACROSS + 1):
                done += self.interleave(pairs, side, order[done:])
        return order.base

    cdef void divide(self, const int32_t[:, ::1] pairs) noexcept nogil:
        cdef Py_ssize_t j, across = 0, middle = edge(self.n, 1)
        cdef int32_t p, q
        cdef int side
        memset(&self.crossed[0], 0, self.n)
        for j in range(pairs.shape[0]):
            p, q = pairs[j, 0], pairs[j, 1]
            side = side_of(p, q, middle)
            self.sides[j] = side = ACROSS if self.crossed[p] | self.crossed[q] else side
            self.crossed[p] = self.crossed[q] = side == ACROSS
            across += side == ACROSS
        if 2 * across > pairs.shape[0]:
            memset(&self.sides[0], ACROSS, pairs.shape[0])

    cdef Py_ssize_t interleave(
        self, const int32_t[:, ::1] pairs, int side, int64_t[::1] order
    ) noexcept nogil:
        """Put each rotation of one side in the first quad that it may join."""
        cdef Py_ssize_t j, quad, last = 0, count = 0
        memset(&self.ready[0], 0, self.n * sizeof(int64_t))
        for j in range(pairs.shape[0]):
            if self.sides[j] != side:
                continue
            quad = max(self.ready[pairs[j, 0]], self.ready[pairs[j, 1]])
            while self.onward[quad] != quad:
                self.onward[quad] = self.onward[self.onward[quad]]
                quad = self.onward[quad]
            self.ready[pairs[j, 0]] = self.ready[pairs[j, 1]] = quad + LAG
            self.quads[quad, self.filled[quad]] = j
            self.filled[quad] += 1
            self.onward[quad] += self.filled[quad] == QUAD
            last = max(last, quad)
        for quad in range(last + 1):
            for j in range(self.filled[quad]):
                order[count + j] = self.quads[quad, j]
            count += self.filled[quad]
            self.filled[quad], self.onward[quad] = 0, quad
        return count
