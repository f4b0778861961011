"""Rotations that free the hubs of a graph from their neighbours, all at once.

A tile gives a row 15 rotations a round, so a hub would take hundreds of rounds. But
a hub's diagonal stands far above its neighbours', so its angles are tiny, and its
rotations hardly touch each other's pivots. They are all taken from the matrix as it
is, and their fill is dropped.
"""

from __future__ import annotations

from typing import Any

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
    sizes = np.abs(values)
    at = np.flatnonzero((gaps > 0) & (sizes**2 < _MOST_SQUARED_ANGLE * gaps**2))
    fill = np.bincount(rows[at], (sizes[at] / gaps[at]) ** 2, n)
    is_hub = (np.bincount(rows[at], minlength=n) >= _LEAST_PIVOTS) & (fill < _MOST_FILL)
    at = at[is_hub[rows[at]]]
    is_complex = values.dtype.kind == "c"
    if is_complex:  # A phase on a hub would turn all its other pivots.
        at = at[~is_hub[columns[at]]]
    if not 0 < len(at) <= most:
        return None
    # Hubs take turns, so that neighbouring rotations are disjoint.
    at = at[np.argsort(at - rest.indptr[rows[at]], kind="stable")]
    pairs, pivots = np.column_stack([rows[at], columns[at]]), values[at]
    taken = sparse.csr_matrix((pivots, tuple(pairs.T)), shape=(n, n))
    left, priorities = rest - taken - taken.T.conj(copy=False), sizes[at]
    phases: Array | int = 1
    if is_complex:
        pivots, phases, turned = _made_real(pivots, columns[at], n)
        left = sparse.csr_matrix(turned @ left @ turned.conj())
        priorities = np.zeros(len(at))  # Each phase counts on those before it.
    tangents = pivots / gaps[at]
    np.add.at(diagonal, pairs, (tangents * pivots)[:, None] * [1, -1])
    sines = tangents / np.sqrt(1 + tangents**2)
    return Batch(pairs, sines * phases, pivots, priorities, float(sizes @ sizes)), left


def _made_real(pivots: Array, slots: Array, n: int) -> tuple[Array, Array, Any]:
    """Give each pivot in turn the phase on its slot that makes it real.

    Return the real pivots, the phases, and all phases together as a diagonal matrix.
    """
    order = np.argsort(slots, kind="stable")
    units, slots = np.exp(1j * np.angle(pivots[order])), slots[order]
    is_first = np.diff(slots, prepend=-1) != 0
    steps = units / np.where(is_first, 1, np.roll(units, 1))
    # A phase's real part must be positive, so the pivot takes the sign instead.
    flips = np.where(steps.real < 0, -1, 1)
    signs = np.cumprod(flips)
    signs *= (signs * flips)[is_first][np.cumsum(is_first) - 1]
    steps *= flips
    steps.real = np.maximum(steps.real, 1e-12)
    total, is_last = np.ones(n, complex), np.roll(is_first, -1)
    total[slots[is_last]] = (signs * units)[is_last]
    back = np.argsort(order)
    return signs[back] * np.abs(pivots), steps[back], sparse.diags(total)
