"""Turn a list of edges into an adjacency matrix, and settle the repeated ones."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..._input.arrays import Array

_MERGES = {"sum": np.add, "mean": np.add, "min": np.minimum, "max": np.maximum}


class Edges(NamedTuple):
    names: Array  # Of the vertices. `sources` and `targets` are positions in it.
    sources: Array
    targets: Array
    weights: Array
    lines: Array | None = None  # Where the file lists each edge.


def adjacency(edges: Edges, directed: bool, duplicates: str | None) -> Any:
    """Return the CSR matrix. An edge that is repeated with one weight counts once."""
    n = len(edges.names)
    keys = keys_of(edges, directed)
    order = np.argsort(keys)
    keys, weights = keys[order], edges.weights[order]
    repeated = keys[1:] == keys[:-1]
    if repeated.any():
        starts = np.flatnonzero(np.append(True, ~repeated))
        if duplicates is None:
            clashes = np.flatnonzero(repeated & (weights[1:] != weights[:-1]))
            if len(clashes):
                raise _clash(edges, *sorted(order[clashes[0] : clashes[0] + 2]))
            weights = weights[starts]
        else:
            with np.errstate(over="ignore"):  # read_graph refuses what is not finite.
                weights = _MERGES[duplicates].reduceat(weights, starts)
            if duplicates == "mean":
                weights /= np.diff(starts, append=len(keys))
        keys = keys[starts]
    del order
    row_starts = np.searchsorted(keys, n * np.arange(n + 1, dtype=np.int64))
    matrix = sparse.csr_matrix((weights, keys % n, row_starts), shape=(n, n))
    del keys
    if not directed:
        mirror = matrix.T.tocsr()
        rows = np.repeat(
            np.arange(n, dtype=mirror.indices.dtype), np.diff(mirror.indptr)
        )
        mirror.data[mirror.indices == rows] = 0  # A loop is its own mirror image.
        matrix = matrix + mirror
    matrix.eliminate_zeros()
    return matrix


def keys_of(edges: Edges, directed: bool) -> Array:
    """Return a number for each edge, which its repeats share."""
    rows, columns = edges.sources, edges.targets
    if not directed:
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    keys = rows.astype(np.int64)
    keys *= len(edges.names)
    keys += columns
    return keys


def _clash(edges: Edges, first: int, second: int) -> ValueError:
    source, target = edges.names[[edges.sources[first], edges.targets[first]]].tolist()
    where = "It gives"
    if edges.lines is not None:
        where = f"Line {edges.lines[first]} and line {edges.lines[second]} give"
    opposite = edges.sources[first] != edges.sources[second]
    return ValueError(
        f"{where} the edge between {source!r} and {target!r} two weights, "
        f"{float(edges.weights[first])} and {float(edges.weights[second])}. "
        + "If the graph is directed, pass directed=True. " * bool(opposite)
        + "To merge them, pass duplicates='sum' (or mean, min, max)."
    )
