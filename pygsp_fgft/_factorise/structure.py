"""What is known of the low end of the spectrum before any rotation."""

from __future__ import annotations

import inspect
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from .._input.arrays import Array
from .._runtime.background import STEPS_AN_ENTRY, patiently
from .._sparse.embedding import real_matrix
from .problem import Problem

# Low eigenvalues are told from zero to this share of the spectrum's width.
_RESOLUTION = 1e-3
_DENSE_ROWS = 64  # Up to here, a dense solver is quicker than starting ARPACK.
# Where a Krylov space closes, ARPACK starts another. From SciPy 1.17 on, that start
# differs from run to run unless it is given a generator.
_DRAWS_RESTARTS = "rng" in inspect.signature(linalg.eigsh).parameters


@dataclass(frozen=True)
class Structure:
    null: Array | None  # For a Laplacian: of unit norm on each component.
    lower_bound: float  # Proven.
    upper_bound: float
    semidefinite: bool  # Proven, or true to within the resolution.


def examine(problem: Problem, null_hint: Array | None) -> Structure:
    """Recognise a Laplacian, whose null space `null_hint` (or a constant) spans."""
    steps = STEPS_AN_ENTRY * problem.matrix.nnz
    return patiently(lambda: _examine(problem, null_hint), steps)


def _examine(problem: Problem, null_hint: Array | None) -> Structure:
    matrix, diagonal = problem.matrix, problem.matrix.diagonal().real
    hint = np.ones(problem.n)
    if null_hint is not None:
        hint = np.where(
            problem.sizes[problem.labels] > 1, null_hint[problem.vertices], 1
        )
    if not np.all((hint > 0) & np.isfinite(hint)):
        hint = np.ones(problem.n)
    hint = hint / hint.max()
    # Gershgorin's discs, for the matrix scaled by the hint on both sides.
    reach = abs(matrix) @ hint / hint
    radii = reach - np.abs(diagonal)
    lower, upper = float(np.min(diagonal - radii)), float(np.max(diagonal + radii))
    rounding = 1e-12 * reach + 1e-15
    balanced = np.abs(matrix @ hint / hint) <= rounding
    dominant = diagonal - radii >= -rounding
    if problem.is_complex:  # Such as a magnetic Laplacian, with no known null space.
        if dominant.all():
            return Structure(None, max(lower, 0.0), upper, True)
    elif np.all(balanced & dominant):
        norms = np.sqrt(np.bincount(problem.labels, hint**2))
        return Structure(hint / norms[problem.labels], 0.0, upper, True)
    semidefinite = lower >= 0 or (
        diagonal.min() >= 0 and _nearly_semidefinite(real_matrix(matrix), upper)
    )
    return Structure(None, lower, upper, bool(semidefinite))


def _nearly_semidefinite(matrix: sparse.csr_matrix, upper: float) -> bool:
    n = matrix.shape[0]
    if n <= _DENSE_ROWS:
        lowest = np.linalg.eigvalsh(matrix.toarray())[0]
    else:
        try:
            random = np.random.default_rng(0)
            (width,) = linalg.eigsh(
                2 * upper * sparse.identity(n) - matrix,
                k=1,
                which="LA",
                tol=_RESOLUTION,
                maxiter=50,
                v0=random.standard_normal(n),
                return_eigenvectors=False,
                **({"rng": random} if _DRAWS_RESTARTS else {}),
            )
        except linalg.ArpackError:
            return False
        lowest = 2 * upper - width
    return bool(lowest >= -_RESOLUTION * matrix.diagonal().mean())
