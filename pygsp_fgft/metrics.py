"""The measures of Le Magoarou, Gribonval and Tremblay, for any approximate basis.

A basis is a square matrix with a mode in each column, by ascending eigenvalue: an
array, a sparse matrix, ``G.U`` or an :class:`~pygsp_fgft.ApproxBasis`. It is read a
block of columns at a time, so that no n x n array is built. These are exact values,
at the cost of n transforms; ``basis.error`` is a free estimate of :func:`err_d`.
For a complex basis, read ``.conj().T`` for ``.T``, and phase for sign.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from ._basis.basis import ApproxBasis
from ._input.arrays import Array

__all__ = ["e_alpha", "err_c", "err_d", "err_s", "filter_matrix_error", "rcg", "snr"]

# Values in a block of columns: wide enough for BLAS, and 16 MB whatever n is.
_BLOCK_VALUES = 2**21
_REAL, _ANY = "biuf", "biufc"  # Kinds of NumPy types.


def rcg(U_hat: Any) -> float:
    """Return the relative complexity gain: n squared over a transform's cost.

    Parameters
    ----------
    U_hat : ApproxBasis, matrix, or list of matrices
        A basis, or the factors whose product it is. Each non-zero entry costs one
        multiplication. The exact basis is taken to have no zeros.

    Examples
    --------
    >>> import numpy as np
    >>> from pygsp_fgft import metrics
    >>> metrics.rcg([np.eye(8), np.eye(8)])
    4.0
    """
    if isinstance(U_hat, ApproxBasis):
        return U_hat.rcg
    is_list = isinstance(U_hat, list | tuple) and all(np.ndim(S) == 2 for S in U_hat)
    factors = [_Basis("U_hat", S) for S in (U_hat if is_list else [U_hat])]
    if not factors:
        raise ValueError("The list of factors is empty.")
    n = _common_size(*factors)
    count = sum(factor.multiplications() for factor in factors)
    return n**2 / count if count else math.inf


def err_c(U: Any, U_hat: Any) -> float:
    """Return the relative Frobenius distance between two bases, signs aligned.

    Each column of `U_hat` takes the sign that brings it nearest to that of `U`.
    Unrelated orthogonal bases are about 1.4 apart. Where eigenvalues repeat, `U` is
    one choice of many, and even an exact `U_hat` can be far from it.

    Examples
    --------
    >>> import numpy as np
    >>> from pygsp_fgft import metrics
    >>> metrics.err_c(np.eye(3), np.diag([1, -1, 1]))
    0.0
    """
    exact, approx = _Basis("U", U), _Basis("U_hat", U_hat)
    distance = size = 0.0
    for block in _blocks(_common_size(exact, approx)):
        u, v = exact.columns(block), approx.columns(block)
        overlaps = np.sum(u * v.conj(), axis=0)
        overlaps[overlaps == 0] = 1
        signs = overlaps / np.abs(overlaps)
        distance = math.hypot(distance, _norm(u - v * signs))
        size = math.hypot(size, _norm(u))
    return _ratio(distance, size)


def err_d(L: Any, U_hat: Any) -> float:
    """Return the norm of ``U_hat.T @ L @ U_hat`` off its diagonal, over that of `L`.

    Examples
    --------
    >>> import numpy as np
    >>> from pygsp_fgft import metrics
    >>> round(metrics.err_d(np.array([[1, -1], [-1, 1]]), np.eye(2)), 4)
    0.7071
    """
    matrix, approx = _Basis("L", L), _Basis("U_hat", U_hat)
    off_diagonal = 0.0
    for block in _blocks(_common_size(matrix, approx)):
        rotated = approx.forward(matrix.inverse(approx.columns(block)))
        np.fill_diagonal(rotated[block], 0)
        off_diagonal = math.hypot(off_diagonal, _norm(rotated))
    return _ratio(off_diagonal, matrix.norm())


def err_s(e: ArrayLike, e_hat: Any) -> float:
    """Return the relative 2-norm error of a spectrum, with both sides sorted.

    `e_hat` holds the approximate eigenvalues, or is an ApproxBasis.

    Examples
    --------
    >>> from pygsp_fgft import metrics
    >>> metrics.err_s([0, 3, 4], [1, 3, 4])
    0.2
    """
    exact = _vector("e", e)
    given = e_hat.e if isinstance(e_hat, ApproxBasis) else e_hat
    approx = _vector("e_hat", given, len(exact))
    return _ratio(_norm(np.sort(exact) - np.sort(approx)), _norm(exact))


def e_alpha(U: Any, U_hat: Any, alpha: ArrayLike) -> Any:
    """Return the share of a true mode's energy that lands within `alpha` ranks of it.

    This is the share of the energy of ``U_hat.T @ U`` that lies within `alpha` of
    the diagonal. It rises with `alpha`, and is 1 throughout for ``U_hat = U``.

    Parameters
    ----------
    U, U_hat : matrix or ApproxBasis
        The exact and the approximate basis.
    alpha : float or array_like
        Distances in ranks. Many cost no more than one.

    Returns
    -------
    float or numpy.ndarray
        A share for each `alpha`.

    Examples
    --------
    >>> import numpy as np
    >>> from pygsp_fgft import metrics
    >>> metrics.e_alpha(np.eye(4), np.eye(4)[:, [1, 0, 2, 3]], [0, 1])
    array([0.5, 1. ])
    """
    exact, approx = _Basis("U", U), _Basis("U_hat", U_hat)
    n = _common_size(exact, approx)
    widths = np.asarray(alpha, dtype=np.float64)
    if not np.all(widths >= 0):
        raise ValueError(f"alpha must not be negative or NaN, got {alpha!r}.")
    energy = np.zeros(n)
    ranks = np.arange(n)
    for block in _blocks(n):
        overlaps = approx.forward(exact.columns(block))
        distances = np.abs(ranks[:, None] - ranks[block])
        energy += np.bincount(distances.ravel(), (np.abs(overlaps) ** 2).ravel(), n)
    within = np.cumsum(energy)
    if within[-1] == 0:
        raise ValueError("U_hat.T @ U is zero, so it has no energy to share out.")
    shares = within[np.minimum(widths, n - 1).astype(np.int64)] / within[-1]
    return shares if widths.ndim else float(shares)


def snr(x: ArrayLike, x_hat: ArrayLike) -> Any:
    """Return the signal-to-noise ratio of an estimate, in dB, for each column.

    This is ``10 log10(|x|^2 / |x - x_hat|^2)`` along axis 0, where `x` is the clean
    signal. A perfect estimate gives infinity.

    Examples
    --------
    >>> from pygsp_fgft import metrics
    >>> metrics.snr([6, 8], [6, 7])
    20.0
    """
    clean, estimate = np.asarray(x), np.asarray(x_hat)
    if clean.shape != estimate.shape or clean.ndim == 0:
        raise ValueError(
            f"x and x_hat must be signals of one shape, got {clean.shape} and "
            f"{estimate.shape}."
        )
    clean = clean.astype(np.result_type(clean, np.float64))
    noise = np.linalg.norm(clean - estimate, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = 20 * np.log10(np.linalg.norm(clean, axis=0) / noise)
    decibels = np.where(noise == 0, np.inf, ratio)
    return decibels if decibels.ndim else float(decibels)


def filter_matrix_error(
    U: Any, h: ArrayLike, U_hat: Any, h_hat: ArrayLike | None = None
) -> float:
    """Return the relative Frobenius error of an approximate filter's matrix.

    It compares ``U_hat @ diag(h_hat) @ U_hat.T`` with ``U @ diag(h) @ U.T``, and is
    the relative error to expect on white noise.

    Parameters
    ----------
    U, U_hat : matrix or ApproxBasis
        The exact basis, which must be orthogonal, and the approximate one. For a
        polynomial filter, pass `U` twice and the polynomial's values as `h_hat`.
    h, h_hat : array_like
        The gain of each mode in either basis. By default `h_hat` is `h`.

    Examples
    --------
    >>> import numpy as np
    >>> from pygsp_fgft import metrics
    >>> metrics.filter_matrix_error(np.eye(2), [1, 0], np.eye(2), [0.75, 0])
    0.25
    """
    exact, approx = _Basis("U", U), _Basis("U_hat", U_hat)
    n = _common_size(exact, approx)
    gains = _vector("h", h, n)
    approx_gains = gains if h_hat is None else _vector("h_hat", h_hat, n)
    distance = 0.0
    # Both filters are applied to the true modes, which keeps the Frobenius norm.
    for block in _blocks(n):
        modes = exact.columns(block)
        filtered = approx.inverse(approx_gains[:, None] * approx.forward(modes))
        distance = math.hypot(distance, _norm(filtered - modes * gains[block]))
    return _ratio(distance, _norm(gains))


class _Basis:
    """One face for each kind of square matrix that the measures accept."""

    def __init__(self, name: str, given: Any) -> None:
        self.name = name
        self._lazy = hasattr(given, "matvec") or isinstance(given, ApproxBasis)
        self._matrix: Any = given
        if isinstance(given, ApproxBasis):
            self.n = len(given.e)
            return
        if sparse.issparse(given):
            self._matrix = sparse.csc_matrix(given, copy=True)
            self._matrix.sum_duplicates()
            self._matrix.data = _finite(name, self._matrix.data, _ANY)
        elif not self._lazy:
            self._matrix = _finite(name, given, _ANY)
        shape = self._matrix.shape
        if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
            raise ValueError(f"{name} must be a full square matrix, got shape {shape}.")
        self.n = shape[0]

    def forward(self, x: Array) -> Array:
        if isinstance(self._matrix, ApproxBasis):
            return self._matrix.forward(x)
        return (self._matrix.T @ x.conj()).conj()

    def inverse(self, c: Array) -> Array:
        if isinstance(self._matrix, ApproxBasis):
            return self._matrix.inverse(c)
        return self._matrix @ c

    def columns(self, block: slice) -> Array:
        if self._lazy:
            return self.inverse(np.eye(self.n, block.stop - block.start, -block.start))
        part = self._matrix[:, block]
        return part.toarray() if sparse.issparse(part) else part

    def norm(self) -> float:
        if sparse.issparse(self._matrix):
            return _norm(self._matrix.data)
        return math.hypot(*(_norm(self.columns(block)) for block in _blocks(self.n)))

    def multiplications(self) -> int:
        if self._lazy:
            raise TypeError("Pass G.fgft, not G.U: only the basis knows its cost.")
        stored = self._matrix.data if sparse.issparse(self._matrix) else self._matrix
        return int(np.count_nonzero(stored))


def _common_size(*bases: _Basis) -> int:
    if len({basis.n for basis in bases}) > 1:
        sizes = ", ".join(f"{basis.name} has {basis.n}" for basis in bases)
        raise ValueError(f"The matrices differ in their number of rows: {sizes}.")
    return bases[0].n


def _blocks(n: int) -> Iterator[slice]:
    width = max(8, _BLOCK_VALUES // n)
    return (slice(start, min(start + width, n)) for start in range(0, n, width))


def _finite(name: str, given: Any, kinds: str = _REAL) -> Array:
    values = np.asarray(given)
    if values.dtype.kind not in kinds:
        wanted = "real numbers" if kinds == _REAL else "numbers"
        raise TypeError(f"{name} must hold {wanted}, got type {values.dtype}.")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN or infinite values.")
    return values.astype(complex if values.dtype.kind == "c" else float, copy=False)


def _vector(name: str, given: Any, length: int | None = None) -> Array:
    values = _finite(name, given)
    if values.ndim != 1 or length not in (None, len(values)):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise ValueError(f"{name} must be {wanted}, got shape {values.shape}.")
    return values


def _norm(values: Array) -> float:
    # BLAS scales as it sums, so that extreme weights do not overflow.
    return float(linalg.norm(values.ravel())) if values.size else 0.0


def _ratio(error: float, size: float) -> float:
    if error == 0:
        return 0.0
    return error / size if size else math.inf
