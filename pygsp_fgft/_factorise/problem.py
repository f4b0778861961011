"""The matrix as every stage of a build sees it."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from .._basis.chain import Chain
from .._basis.transform import Array
from .progress import Progress


class Problem:
    """A checked matrix, scaled and renumbered, and the means of one build."""

    def __init__(
        self, matrix: sparse.csr_matrix, n_threads: int, progress: Progress
    ) -> None:
        self.n = matrix.shape[0]
        self.n_threads = n_threads
        self.progress = progress
        self.exponent = math.frexp(np.abs(matrix.data).max(initial=0))[1]
        self.matrix = matrix.copy()
        self.matrix.data = np.ldexp(matrix.data, -self.exponent)
        self.norm = float(np.linalg.norm(self.matrix.data))

    def conjugate(self, chain: Chain, c: Array) -> Array:
        """Return ``U.T @ A @ U @ c``."""
        x = self.matrix @ chain.inverse(c, self.n_threads)
        return chain.forward(x, self.n_threads)
