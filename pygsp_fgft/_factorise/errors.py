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


def mode_residuals(
    problem: Problem, chain: Chain, diagonal: Array
) -> tuple[Array, Array]:
    """Return the norm of each row of ``U.T @ A @ U - diag(diagonal)``, and `diagonal`.

    For a small matrix, the true diagonal takes the place of the one given.
    """
    n = problem.n
    if n <= _EXACT_ROWS:
        rest = problem.conjugate(chain, np.eye(n))
        diagonal = rest.diagonal().copy()
        np.fill_diagonal(rest, 0)
        return np.linalg.norm(rest, axis=1), diagonal
    random = np.random.default_rng(0)
    squares = np.zeros(n)
    for batch in problem.batches(_PROBES, "Error"):
        shape = (n, batch.stop - batch.start)
        probes = 2.0 * random.integers(2, size=shape, dtype=np.int8) - 1
        rest = problem.conjugate(chain, probes)
        probes *= diagonal[:, None]
        rest -= probes
        squares += np.einsum("ij,ij->i", rest, rest)
    return np.sqrt(squares / _PROBES), diagonal
