"""The basis of a Cartesian product of two graphs, from bases of its factors.

The product's Laplacian is kron(L1, I) + kron(I, L2), so its modes are the outer
products of the factors' modes, and their eigenvalues add.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, linalg, sparse

from .._basis.basis import ApproxBasis, spectrum_of, transform_of
from .._basis.exact import Cosine, Dense, Fourier
from .._basis.product import Product
from .._basis.sketch import sketch_of
from .._basis.spectrum import Spectrum
from .._basis.transform import Transform
from .._input.arrays import Array
from .._runtime.machine import require_memory
from .._runtime.settings import serial_blas
from .options import Options

# A factor with no basis is diagonalised unasked up to this size: a few seconds.
MAX_UNASKED_EIGH = 3000
# Residuals below this share of the largest eigenvalue are rounding.
_ROUNDING = 1e-10
# Weights that agree to this share of the largest count as equal.
_SAME_WEIGHT = 1e-14
_BYTES_A_VERTEX = 96


@dataclass(frozen=True)
class _Factor:
    """A factor's basis, and its Laplacian's eigenvalues in the basis's order."""

    transform: Transform
    e: Array
    residuals: Array
    error: float
    n_exact: int


def product_basis(
    first: Any, second: Any, *, n_threads: int | None = None
) -> ApproxBasis:
    """Return a Fourier basis for the Cartesian product of two graphs.

    The basis is applied a factor at a time, and is never formed. Vertex ``(i, j)``
    of the product has the index ``i * second.N + j``, so ``X.ravel()`` is the signal
    for an array ``X`` of shape ``(first.N, second.N)``.

    Parameters
    ----------
    first, second : pygsp.graphs.Graph
        The factors, with combinatorial Laplacians. Neither is changed. Each brings
        the first of these that applies:

        1. a DCT if it is a path, or a real FFT if it is a ring (any circulant
           graph), with equal weights and its vertices in order;
        2. the basis that it holds, approximate or exact;
        3. a dense exact basis, if it has at most 3,000 vertices.
    n_threads : int, optional
        The threads of the rotations and the FFT. By default, OpenMP's setting.

    Returns
    -------
    ApproxBasis
        Its eigenvalues, error and residuals follow from those of the factors. It is
        exact if both are. Attach it to :class:`pygsp_fgft.graphs.CartesianProduct`.

    Raises
    ------
    ValueError
        If a Laplacian is normalised, or a large factor has no basis yet.

    Examples
    --------
    >>> import numpy as np, pygsp, pygsp_fgft
    >>> sensors, hours = pygsp.graphs.Sensor(200, seed=0), pygsp.graphs.Ring(24)
    >>> basis = pygsp_fgft.product_basis(sensors, hours)
    >>> readings = np.ones((200, 24))
    >>> int(np.sum(np.abs(basis.forward(readings.ravel())) > 1e-9))
    1
    """
    n_threads = Options(n_threads=n_threads).n_threads
    L1, L2 = factor_laplacian(first), factor_laplacian(second)
    n1, n2 = L1.shape[0], L2.shape[0]
    if n1 * n2 > np.iinfo(np.int32).max:
        raise ValueError(
            f"A product of {n1:,} x {n2:,} vertices is beyond the limit of 2**31 - 1."
        )
    require_memory(
        _BYTES_A_VERTEX * n1 * n2,
        f"A basis for {n1:,} x {n2:,} vertices",
        "Use smaller factors, such as a shorter window of time.",
    )
    a, b = _factor(first, L1), _factor(second, L2)

    sums = np.add.outer(b.e, a.e).ravel()
    order = np.argsort(sums, kind="stable")
    # The residuals of the two factors are orthogonal, so their squares add.
    residuals = np.hypot.outer(b.residuals, a.residuals).ravel()[order]
    spectrum = Spectrum(
        e=sums[order],
        residuals=residuals,
        error=_error(L1, a.error, L2, b.error),
        n_exact=_leading_exact_modes(a, b, order),
        sketch=sketch_of(_KroneckerSum(L1, L2)),
    )
    return ApproxBasis(Product(a.transform, b.transform, order), spectrum, n_threads)


def factor_laplacian(graph: Any) -> Any:
    """Return a factor's Laplacian as float64 CSR, with degrees summed in float64."""
    if not (hasattr(graph, "L") and hasattr(graph, "lap_type")):
        raise TypeError(
            f"A factor must be a PyGSP graph, got {type(graph).__name__}. To use a "
            "basis, attach it with G.set_approx_fourier_basis(basis) and pass G."
        )
    if graph.lap_type != "combinatorial":
        raise ValueError(
            f"A factor has the {graph.lap_type} Laplacian, but only the combinatorial "
            "one of a product follows from its factors. Call "
            "G.compute_laplacian('combinatorial') first."
        )
    if graph.L.dtype.kind == "c":
        raise ValueError(
            "A factor has a complex Laplacian, and products are for real ones. For a "
            "magnetic product, make a Magnetic graph of the product's adjacency."
        )
    given = sparse.csr_matrix(graph.L, dtype=np.float64)
    if given.shape[0] == 0 or not np.isfinite(given.data).all():
        raise ValueError("A factor needs at least one vertex, and finite weights.")
    weights = sparse.diags(given.diagonal()) - given
    degrees = np.asarray(weights.sum(axis=1)).ravel()
    laplacian = sparse.csr_matrix(sparse.diags(degrees) - weights)
    laplacian.eliminate_zeros()
    return laplacian


