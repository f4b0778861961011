"""Approximate eigendecomposition of a real symmetric matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._basis.basis import ApproxBasis, Spectrum
from .._basis.chain import Chain
from .._basis.sketch import sketch_of
from .._basis.transform import Array
from .._machine import thread_count
from .check import symmetric_csr
from .options import Options, default_rotations
from .paper import require_dense_memory, truncated_jacobi
from .problem import Problem
from .progress import Progress
from .rotations import Rotations


def approx_eigh(
    A: Any,
    J: float | None = None,
    parallel: bool = True,
    *,
    method: str = "refined",
    tol: float | None = None,
    n_exact: int | None = None,
    low_focus: float | None = None,
    polish: int = 0,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> ApproxBasis:
    """Approximately diagonalise a real symmetric matrix."""
    given: Any = (J, parallel, method, tol, n_exact, low_focus, polish, n_threads)
    return factorise(A, Options(*given, progress))  # type: ignore[misc]


def factorise(A: Any, options: Options, null_hint: Array | None = None) -> ApproxBasis:
    """Return the basis of a matrix."""
    matrix = symmetric_csr(A)
    n = matrix.shape[0]
    require_dense_memory(n)
    with Progress(options.progress) as progress:
        problem = Problem(matrix, thread_count(options.n_threads), progress)
        rotations = Rotations(default_rotations(n) if options.J is None else options.J)
        e = truncated_jacobi(problem, rotations, options.parallel, options.tol)
    order = np.argsort(e, kind="stable")
    chain = Chain(n, pairs=rotations.pairs, sines=rotations.sines, mode_slots=order)
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (n, 32))
    rest = problem.conjugate(chain, probes) - e[order, None] * probes
    residuals = np.sqrt(np.mean(rest**2, axis=1))
    error = float(np.linalg.norm(residuals) / (problem.norm or 1))
    spectrum = Spectrum(
        np.ldexp(e[order], problem.exponent),
        np.ldexp(residuals, problem.exponent),
        error,
        0,
        sketch_of(matrix),
    )
    return ApproxBasis(chain, spectrum, options.n_threads)
