"""How far a bank's two methods of filtering are from the true result."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pygsp.filters import Filter

from .._basis.basis import ApproxBasis
from .._filtering.probes import condensed, white_probes
from .._filtering.reference import references
from .._input.arrays import Array
from .._input.signals import is_dask, result_dtype
from .._modes.bound import largest_eigenvalue_bound
from .._runtime.machine import require_memory
from . import state
from .laplacian import belongs_to, laplacian_of

# The reference's own error, over the error that it measures: the share at which it
# stops improving, and the share up to which the measurement is to be trusted.
_AIM, _TRUSTED = 0.15, 0.25
# Relative errors below this are rounding, and need not be told apart.
_ROUNDING = 1e-10


@dataclass(frozen=True, repr=False)
class FilterError:
    """The result of :func:`filter_error`, which describes the fields."""

    exact: float
    chebyshev: float
    order: int
    uncertainty: float

    @property
    def reliable(self) -> bool:
        return self._resolves(min(self.exact, self.chebyshev), _TRUSTED)

    def _resolves(self, error: float, share: float) -> bool:
        return self.uncertainty <= share * max(error, _ROUNDING)

    def __float__(self) -> float:
        return self.exact

    def __format__(self, spec: str) -> str:
        return format(self.exact, spec) if spec else repr(self)

    def __repr__(self) -> str:
        return (
            f"FilterError(exact={self.exact:.3g}, chebyshev={self.chebyshev:.3g}, "
            f"order={self.order}, uncertainty={self.uncertainty:.2g}, "
            f"reliable={self.reliable})"
        )


def filter_error(
    bank: Filter, signals: ArrayLike | None = None, order: int = 30
) -> FilterError:
    """Estimate the errors of a bank's ``"exact"`` and ``"chebyshev"`` methods.

    Each is the norm of the difference from true filtering, over the norm of the
    true result, taken over all signals and filters together. No exact basis is
    computed. The truth is a Chebyshev series whose order doubles until its own
    error is small, or until about half a minute of work is spent.

    Parameters
    ----------
    bank : pygsp.filters.Filter
        A filter bank on a graph that has an approximate basis. It counts as a
        function of frequency: a band cut by rank is judged at the frequencies
        where it cuts ``G.e``.
    signals : array_like, optional
        One signal, or a signal in each column. The default is white noise. Errors
        depend on the spectrum of the signals, so pass real ones if you have any.
    order : int
        The order of the Chebyshev filtering to assess.

    Returns
    -------
    result
        ``float(result)`` is ``result.exact``. Its attributes are:

        exact : float
            The error of ``bank.filter(signals, method="exact")``.
        chebyshev : float
            The error of ``bank.filter(signals, method="chebyshev", order=order)``.
        order : int
            That order.
        uncertainty : float
            The estimated error of the reference, by which either may be off.
        reliable : bool
            Whether `uncertainty` is at most a quarter of both errors. Errors below
            1e-10 count as rounding.

    Warns
    -----
    RuntimeWarning
        If the result is not reliable, as for ideal filters on huge graphs.

    Examples
    --------
    >>> import pygsp, pygsp_fgft
    >>> G = pygsp.graphs.Sensor(500, seed=0)
    >>> G.compute_approx_fourier_basis()
    >>> error = pygsp_fgft.filter_error(pygsp.filters.Heat(G, 10))
    >>> error.reliable, error.chebyshev < 1e-9, 1e-3 < error.exact < 0.2
    (True, True, True)
    """
    basis = _basis_of(bank)
    if isinstance(order, bool) or not isinstance(order, Integral) or int(order) < 1:
        raise ValueError(f"order must be a whole number from 1, got {order!r}.")
    n = bank.G.N
    probes = white_probes(n) if signals is None else condensed(_columns(signals, n))
    require_memory(
        8 * 7 * probes.size * bank.Nf,
        f"Assessing {bank.Nf} filters on {n} vertices",
        "Assess a few of the filters at a time.",
    )
    matrix, null_hint = laplacian_of(bank.G)
    response = partial(_response, bank)
    interval = _interval(matrix, null_hint, bank.G.lmax)

    outputs: list[Array] = []
    for reference in references(matrix, null_hint, interval, response, probes, basis):
        # The first reference has checked the filters, so PyGSP comes after it.
        outputs = outputs or _outputs(bank, probes, int(order))
        size = float(np.linalg.norm(reference.values))
        exact, chebyshev = (
            _share(float(np.linalg.norm(output - reference.values)), size)
            for output in outputs
        )
        result = FilterError(
            exact, chebyshev, int(order), _share(reference.error, size)
        )
        if result._resolves(min(exact, chebyshev), _AIM):
            break
    if not result.reliable:
        warnings.warn(
            f"The reference, a polynomial of order {reference.order}, is too rough to "
            f"tell the errors of this bank closely: {exact:.2g} for the exact method "
            f"and {chebyshev:.2g} for Chebyshev may each be off by "
            f"{result.uncertainty:.2g}. Smoother filters or fewer signals help.",
            RuntimeWarning,
            stacklevel=2,
        )
    return result


def _basis_of(bank: Any) -> ApproxBasis:
    if not isinstance(bank, Filter):
        raise TypeError(
            f"bank must be a pygsp.filters.Filter, got {type(bank).__name__}. Wrap a "
            "function as pygsp.filters.Filter(G, function)."
        )
    basis = state.basis_of(bank.G)
    if basis is None or not belongs_to(basis, bank.G):
        raise ValueError(
            "The bank's graph has no approximate basis of its present Laplacian. "
            "Call G.compute_approx_fourier_basis() first."
        )
    return basis


def _columns(signals: Any, n: int) -> Array:
    """Return real float64 columns, scaled so that their squares cannot overflow."""
    if is_dask(signals):
        raise TypeError(
            "The signals must be in memory. Pass a sample, such as "
            "signals[:, :32].compute()."
        )
    array = np.asarray(signals)
    if array.ndim == 0 or len(array) != n:
        raise ValueError(
            f"First dimension must be the number of vertices, {n}, got shape "
            f"{array.shape}. Put one signal in each column."
        )
    if array.size == 0:
        raise ValueError("There are no signals. Pass None for white noise.")
    array = array.astype(result_dtype(array), copy=False).reshape(n, -1)
    if array.dtype.kind == "c":
        array = np.hstack([array.real, array.imag])
    largest = float(np.maximum(array.max(), -array.min()))
    if not 0 < largest < math.inf:
        raise ValueError(
            "The signals must be finite and not all zero, for errors relative to them "
            "to have a meaning."
        )
    return np.divide(array, largest, dtype=np.float64, order="C")


def _interval(matrix: Any, null_hint: Array, lmax: float) -> tuple[float, float]:
    """Return the ends of the spectrum. The user may have set G.lmax too low."""
    low = -largest_eigenvalue_bound(-matrix, null_hint)
    high = largest_eigenvalue_bound(matrix, null_hint)
    if low > -1e-12 * high:
        low = max(low, 0.0)  # Filters need not be defined below 0.
    return low, high if high > low else low + lmax


def _response(bank: Filter, frequencies: Array) -> Array:
    gains = np.asarray(bank.evaluate(frequencies), dtype=np.float64).T
    if not np.isfinite(gains).all():
        raise ValueError(
            "The filters must be finite at every frequency up to G.lmax, since the "
            f"true eigenvalues are not known. {type(bank).__name__} is not."
        )
    return gains


def _outputs(bank: Filter, probes: Array, order: int) -> list[Array]:
    """Return the results of the exact method and of Chebyshev, as n x s x f."""
    signals = probes[:, :, None]
    # Gabor ignores the method and its kernels return rows, so Chebyshev is taken
    # from a plain bank.
    plain = Filter(bank.G, [lambda e, g=g: np.ravel(g(e)) for g in bank._kernels])
    outputs = (
        bank.filter(signals, method="exact"),
        plain.filter(signals, method="chebyshev", order=order),
    )
    return [output.reshape(*probes.shape, bank.Nf) for output in outputs]


def _share(part: float, whole: float) -> float:
    if part == 0:
        return 0.0
    # Chebyshev filtering overflows to NaN where it diverges.
    return part / whole if whole > 0 and not math.isnan(part) else math.inf
