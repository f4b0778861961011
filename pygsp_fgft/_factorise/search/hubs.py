"""Rotations that free the hubs of a graph from their neighbours, all at once.

A tile gives a row 15 rotations a round, so a hub would take hundreds of rounds. But
a hub's diagonal stands far above its neighbours', so its angles are tiny, and its
rotations hardly touch each other's pivots. They are all taken from the matrix as it
is, and their fill is dropped.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..._input.arrays import Array
from .engines import Batch

_LEAST_PIVOTS = 48  # A row with fewer is left to the tiles.
# The most for one squared angle, and for their sum over a hub. The sum is about the
# squared norm of the fill over that of the pivots.
_MOST_SQUARED_ANGLE = 1e-3
_MOST_FILL = 0.016


def free_hubs(
    rest: sparse.csr_matrix, diagonal: Array, most: int
) -> tuple[Batch, sparse.csr_matrix] | None:
    """Return up to `most` rotations and the entries left, and update `diagonal`."""
    n, counts = len(diagonal), np.diff(rest.indptr)
    if counts.max() < _LEAST_PIVOTS:
        return None
    entries = rest.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    gaps = diagonal[rows] - diagonal[columns]
    at = np.flatnonzero((gaps > 0) & (values**2 < _MOST_SQUARED_ANGLE * gaps**2))
    fill = np.bincount(rows[at], (values[at] / gaps[at]) ** 2, n)
    is_hub = (np.bincount(rows[at], minlength=n) >= _LEAST_PIVOTS) & (fill < _MOST_FILL)
    at = at[is_hub[rows[at]]]
    if not 0 < len(at) <= most:
        return None
    # Hubs take turns, so that neighbouring rotations are disjoint.
    at = at[np.argsort(at - rest.indptr[rows[at]], kind="stable")]
    pairs, pivots = np.column_stack([rows[at], columns[at]]), values[at]
    tangents = pivots / gaps[at]
    np.add.at(diagonal, pairs, (tangents * pivots)[:, None] * [1, -1])
    taken = sparse.csr_matrix((pivots, tuple(pairs.T)), shape=(n, n))
    sines = tangents / np.sqrt(1 + tangents**2)
    batch = Batch(pairs, sines, pivots, np.abs(pivots), float(values @ values))
    return batch, rest - taken - taken.T
