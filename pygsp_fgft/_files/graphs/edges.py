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
    keys, order = _sorted(keys_of(edges, directed), n)
    weights = edges.weights[order]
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


def _sorted(keys: Array, n: int) -> tuple[Array, Array]:
    """Return the keys in order, and where each came from.

    On millions of keys, argsort misses the cache at every step. A plain sort does not,
    so each key carries its position in its lowest digits, if 64 bits hold both.
    """
    m = len(keys)
    if not 0 < n * n * m < 2**64:
        order = np.argsort(keys)
        return keys[order], order
    packed = keys.view(np.uint64)
    packed *= np.uint64(m)
    packed += np.arange(m, dtype=np.uint64)
    packed.sort()
    quotients, remainders = np.divmod(packed, np.uint64(m))
    return quotients.view(np.int64), remainders.view(np.int64)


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
