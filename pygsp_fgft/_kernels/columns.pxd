"""Move signals between the columns of a user's array and the rows of a panel."""

from libc.stdint cimport int32_t

from .panel cimport PANEL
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

cdef struct Order:  # Which row of the columns belongs in which slot of a panel.
    const int32_t *slots  # Of each row.
    const int32_t *rows  # Of each slot.


cdef inline Columns some_of(
    Columns columns, Py_ssize_t first, Py_ssize_t count
) noexcept nogil:
    columns.data += first * columns.column_stride
    columns.count = count
    return columns


cdef inline double value_at(const char *address, bint single) noexcept nogil:
    return (<const float *>address)[0] if single else (<const double *>address)[0]


cdef inline void load(Panel panel, Order order, Columns source) noexcept nogil:
    """Put each row of the columns into its slot of a panel, padded with 0."""
    cdef Py_ssize_t i, k, count = source.count, step = source.column_stride
    cdef Py_ssize_t start = edge(source.n, panel.team.first)
    cdef Py_ssize_t stop = edge(source.n, panel.team.stop)
    cdef bint packed = count == PANEL and not source.single and step == sizeof(double)
    cdef const char *row
    cdef double *to
    if panel.width == 1:
        # Slots share cache lines here, so each thread fills a run of its own.
        for i in range(start, stop):
            row = source.data + order.rows[i] * source.row_stride
            panel.rows[i] = value_at(row, source.single)
    else:
        for i in range(start, stop):
            row = source.data + i * source.row_stride
            to = panel.rows + <Py_ssize_t>order.slots[i] * PANEL
            prefetch(row + ROWS_AHEAD * source.row_stride)
            prefetch(row + ROWS_AHEAD * source.row_stride + (count - 1) * step)
            if packed:
                copy_row(to, <const double *>row, PANEL)
            else:
                for k in range(PANEL):
                    to[k] = value_at(row + k * step, source.single) if k < count else 0
    meet(panel.team)


cdef inline void store(Panel panel, Order order, Columns target) noexcept nogil:
    """The reverse of `load`, into C-ordered columns."""
    cdef Py_ssize_t i, k, count = target.count
    cdef Py_ssize_t start = edge(target.n, panel.team.first)
    cdef Py_ssize_t stop = edge(target.n, panel.team.stop)
    cdef const double *values
    cdef char *row
    if panel.width == 1:
        for i in range(start, stop):
            row = target.data + i * target.row_stride
            if target.single:
                (<float *>row)[0] = <float>panel.rows[order.slots[i]]
            else:
                (<double *>row)[0] = panel.rows[order.slots[i]]
    else:
        for i in range(start, stop):
            row = target.data + i * target.row_stride
            values = panel.rows + <Py_ssize_t>order.slots[i] * PANEL
            prefetch(row + ROWS_AHEAD * target.row_stride)
            prefetch(row + ROWS_AHEAD * target.row_stride + 63)
            if target.single:
                for k in range(count):
                    (<float *>row)[k] = <float>values[k]
            elif count == PANEL:
                copy_row(<double *>row, values, PANEL)
            else:
                for k in range(count):
                    (<double *>row)[k] = values[k]
    meet(panel.team)
