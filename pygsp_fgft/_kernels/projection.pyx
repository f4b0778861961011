"""Chosen rows and columns of ``U.T @ A @ U``, for a product of rotations U."""

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from .panel cimport PANEL, Loops, current_loops
from .stages cimport Panel, Stages
from .team cimport Team, alone

import numpy as np


cdef class Projection:
    """Column r sums the unit vectors of those `slots` whose entry in `ranks` is r."""

    cdef const int64_t[::1] starts, slots, ranks
    cdef const int32_t[::1] columns
    cdef const double[::1] values
    cdef Stages stages
    cdef double[:, :, ::1] panels  # Two for each thread.
    cdef Py_ssize_t n, lead

    def __init__(
        self, starts, columns, values, Stages stages not None, slots, ranks,
        int n_threads,
    ):
        self.starts, self.columns, self.values = starts, columns, values
        self.stages, self.slots, self.ranks = stages, slots, ranks
        self.n = len(starts) - 1
        panels = np.empty((n_threads, 2, (self.n + 1) * PANEL))
        self.lead = -panels.ctypes.data % 64 // 8  # Puts each row in one cache line.
        self.panels = panels

    def fill(self, Py_ssize_t first, double[:, :] out):
        """Fill `out` (OUT), a row for each slot, with the columns from `first` on."""
        cdef Py_ssize_t thread, panel, n_panels = (out.shape[1] + PANEL - 1) // PANEL
        cdef int n_threads = self.panels.shape[0]
        for thread in prange(n_threads, nogil=True, num_threads=n_threads):
            panel = thread
            while panel < n_panels:
                self.fill_panel(thread, first, panel * PANEL, out)
                panel = panel + n_threads

    cdef void fill_panel(
        self, Py_ssize_t thread, Py_ssize_t first, Py_ssize_t offset, double[:, :] out
    ) noexcept nogil:
        cdef const Loops *loops = current_loops()
        cdef double *x = &self.panels[thread, 0, self.lead]
        cdef double *y = &self.panels[thread, 1, self.lead]
        cdef Py_ssize_t i, k
        cdef Team team = alone()
        memset(x, 0, self.n * PANEL * sizeof(double))
        for i in range(self.slots.shape[0]):
            k = self.ranks[i] - first - offset
            if 0 <= k < PANEL:
                x[self.slots[i] * PANEL + k] = 1
        self.stages.rotate(Panel(x, PANEL, &loops.panel, &team), True)
        if self.values.shape[0]:
            loops.multiply_sparse(
                y, &self.starts[0], &self.columns[0], &self.values[0], self.n, x
            )
        else:
            memset(y, 0, self.n * PANEL * sizeof(double))
        self.stages.rotate(Panel(y, PANEL, &loops.panel, &team), False)
        for i in range(self.slots.shape[0]):
            for k in range(min(PANEL, out.shape[1] - offset)):
                out[i, offset + k] = y[self.slots[i] * PANEL + k]
