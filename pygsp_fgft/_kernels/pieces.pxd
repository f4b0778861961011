"""The pieces of a job, which threads take in turn. See _runtime/crew.py."""

cdef extern from * nogil:
    """
    #define fetch_add(counter, amount) \\
        __atomic_fetch_add(counter, amount, __ATOMIC_RELAXED)
    """
    Py_ssize_t fetch_add(Py_ssize_t *counter, Py_ssize_t amount)
