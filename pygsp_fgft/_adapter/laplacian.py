"""The matrix that a graph's basis belongs to."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from pygsp.graphs import Graph

from .._basis.basis import ApproxBasis, spectrum_of
from .._basis.sketch import matches
from .._input.arrays import Array
from .._runtime.warn import warn
from .._sparse.check import symmetric_csr
from . import state, stock


def laplacian_of(graph: Graph) -> tuple[Any, Array]:
    """Return ``graph.L``, checked and widened, and the likely null vector."""
    if _has_stale_degrees(graph):
        graph = _after_edit_of_weights(graph)
    return _matrix_and_hint(graph)


def _matrix_and_hint(graph: Graph) -> tuple[Any, Array]:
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
    if matches(sketch, _matrix_and_hint(graph)[0]):
        return True
    # approx_eigh(G.L) sees the degrees as PyGSP rounded them.
    rounded = graph.L.astype(np.result_type(graph.L.dtype, np.float64))
    return matches(sketch, (rounded + rounded.conj().T) / 2)


def _has_stale_degrees(graph: Graph) -> bool:
    """Tell whether ``graph.W`` has changed since PyGSP cached its degrees.

    That is the one trace of the old weights. A mere difference between L and W proves
    nothing, since users may edit or assign ``graph.L``.
    """
    cached = getattr(graph, "_dw", None)
    if cached is None:
        return False
    twin = copy.copy(graph)
    state.unset(twin, "_dw")
    old, new = np.ravel(cached), np.ravel(twin.dw)
    if old.shape != new.shape:
        return True
    if np.array_equal(old, new):
        return False
    # Sorting W's entries changes the order of the sums, and so their rounding.
    sizes = abs(graph.W).astype(np.float64)
    scale = np.ravel(sizes.sum(axis=0)) + np.ravel(sizes.sum(axis=1))
    return bool(np.any(abs(old - new.astype(float)) > _rounding(graph) * scale))


def _after_edit_of_weights(graph: Graph) -> Graph:
    """Return a twin with fresh degrees if the user has renewed L, or else warn."""
    twin = _rebuilt(graph)
    if not _same_laplacian(twin, graph):
        warn(
            "G.W was changed in place after the graph was made. PyGSP keeps the old "
            "degrees, even through G.compute_laplacian(), so G.L is not the Laplacian "
            "of the new weights, and the result is for G.L. Make a new graph: "
            "pygsp.graphs.Graph(G.W, lap_type=G.lap_type)."
        )
        return graph
    return twin


def _in_double_precision(graph: Graph) -> Graph:
    """Return a twin whose degrees are not rounded, unless ``graph.L`` was edited.

    Degrees summed in float32 leave a Laplacian with no exact null space.
    """
    twin = _rebuilt(graph)
    return twin if _same_laplacian(twin, graph) else graph


def _rebuilt(graph: Graph) -> Graph:
    """Return a twin whose degrees and Laplacian come from ``graph.W``, in float64."""
    twin = copy.copy(graph)
    vars(twin)["W" if stock.LEGACY else "_adjacency"] = graph.W.astype(np.float64)
    state.unset(twin, "_dw")
    stock.compute_laplacian(twin, graph.lap_type)
    return twin


def _same_laplacian(twin: Graph, graph: Graph) -> bool:
    exact = twin.L.tocsr()
    if graph.L.shape != exact.shape:
        return False
    change = np.ravel(abs(exact - graph.L).sum(axis=1))
    size = np.ravel(abs(exact).sum(axis=1))
    return bool(np.all(change <= _rounding(graph) * size))


def _rounding(graph: Graph) -> float:
    """Return the relative error that PyGSP's sums of weights may have."""
    dtype = graph.W.dtype if graph.W.dtype.kind in "fc" else np.float64
    W = graph.W.tocsr()
    longest_sum = max(
        np.diff(W.indptr).max(initial=0), np.bincount(W.indices).max(initial=0)
    )
    return np.finfo(dtype).eps * (5 + longest_sum)
