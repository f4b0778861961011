"""LAPACK's dense eigensolvers, called so that Ctrl-C need not wait for them."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import cython_lapack

from .._input.arrays import Array
from .._runtime.job import Job

_QUICK_ROWS = 500  # Up to here, the work is too short to need its own thread.
# Up to here, memory matters little, and NumPy's divide and conquer is the quickest.
_SMALL_ROWS = 1500


def dense_bytes(n: int, count: int) -> float:
    """Return the memory that `dense_modes` takes for a real matrix."""
    return 8.0 * n * (5 * n if n <= _SMALL_ROWS or count > 0.9 * n else n + count + 40)


def dense_modes(make: Callable[[], Array], count: int, job: Job) -> tuple[Array, Array]:
    """Return the lowest eigenpairs of the symmetric array that `make` builds."""
    dense = make()
    n = len(dense)
    if dense.dtype.kind == "f" and n > _SMALL_ROWS and count <= 0.9 * n:
        found = job.map(lambda array: _dsyevr(array, count), [dense], True)[0]
        if found is not None:
            return found
        dense = make()  # That solver can fail on large clusters of eigenvalues.
    values, vectors = job.map(np.linalg.eigh, [dense], n > _QUICK_ROWS)[0]
    return values[:count], vectors[:, :count]


def _dsyevr(dense: Array, count: int) -> tuple[Array, Array] | None:
    """Overwrite `dense`, to save memory. SciPy's own wrapper holds the GIL."""
    n = len(dense)
    values, vectors = np.empty(n), np.empty((n, count), order="F")
    found, info = np.zeros(1, np.intc), np.zeros(1, np.intc)
    work, integers = np.empty(64 * n), np.empty(10 * n, np.intc)
    arguments = [
        np.array(item, np.intc) if isinstance(item, int) else np.asarray(item)
        for item in (
            *(b"V", b"I", b"L", n, dense, n, 0.0, 0.0, 1, int(count), 0.0, found),
            *(values, vectors, n, np.empty(2 * n, np.intc)),
            *(work, len(work), integers, len(integers), info),
        )
    ]
    _routine("dsyevr")(*(ctypes.c_void_p(array.ctypes.data) for array in arguments))
    return (values[:count], vectors) if info == 0 and found == count else None


def _routine(name: str) -> Any:
    """Return one of the LAPACK routines that SciPy exports to compiled code."""
    capsule, api = cython_lapack.__pyx_capi__[name], ctypes.pythonapi
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    label = signature(("PyCapsule_GetName", api))(capsule)
    return ctypes.CFUNCTYPE(None)(
        pointer(("PyCapsule_GetPointer", api))(capsule, label)
    )
