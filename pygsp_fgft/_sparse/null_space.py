"""The null space of a Laplacian, which is known without any solver."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._input.arrays import Array

_VALUES_A_CHUNK = 2**17


class NullSpace:
    """A unit vector on each component: `vector`, restricted to one of the `labels`.

    A row that belongs to no null vector has 0 in both.
    """

    def __init__(self, vector: Array, labels: Array) -> None:
        n = len(vector)
        self.count = int(labels.max()) + 1
        self.vector, self.labels = vector, labels
        self._rows = sparse.csc_matrix(
            (vector, labels, np.arange(n + 1)), shape=(self.count, n)
        )

    def coefficients(self, x: Array) -> Array:
        """Return the coefficient of each of n x s signals on each null vector."""
        return self._rows @ x

    def add(self, x: Array, coefficients: Array) -> None:
        """Add combinations of the null vectors to n x s signals, in place."""
        height = max(1, _VALUES_A_CHUNK // max(x.shape[1], 1))
        for first in range(0, len(x), height):
            rows = slice(first, first + height)
            each = coefficients if self.count == 1 else coefficients[self.labels[rows]]
            x[rows] += self.vector[rows, None] * each

    def remove(self, x: Array) -> None:
        """Take the null space out of n x s signals, in place."""
        self.add(x, -self.coefficients(x))

    def columns(self, count: int) -> Array:
        """Return the first `count` null vectors."""
        return self._rows[:count].T.toarray()


def laplacian_null_space(matrix: Any, hint: Array | None) -> NullSpace | None:
    """Return the null space if `matrix` is a Laplacian with no negative weight.

    `hint` is the likely null vector, a constant by default.
    """
    if matrix.dtype.kind == "c":
        return None
    if hint is None or not np.all((hint > 0) & np.isfinite(hint)):
        hint = np.ones(matrix.shape[0])
    hint = hint / hint.max()
    # In a Laplacian, each row's diagonal entry and all its others cancel exactly.
    reach = abs(matrix) @ hint
    slack = 1e-12 * reach
    diagonal = matrix.diagonal()
    # PyGSP 0.5.1 gives an isolated vertex a 1 in its normalised Laplacian, not a 0.
    lifted = (diagonal > 0) & (np.diff(matrix.indptr) == 1)
    unbalanced = np.abs(matrix @ hint) > slack
    unbalanced |= np.abs(2 * diagonal * hint - reach) > slack
    if lifted.all() or np.any(unbalanced & ~lifted):
        return None
    labels = csgraph.connected_components(matrix, connection="strong")[1]
    if lifted.any():
        labels[~lifted] = np.unique(labels[~lifted], return_inverse=True)[1]
        labels[lifted] = hint[lifted] = 0
    return NullSpace(hint / np.sqrt(np.bincount(labels, hint**2))[labels], labels)
