cdef int path() noexcept nogil
