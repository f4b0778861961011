"""A complex Hermitian matrix as a real symmetric one of twice the size.

Entry i of a vector becomes rows 2i and 2i + 1: its real and imaginary part. The real
matrix has each eigenvalue twice, and any real function of the two agrees.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from .._input.arrays import Array


def real_matrix(matrix: Any) -> Any:
    """Return the real form of a CSR matrix, or the matrix itself if it is real."""
    if matrix.dtype.kind != "c":
        return matrix
    out = sparse.kron(matrix.real, np.eye(2), "csr")
    out = sparse.csr_matrix(out + sparse.kron(matrix.imag, [[0, -1], [1, 0]], "csr"))
    out.eliminate_zeros()
    return out


def real_rows(x: Array) -> Array:
    """Return the real form of complex or real vectors."""
    out = np.empty((2 * len(x), *x.shape[1:]))
    out[0::2], out[1::2] = x.real, x.imag
    return out


def complex_rows(x: Array) -> Array:
    """Undo `real_rows`."""
    out = np.empty((len(x) // 2, *x.shape[1:]), np.complex128)
    out.real, out.imag = x[0::2], x[1::2]
    return out
