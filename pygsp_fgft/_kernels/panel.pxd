from libc.stdint cimport int32_t, int64_t, uint8_t


cdef extern from "simd/panel.h" nogil:
    enum:
        PANEL
        GROUP

    ctypedef struct Rotations:
        const int32_t *pairs
        const double *sines
        const uint8_t *disjoint
        int far

    ctypedef struct WidthLoops:
        void rotate(
            double *x, Rotations all, Py_ssize_t start, Py_ssize_t stop, int undo
        ) noexcept nogil
        void multiply(
            double *out, const double *a, Py_ssize_t stride, Py_ssize_t rows,
            Py_ssize_t columns, const double *x,
        ) noexcept nogil
        void add_transposed(
            double *out, const double *a, Py_ssize_t stride, Py_ssize_t rows,
            Py_ssize_t columns, const double *x,
        ) noexcept nogil

    ctypedef struct Loops:
        WidthLoops single
        WidthLoops panel
        void multiply_sparse(
            double *out, const int64_t *starts, const int32_t *columns,
            const double *values, Py_ssize_t rows, const double *x,
        ) noexcept nogil
        void unwind(
            double *y, double *z, const int32_t *pairs, const double *sines,
            const double *cosines, Py_ssize_t count, int transposed, double *slopes,
        ) noexcept nogil


cdef const Loops *current_loops() noexcept nogil
