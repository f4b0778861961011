"""Checks the argument ``start``, and finds where the matrix has left it."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ..._basis.basis import ApproxBasis
from ..._basis.sketch import sketch_of
from ..._input.arrays import Array

_ROUNDING = 1e-10  # A row that moves by less than this share of its size is unchanged.


def check_start(start: Any, n: int) -> None:
    """Refuse what cannot be the basis of an earlier version of an n x n matrix."""
    if start is None:
        return
    if not isinstance(start, ApproxBasis):
        raise TypeError(
            f"start must be an ApproxBasis or None, got {type(start).__name__}. For "
            "a graph G, pass G.fgft. Read a saved one with pygsp_fgft.load(path)."
        )
    if len(start.e) > n:
        raise ValueError(
            f"start has more vertices than the graph: {len(start.e):,} against "
            f"{n:,}. To remove a vertex, keep its place and remove its edges. Or "
            "leave start out."
        )


class Unfit(Exception):
    """An update would not pay, or would not be what was asked for. Says why."""


def changed_rows(matrix: sparse.csr_matrix, sketch: Array) -> Array:
    """Return the rows that are new, or do not give their entry of an earlier sketch.

    Changes that cancel in the sketch are missed here. They show in the error, which
    is measured on the matrix itself.
    """
    n = len(sketch)
    slack = _ROUNDING * sketch_of(abs(matrix))[:n]
    changed = np.abs(sketch_of(matrix)[:n] - sketch) > slack
    return np.concatenate([np.flatnonzero(changed), np.arange(n, matrix.shape[0])])
