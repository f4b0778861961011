"""Turn rows of complex values into rows of their parts, and back, in one pass."""

from libc.string cimport memcpy

import numpy as np

ctypedef fused real:
    float
    double


def split(const real[:, ::1] rows, real[:, ::1] out):
    """Write the real, then the imaginary parts of each row of pairs to `out` (OUT)."""
    cdef Py_ssize_t i, k, count = out.shape[1]
    cdef const real *pairs
    cdef real *parts
    with nogil:
        for i in range(rows.shape[0]):
            pairs, parts = &rows[i, 0], &out[2 * i, 0]
            for k in range(count):
                parts[k], parts[count + k] = pairs[2 * k], pairs[2 * k + 1]


def join(real[:, ::1] rows):
    """Turn each row's real parts, then its imaginary parts, into pairs, in place."""
    cdef Py_ssize_t i, k, count = rows.shape[1] // 2
    cdef real[::1] spare = np.empty(2 * count, np.asarray(rows).dtype)
    cdef real *parts = &spare[0]
    cdef real *pairs
    with nogil:
        for i in range(rows.shape[0]):
            pairs = &rows[i, 0]
            memcpy(parts, pairs, 2 * count * sizeof(real))
            for k in range(count):
                pairs[2 * k], pairs[2 * k + 1] = parts[k], parts[count + k]
