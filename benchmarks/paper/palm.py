"""The paper's two baselines: an exact basis, factorised into sparse matrices.

PALM (proximal alternating linearised minimisation) fits ``scale * S1 ... SK`` to a
target, a factor at a time. The hierarchical scheme peels one sparse factor after
another off a residual, and re-fits them all after each. PALM re-fits to the basis;
PALM_d re-fits so that the product diagonalises the Laplacian.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

Array = NDArray[np.float64]

ITERATIONS = 50
_POWER_STEPS = 20
# The estimated norms are slightly low, and a step must stay below their inverse.
_STEP_MARGIN = 1.01
_MAX_HALVINGS = 30


@dataclass
class Factorisation:
    """``scale * factors[0] @ ... @ factors[-1]``, with a cap on each one's entries."""

    scale: float
    factors: list[Array]
    caps: list[int]

    def dense(self) -> Array:
        return self.scale * reduce(np.matmul, self.factors)


def sparsity_levels(n: int) -> tuple[int, list[int]]:
    """Return the entries of a sparse factor, and of each residual in turn."""
    n_factors = round(math.log2(n)) - 3
    if n_factors < 2:
        raise ValueError(f"The scheme needs about 32 vertices or more, got {n}.")
    return 3 * n, [int(1.5 * n**2 / 2**j) for j in range(1, n_factors)]


def multiplications(n: int) -> int:
    """Return the entries in a whole factorisation: the budget of Table II."""
    sparse, residuals = sparsity_levels(n)
    return sparse * len(residuals) + residuals[-1]


def hierarchical(
    U: Array, L: Any = None, iterations: int = ITERATIONS
) -> Factorisation:
    """Factorise the basis `U`: by PALM, or by PALM_d if its Laplacian is given."""
    n = len(U)
    sparse_cap, residual_caps = sparsity_levels(n)
    whole = Factorisation(1.0, [U], [n * n])
    for residual_cap in residual_caps:
        # The residual starts at zero and moves first. Starting the sparse factor
        # there instead ends in fits far worse than the published ones.
        split = Factorisation(
            1.0, [np.zeros((n, n)), np.eye(n)], [residual_cap, sparse_cap]
        )
        fit(split, whole.factors[0], iterations)
        whole = Factorisation(
            whole.scale * split.scale,
            split.factors + whole.factors[1:],
            split.caps + whole.caps[1:],
        )
        if L is None:
            fit(whole, U, iterations)
        else:
            fit_diagonalisation(whole, L, U, iterations)
    return whole


def fit(model: Factorisation, target: Array, iterations: int) -> None:
    """Lower ``|target - model|`` in place."""
    for _ in range(iterations):
        left = None
        for k, right in enumerate(_right_products(model.factors)):
            misfit = model.scale * _product(left, model.factors[k], right) - target
            gradient = model.scale * _product(_T(left), misfit, _T(right))
            curvature = model.scale**2 * _squared_norm(left) * _squared_norm(right)
            moved = model.factors[k] - gradient / (_STEP_MARGIN * curvature)
            model.factors[k] = project(moved, model.caps[k])
            left = _product(left, model.factors[k])
        model.scale = _best_scale(left, target)


def fit_diagonalisation(
    model: Factorisation, L: Any, U: Array, iterations: int
) -> list[float]:
    """Lower ``|L - model @ diag(e) @ model.T|`` in place; return it by iteration.

    The cost is quartic in each factor and has no Lipschitz step, so each step is
    halved until it helps. The cost cannot tell the scale from the size of e, so
    the scale is left to fit `U`.
    """
    dense = L.toarray() if hasattr(L, "toarray") else np.asarray(L)
    e = np.einsum("ij,ij->j", U, dense @ U)
    boosts = [1.0] * len(model.factors)
    history = []
    for _ in range(iterations):
        left = None
        basis = model.dense()
        misfit = (basis * e) @ basis.T - dense
        for k, right in enumerate(_right_products(model.factors)):
            pull = misfit @ (basis * e)
            gradient = 2 * model.scale * _product(_T(left), pull, _T(right))
            curvature = 4 * model.scale**2 * _squared_norm(left) * _squared_norm(right)
            curvature *= _squared_norm(basis * e)
            boost = 2 * boosts[k]
            for _ in range(_MAX_HALVINGS):
                moved = model.factors[k] - boost / curvature * gradient
                factor = project(moved, model.caps[k])
                trial = model.scale * _product(left, factor, right)
                trial_misfit = (trial * e) @ trial.T - dense
                if linalg.norm(trial_misfit) <= linalg.norm(misfit):
                    model.factors[k], basis, misfit = factor, trial, trial_misfit
                    boosts[k] = boost
                    break
                boost /= 2
            left = _product(left, model.factors[k])
        model.scale = _best_scale(left, U)
        basis = model.dense()
        e = _best_eigenvalues(basis, dense)
        history.append(float(linalg.norm((basis * e) @ basis.T - dense)))
    return history


def project(matrix: Array, cap: int) -> Array:
    """Keep the `cap` largest entries, and scale to unit Frobenius norm."""
    kept = matrix.flatten()
    if cap < kept.size:
        kept[np.argpartition(np.abs(kept), -cap)[:-cap]] = 0
    return (kept / linalg.norm(kept)).reshape(matrix.shape)


def _best_scale(product: Any, target: Array) -> float:
    return float(np.vdot(product, target) / np.vdot(product, product))


def _best_eigenvalues(basis: Array, L: Array) -> Array:
    normal = (basis.T @ basis) ** 2
    # Columns that the sparsity has emptied would make the system singular.
    normal[np.diag_indices_from(normal)] += 1e-12 * normal.max()
    return np.linalg.solve(normal, np.einsum("ij,ij->j", basis, L @ basis))


# In what follows, None stands for an identity matrix, which costs nothing to apply.


def _product(*matrices: Array | None) -> Array:
    return reduce(np.matmul, [matrix for matrix in matrices if matrix is not None])


def _T(matrix: Array | None) -> Array | None:
    return None if matrix is None else matrix.T


def _right_products(factors: list[Array]) -> list[Array | None]:
    """Return, for each factor, the product of those after it."""
    products: list[Array | None] = [None]
    for factor in factors[:0:-1]:
        products.append(_product(factor, products[-1]))
    return products[::-1]


def _squared_norm(matrix: Array | None) -> float:
    """Estimate the squared spectral norm, by power iteration."""
    if matrix is None:
        return 1.0
    v = np.random.default_rng(0).standard_normal(len(matrix))
    for _ in range(_POWER_STEPS):
        v = matrix.T @ (matrix @ (v / np.linalg.norm(v)))
    return float(np.linalg.norm(v))
