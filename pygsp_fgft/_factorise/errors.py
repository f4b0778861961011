"""The error of a basis, measured against the matrix with no exact basis."""

from __future__ import annotations

import numpy as np

from .._basis.chain import Chain
from .._basis.transform import Array
from .problem import Problem

# Random probes. With 32, a mode's residual is known to about 13%, and err_d, which
# sums them all, far better.
_PROBES = 32
_EXACT_ROWS = 128  # Up to here, every column is computed.


def mode_residuals(problem: Problem, chain: Chain, diagonal: Array) -> Array:
    """Return the norm of each row of ``U.T @ A @ U - diag(diagonal)``."""
    n = problem.n
    exact = n <= _EXACT_ROWS
    random = np.random.default_rng(0)
    squares = np.zeros(n)
    for batch in problem.batches(n if exact else _PROBES, "Error"):
        width = batch.stop - batch.start
        if exact:
            probes = np.eye(n, width, -batch.start)
        else:
            probes = 2.0 * random.integers(2, size=(n, width), dtype=np.int8) - 1
        rest = problem.conjugate(chain, probes)
        probes *= diagonal[:, None]
        rest -= probes
        squares += np.einsum("ij,ij->i", rest, rest)
    return np.sqrt(squares if exact else squares / _PROBES)
