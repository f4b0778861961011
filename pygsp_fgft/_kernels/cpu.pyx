"""The vector path in use, and whether threads may start."""

from pygsp_fgft._kernels import forks

cdef extern from "simd/cpu.h":
    int HAS_OPENMP
    int best_path()
    int omp_get_max_threads()

PATHS = ("portable", "avx2", "avx512")

cdef int chosen = best_path()


cdef int path() noexcept nogil:
    return chosen


def supported_paths():
    """Return the paths that this processor runs, slowest first."""
    return PATHS[:best_path() + 1]


def current_path():
    """Return the name of the path in use."""
    return PATHS[chosen]


def use_path(name):
    """Switch every kernel to a path, for the whole process."""
    global chosen
    if name not in supported_paths():
        raise ValueError(
            f"The vector path must be one of {supported_paths()} on this "
            f"processor, got {name!r}."
        )
    chosen = PATHS.index(name)


def can_thread():
    """Tell whether kernels may start threads."""
    return HAS_OPENMP and not forks.threads_are_lost


def default_threads():
    """Return the thread count that OMP_NUM_THREADS and the CPU affinity allow."""
    return omp_get_max_threads()
