from libc.stdint cimport int16_t, int32_t


cdef extern from "simd/tile.h" nogil:
    enum:
        TILE
        CANDIDATES

    ctypedef struct Entry:
        int32_t column
        float value

    ctypedef struct Member:
        int32_t row
        float diagonal, as_low, as_high

    ctypedef struct Lanes:
        float diagonal[TILE]
        float as_low[TILE]
        float as_high[TILE]

    ctypedef struct Turn:
        float c, s
        int16_t p, q

    ctypedef struct Mixing:
        const Turn *turns
        int32_t count, strip

    ctypedef struct Survey:
        int32_t keys[CANDIDATES][TILE]
        float largest[TILE]
        float energy[TILE]

    ctypedef struct Loops:
        int32_t best_pivot(
            const float *tile, const Lanes *lanes, float cut
        ) noexcept nogil
        void scatter(
            float *strips, const int32_t *strip_of, const Entry *entries,
            Py_ssize_t count, const float *factors,
        ) noexcept nogil
        void mix(float *strips, const Mixing *mixings, Py_ssize_t count) noexcept nogil
        Py_ssize_t sift(
            float *strips, const Member *columns, Py_ssize_t count, const Lanes *lanes,
            float drop, int32_t *kept, int32_t *sizes,
        ) noexcept nogil
        void survey(
            const float *strips, const Member *columns, const int32_t *kept,
            Py_ssize_t count, const Lanes *lanes, float cut, int32_t index_mask,
            Survey *out,
        ) noexcept nogil
        void unload(
            float *strips, const Member *columns, const int32_t *kept,
            Py_ssize_t count, Entry **cursors,
        ) noexcept nogil

    const Loops **loops_of_path
