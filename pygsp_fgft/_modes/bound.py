"""A tight upper bound on the eigenvalues of a sparse symmetric matrix.

Lanczos builds polynomials p with ``norm(p(A) @ v) == 1``. If the start v has a
share c along the top eigenvector, then ``p(lmax) <= 1 / c``. Since p rises beyond
its last root, the point where it reaches 1 / c bounds lmax, and a random v has a
very small c only with a very small probability.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from .._input.arrays import Array

# The share of start vectors for which the bound could be too low.
_RISK = 1e-8
# Relative widths of the bracket on lmax: stop at once, and stop when out of patience.
_TIGHT, _ENOUGH = 1e-9, 5e-3
_PATIENCE, _MAX_STEPS, _STEPS_A_CHECK = 100, 1000, 10
# Rounding in this and in other eigensolvers, as a share of the norm.
_ROUNDING = 1e-13


def largest_eigenvalue_bound(matrix: Any, weights: Array) -> float:
    """Return a bound, within 0.5% of lmax and the same on every run.

    `matrix` is float64 CSR. Any positive `weights` are valid; the null vector of a
    Laplacian makes the bound exact on regular bipartite graphs.
    """
    magnitudes = abs(matrix)
    norm = float(magnitudes.sum(axis=1).max())
    if norm == 0:
        return 0.0
    diagonal = matrix.diagonal()
    discs = (magnitudes @ weights) / weights - np.abs(diagonal) + diagonal
    bound = float(discs.max()) / norm
    if abs(bound) > _ROUNDING:
        bound = _lanczos_bound(matrix / norm, bound)
    return (bound + _ROUNDING) * norm


def _lanczos_bound(matrix: Any, bound: float) -> float:
    """Tighten a known `bound` for a matrix of norm at most 1."""
    n = matrix.shape[0]
    vector = np.random.default_rng(0).standard_normal(n)
    vector /= math.sqrt(_inner(vector, vector))
    previous, beta = np.zeros(n), 0.0
    alphas, betas = [], []
    for step in range(1, _MAX_STEPS + 1):
        residual = matrix @ vector - beta * previous
        alpha = _inner(vector, residual)
        residual -= alpha * vector
        beta = math.sqrt(_inner(residual, residual))
        alphas.append(alpha)
        betas.append(max(beta, 1e-300))
        exhausted = beta <= 1e-15
        if exhausted or step % _STEPS_A_CHECK == 0:
            roots = eigvalsh_tridiagonal(np.array(alphas), np.array(betas[:-1]))
            log_height = np.log(betas).sum() + math.log(math.sqrt(n) / _RISK)
            bound = _crossing(roots, log_height, bound)
            width = _TIGHT if step < _PATIENCE else _ENOUGH
            if exhausted or bound - roots[-1] <= width * abs(roots[-1]) + _ROUNDING:
                break
        previous, vector = vector, residual / beta
    return bound


def _crossing(roots: Array, log_height: float, high: float) -> float:
    """Return where the monic polynomial reaches a height, or `high` if lower."""
    low = float(roots[-1])
    while high - low > _ROUNDING / 10:
        middle = (low + high) / 2
        if np.log(middle - roots).sum() < log_height:
            low = middle
        else:
            high = middle
    return high


def _inner(a: Array, b: Array) -> float:
    # BLAS would round differently for each number of threads.
    return float(np.einsum("i,i->", a, b))
