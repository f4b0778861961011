"""Keeps results that are dear and that the default method has no part in."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import linalg, sparse

import pygsp_fgft


def fingerprint(L: Any) -> str:
    """Return a short name for a matrix, so that a changed graph is worked anew."""
    matrix = sparse.csr_matrix(L, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    digest = hashlib.sha256()
    for part in (matrix.indptr, matrix.indices, matrix.data):
        digest.update(part.astype(np.float64).tobytes())
    return f"{matrix.shape[0]}-{digest.hexdigest()[:12]}"


class Cache:
    """Named arrays in a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def arrays(
        self, name: str, L: Any, compute: Callable[[], dict[str, Any]]
    ) -> dict[str, Any]:
        """Return what `compute` gives for this name and matrix, running it once."""
        path = self._folder / f"{name}-{fingerprint(L)}.npz"
        if not path.exists():
            partial = path.with_suffix(f".{os.getpid()}.npz")
            np.savez(partial, **compute())
            partial.replace(path)
        with np.load(path) as stored:
            return {key: stored[key][()] for key in stored}

    def jacobi(self, L: Any, J: int) -> pygsp_fgft.ApproxBasis:
        """Return the basis of the paper's parallel algorithm."""
        path = self._folder / f"jacobi-{J}-{fingerprint(L)}.npz"
        if not path.exists():
            pygsp_fgft.approx_eigh(L, J, method="jacobi").save(path)
        return pygsp_fgft.load(path)

    def eigh(self, L: Any) -> tuple[Any, Any]:
        """Return the exact eigenvalues and basis."""

        def compute() -> dict[str, Any]:
            dense = L.toarray(order="F").astype(np.float64, copy=False)
            e, U = linalg.eigh(dense, overwrite_a=True, driver="evd")
            return {"e": e, "U": U}

        found = self.arrays("eigh", L, compute)
        return found["e"], found["U"]
