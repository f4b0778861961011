cdef extern from "simd/team.h" nogil:
    ctypedef struct Team:
        int first, stop
        double waited

    double now()
    Team alone()
    Team join(unsigned *arrivals)
    void meet(Team *team)


cdef inline Py_ssize_t edge(Py_ssize_t size, int half) noexcept nogil:
    """Where half 0 or 1 of `size` items starts, on a cache line. Half 2 is the end."""
    return size if half == 2 else size // 16 * 8 * half
