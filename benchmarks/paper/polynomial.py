"""Polynomial filtering at a given relative complexity gain, by PyGSP's Chebyshev."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from pygsp import filters, graphs
from pygsp.filters.approximations import compute_cheby_coeff


def rcg_of_order(G: graphs.Graph, order: int) -> float:
    """Return the gain of a whole filter, as the paper counts it."""
    return G.N**2 / (order * (G.L.nnz + G.N) + G.N)


def order_at_rcg(G: graphs.Graph, rcg: float) -> int:
    """Return the highest order whose gain is at least `rcg`."""
    order = int((G.N**2 / rcg - G.N) / (G.L.nnz + G.N) + 1e-9)
    if order < 1:
        raise ValueError(
            f"No polynomial reaches an RCG of {rcg:g} on this graph: order 1 has "
            f"{rcg_of_order(G, 1):.3g}."
        )
    return order


def apply(G: graphs.Graph, kernel: Callable[..., Any], order: int, x: Any) -> Any:
    """Filter signals with the Chebyshev polynomial of this order."""
    return filters.Filter(G, kernel).filter(x, method="chebyshev", order=order)


def response(G: graphs.Graph, kernel: Callable[..., Any], order: int, e: Any) -> Any:
    """Return the gains that `apply` has at the eigenvalues `e`."""
    coefficients = compute_cheby_coeff(filters.Filter(G, kernel), m=order)
    coefficients[0] /= 2
    return np.polynomial.chebyshev.chebval(2 * e / G.lmax - 1, coefficients)


def low_pass(e: Any, rank: int) -> Callable[..., Any]:
    """Return the ideal kernel that passes the first `rank` of the eigenvalues."""
    return lambda x: (x <= e[rank - 1]).astype(np.float64)


def fix_interval(G: graphs.Graph, e: Any) -> None:
    """Fit polynomials up to the true largest eigenvalue, as with an exact basis.

    A brick wall's fit jumps as the interval moves, and PyGSP's own estimate of
    lmax differs from run to run. It has no public way to set a known value.
    """
    G._lmax, G._lmax_method = float(e[-1]), "fourier"
