"""The matrix that a graph's basis belongs to."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from pygsp.graphs import Graph

from .._basis.basis import ApproxBasis, spectrum_of
from .._basis.sketch import matches
from .._input.arrays import Array
from .._sparse.check import symmetric_csr
from . import state, stock


def laplacian_of(graph: Graph) -> tuple[Any, Array]:
    """Return ``graph.L``, checked and in float64, and the likely null vector."""
    if graph.W.dtype.kind == "f" and graph.W.dtype.itemsize < 8:
        graph = _in_double_precision(graph)
    matrix = symmetric_csr(graph.L)
    hint = np.ones(matrix.shape[0])
    if graph.lap_type == "normalized":
        degrees = np.ravel(graph.dw).astype(np.float64)
        np.sqrt(degrees, out=hint, where=degrees > 0)
    return matrix, hint


def belongs_to(basis: ApproxBasis, graph: Graph) -> bool:
    """Tell whether `basis` was computed from the graph's present Laplacian."""
    sketch = spectrum_of(basis).sketch
    if matches(sketch, laplacian_of(graph)[0]):
        return True
    # approx_eigh(G.L) sees the degrees as PyGSP rounded them.
    rounded = graph.L.astype(np.float64)
    return matches(sketch, (rounded + rounded.T) / 2)


def _in_double_precision(graph: Graph) -> Graph:
    """Return a twin whose degrees are not rounded, unless ``graph.L`` was edited.

    Degrees summed in float32 leave a Laplacian with no exact null space.
    """
    twin = copy.copy(graph)
    vars(twin)["W" if stock.LEGACY else "_adjacency"] = graph.W.astype(np.float64)
    state.unset(twin, "_dw")
    stock.compute_laplacian(twin, graph.lap_type)
    exact = twin.L.tocsr()
    if graph.L.shape != exact.shape:
        return graph
    longest_sum = np.diff(exact.indptr).max(initial=0)
    rounding = np.finfo(graph.W.dtype).eps * (4 + longest_sum)
    change = np.ravel(abs(exact - graph.L).sum(axis=1))
    size = np.ravel(abs(exact).sum(axis=1))
    return twin if np.all(change <= rounding * size) else graph
