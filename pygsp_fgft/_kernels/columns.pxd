"""Move signals between the columns of a user's array and the rows of a panel."""

from libc.stdint cimport int32_t

from .stages cimport Panel, copy_row
from .team cimport edge, meet


cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *address) noexcept nogil

cdef enum:
    ROWS_AHEAD = 16  # Rows of a wide array are too far apart for the CPU to prefetch.

cdef struct Columns:  # A strided matrix of float32 or float64.
    char *data
    Py_ssize_t n, count
    Py_ssize_t row_stride, column_stride
    bint single


cdef inline Columns some_of(
    Columns columns, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    columns.data += first * columns.column_stride
    columns.count = count
    return columns


cdef inline void load(Panel panel, const int32_t *slots, Columns source) noexcept nogil:
    """Put row i of the columns into row slots[i] of a panel, padded with 0."""
    cdef Py_ssize_t i, k, start = edge(source.n, panel.team.first)
    cdef Py_ssize_t count = source.count, step = source.column_stride
    cdef const char *row = source.data + start * source.row_stride
    cdef int width = panel.width
    cdef bint packed = count == width and not source.single and (
        width == 1 or step == sizeof(double)
    )
    cdef double *to
    for i in range(start, edge(source.n, panel.team.stop)):
        to = panel.rows + <Py_ssize_t>slots[i] * width
        if width > 1:
            prefetch(row + ROWS_AHEAD * source.row_stride)
            prefetch(row + ROWS_AHEAD * source.row_stride + (count - 1) * step)
        if packed:
            copy_row(to, <const double *>row, width)
        else:
            for k in range(width):
                to[k] = (
                    0 if k >= count
                    else (<const float *>(row + k * step))[0] if source.single
                    else (<const double *>(row + k * step))[0]
                )
        row += source.row_stride
    meet(panel.team)


cdef inline void store(
    Panel panel, const int32_t *slots, Columns target
) noexcept nogil:
    """The reverse of `load`, into C-ordered columns."""
    cdef Py_ssize_t i, k, start = edge(target.n, panel.team.first), count = target.count
    cdef char *row = target.data + start * target.row_stride
    cdef int width = panel.width
    cdef const double *values
    for i in range(start, edge(target.n, panel.team.stop)):
        values = panel.rows + <Py_ssize_t>slots[i] * width
        if width > 1:
            prefetch(row + ROWS_AHEAD * target.row_stride)
            prefetch(row + ROWS_AHEAD * target.row_stride + 63)
        if target.single:
            for k in range(count):
                (<float *>row)[k] = <float>values[k]
        elif count == width:
            copy_row(<double *>row, values, width)
        else:
            for k in range(count):
                (<double *>row)[k] = values[k]
        row += target.row_stride
    meet(panel.team)