def _factor(graph: Any, laplacian: Any) -> _Factor:
    n = laplacian.shape[0]
    known = _closed_form(laplacian)
    if known is not None:
        return _Factor(known[0], _without_dips(known[1], laplacian), np.zeros(n), 0, n)
    basis = getattr(graph, "fgft", None)
    if basis is not None:
        n_exact = spectrum_of(basis).n_exact
        return _Factor(
            transform_of(basis), basis.e, basis.residuals, basis.error, n_exact
        )
    e, modes = _dense_eigenpairs(graph, laplacian)
    transform = Dense(modes)
    # A graph may hold a basis of its user's making, so exactness is measured.
    scale = _largest(laplacian)
    residuals = np.linalg.norm((laplacian @ modes - modes * e) / scale, axis=0)
    error = np.linalg.norm(residuals) / np.linalg.norm(laplacian.data / scale)
    n_exact = n if residuals.max() <= _ROUNDING else 0
    e = _without_dips(e, laplacian)
    return _Factor(transform, e, scale * residuals, float(error), n_exact)


def _dense_eigenpairs(graph: Any, laplacian: Any) -> tuple[Array, Array]:
    n = laplacian.shape[0]
    # Reading graph.U would start the very work that this looks out for.
    held = getattr(graph, "_U", None)
    if isinstance(held, np.ndarray) and held.shape == (n, n) and held.dtype == float:
        return np.array(graph.e, dtype=np.float64), np.asarray(held)
    if n > MAX_UNASKED_EIGH:
        raise ValueError(
            f"A factor of {n:,} vertices has no full float64 Fourier basis. Call its "
            "compute_approx_fourier_basis() first, or compute_fourier_basis()."
        )
    with serial_blas():
        return linalg.eigh(laplacian.toarray())


def _without_dips(e: Array, laplacian: Any) -> Array:
    """Undo the rounding around zero, where no weight is negative."""
    if sparse.triu(laplacian, 1).max() > 0:
        return e
    e = np.maximum(e, 0)
    if e[0] <= _ROUNDING * e.max():
        e[0] = 0
    return e


def _largest(laplacian: Any) -> float:
    return float(abs(laplacian).max())


def _error(L1: Any, error1: float, L2: Any, error2: float) -> float:
    """Return the product's err_d: each factor's error recurs in each of its copies."""
    scale = max(_largest(L1), _largest(L2))
    if scale == 0:
        return 0.0
    energy1 = L2.shape[0] * np.sum((L1.data / scale) ** 2)
    energy2 = L1.shape[0] * np.sum((L2.data / scale) ** 2)
    overlap = 2 * np.sum(L1.diagonal() / scale) * np.sum(L2.diagonal() / scale)
    total = energy1 + energy2 + overlap
    return math.sqrt((error1**2 * energy1 + error2**2 * energy2) / total)


def _leading_exact_modes(a: _Factor, b: _Factor, order: Array) -> int:
    """Count the first modes that are sure to be the product's lowest.

    A true eigenvalue may lie anywhere above a factor's last exact one.
    """
    if a.n_exact == 0 or b.n_exact == 0:
        return 0
    j, i = np.divmod(order, len(a.e))
    sure = (i < a.n_exact) & (j < b.n_exact)
    for one, other in ((a, b), (b, a)):
        if one.n_exact < len(one.e):
            sure &= a.e[i] + b.e[j] <= one.e[one.n_exact - 1] + other.e.min()
    return len(sure) if sure.all() else int(sure.argmin())


class _KroneckerSum:
    """The product's Laplacian, as far as a sketch needs it."""

    def __init__(self, L1: Any, L2: Any) -> None:
        self._L1, self._L2 = L1, L2
        self.shape = (L1.shape[0] * L2.shape[0],) * 2

    def __matmul__(self, x: Array) -> Array:
        grid = x.reshape(self._L1.shape[0], -1)
        return (self._L1 @ grid + (self._L2 @ grid.T).T).ravel()


def _closed_form(laplacian: Any) -> tuple[Transform, Array] | None:
    """Return the basis and eigenvalues of a path or a circulant graph, else None.

    `laplacian` is combinatorial, in CSR form, without stored zeros.
    """
    n = laplacian.shape[0]
    slack = _SAME_WEIGHT * abs(laplacian).max()
    weight = laplacian[0, 0]
    steps = sparse.eye(n, k=1, format="csr")[:-1] - sparse.eye(n, format="csr")[:-1]
    if abs(laplacian - weight * (steps.T @ steps)).max() <= slack:
        return Cosine(n), 4 * weight * np.sin(np.pi * np.arange(n) / (2 * n)) ** 2
    first_row = laplacian[[0]].toarray().ravel()
    entries = laplacian.tocoo()
    shifted = first_row[(entries.col - entries.row) % n]
    if entries.nnz == n * np.count_nonzero(first_row) and np.all(
        np.abs(entries.data - shifted) <= slack
    ):
        response = fft.rfft(first_row).real
        return Fourier(n), (response - response[0])[(np.arange(n) + 1) // 2]
    return None
