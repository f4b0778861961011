"""Graphs whose Fourier basis follows from those of smaller graphs."""

from __future__ import annotations

from typing import Any

import numpy as np
from pygsp.graphs import Graph
from scipy import sparse

from ._factorise.product import factor_laplacian
from ._runtime.machine import require_memory

__all__ = ["CartesianProduct"]

# PyGSP holds W, L and a few passing copies, at 12 bytes an entry each.
_BYTES_AN_ENTRY = 72


class CartesianProduct(Graph):
    """The Cartesian product of two graphs, such as sensors and time steps.

    Vertex ``(i, j)`` has the index ``i * second.N + j``. It is joined to ``(k, j)``
    as i is to k in `first`, and to ``(i, k)`` as j is to k in `second`. Directed
    edges are symmetrised as in the factors' Laplacians, and self-loops are left out.

    Parameters
    ----------
    first, second : pygsp.graphs.Graph
        The factors, with combinatorial Laplacians. If `first` has coordinates in the
        plane, the product has them too, with j as the height.

    See Also
    --------
    pygsp_fgft.product_basis : its Fourier basis.

    Examples
    --------
    >>> import numpy as np, pygsp, pygsp_fgft
    >>> from pygsp_fgft.graphs import CartesianProduct
    >>> sensors, steps = pygsp.graphs.Sensor(100, seed=0), pygsp.graphs.Path(50)
    >>> G = CartesianProduct(sensors, steps)
    >>> G.set_approx_fourier_basis(pygsp_fgft.product_basis(sensors, steps))
    >>> G.gft(np.ones((100, 50)).ravel()).shape
    (5000,)
    """

    def __init__(self, first: Graph, second: Graph) -> None:
        L1, L2 = factor_laplacian(first), factor_laplacian(second)
        n1, n2 = self._factor_sizes = L1.shape[0], L2.shape[0]
        require_memory(
            _BYTES_AN_ENTRY * (n2 * L1.nnz + n1 * L2.nnz + n1 * n2),
            f"A graph of {n1:,} x {n2:,} vertices",
            "product_basis(first, second) transforms signals without the graph.",
        )
        W1, W2 = (sparse.diags(L.diagonal()) - L for L in (L1, L2))
        weights = sparse.kronsum(W2, W1, format="csr")
        weights.eliminate_zeros()
        super().__init__(weights)
        plane = getattr(first, "coords", None)
        if plane is not None and np.shape(plane) == (n1, 2):
            heights = np.tile(np.arange(n2), n1)
            self.coords = np.column_stack([np.repeat(plane, n2, axis=0), heights])

    def _get_extra_repr(self) -> dict[str, Any]:
        return {"factors": self._factor_sizes}
