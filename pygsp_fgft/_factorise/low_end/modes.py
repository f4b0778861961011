"""The true lowest eigenvectors, outside a known null space, by SciPy's solvers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse import linalg

from ..._basis.chain import Chain
from ..._input.arrays import Array
from ..._runtime.machine import fits_in_memory
from ..._runtime.settings import quiet_solver
from ..problem import Problem
from ..structure import Structure

# A mode is exact if its residual is below this share of the spectrum's width.
_SOUND = 1e-10
_DENSE_ROWS = 160  # Up to here, a dense solver is the quickest.
# A sparse LU is used while the cube of the typical bandwidth, which tracks its
# work, is below this many times the rows: roads and surfaces, not expanders.
_LU_WORK_A_ROW = 4e4
_LU_BYTES_AN_ENTRY = 400  # For each entry of the matrix.
_RESTARTS = 40  # Of ARPACK.
# Modes above this share of the width, as on expanders, gain nothing from a
# preconditioner. A polynomial takes its place. It may grow by this exponent, and
# its products cost about what Lanczos itself does at so many entries a row.
_LIFTED = 0.002
_MOST_GROWTH = 10
_FREE_ENTRIES = 150
_GUARDS = 1  # Extra vectors in LOBPCG, which widen the gap that it sees.
_SWEEPS = 2  # Of relaxation, on each side of its preconditioner.
_BURST, _BURSTS = 25, 20  # Its iterations between two checks, and the checks.

Operator = Callable[[Array], Array]


class Modes(NamedTuple):
    values: Array
    vectors: Array


class Solver:
    """Finds `count` modes. It returns fewer if the rest did not converge."""

    def __init__(self, problem: Problem, structure: Structure, count: int) -> None:
        self._problem, self._structure, self._count = problem, structure, count
        self._width = structure.upper_bound - min(structure.lower_bound, 0)
        self._floor = 0.0 if structure.semidefinite else structure.lower_bound
        self._known = 0 if structure.null is None else problem.n_components
        self._starts = np.cumsum(problem.sizes) - problem.sizes
        self._random = np.random.default_rng(0)

    def directly(self, check: Callable[[], None]) -> Modes | None:
        """Return the modes by a factorisation, or None if none is affordable."""
        n, count = self._problem.n, self._count
        if count == 0:
            return Modes(np.empty(0), np.empty((n, 0)))
        if n <= max(_DENSE_ROWS, 6 * (count + _GUARDS)):
            return self._dense()
        solve = self._factorise() if self._structure.semidefinite else None
        if solve is None:
            return None

        def inverse(x: Array) -> Array:
            check()
            return self._deflate(solve(self._deflate(x)))

        found = self._dominant(inverse)
        return found if len(found.values) == count else None

    def iteratively(self, chain: Chain, diagonal: Array) -> Modes:
        """Return the modes by products with the matrix, helped by a basis."""
        order = np.argsort(diagonal, kind="stable")
        first = order[self._known :][: self._count + _GUARDS]
        level = diagonal[first[-1]]
        if level - self._floor > _LIFTED * self._width:
            found = self._filtered(level)
            if len(found.values) == self._count or not self._structure.semidefinite:
                return found
        return self._preconditioned(chain, diagonal, first)

    def _filtered(self, level: float) -> Modes:
        """Run Lanczos on a Chebyshev polynomial that is large only below `level`."""
        matrix, top = self._problem.matrix, self._structure.upper_bound
        radius = 0.49 * (top - level) + 1e-6 * self._width
        centre = top - radius
        growth = np.arccosh(max((centre - self._floor) / radius, 1.01))
        free = _FREE_ENTRIES * matrix.shape[0] / max(matrix.nnz, 1)
        degree = 1 + int(min(_MOST_GROWTH / growth, free))

        def polynomial(x: Array) -> Array:
            self._problem.progress.report("Lowest modes")
            before = self._deflate(x)
            x = (centre * before - matrix @ before) / radius
            for _ in range(degree - 1):
                before, x = x, (centre * x - matrix @ x) * (2 / radius) - before
            return self._deflate(x)

        values, vectors = self._dominant(polynomial)
        below = values < centre - radius
        return Modes(values[below], vectors[:, below])

    def _preconditioned(self, chain: Chain, diagonal: Array, first: Array) -> Modes:
        """Run LOBPCG, for modes like those of the basis in the slots `first`."""
        problem = self._problem
        precondition = self._preconditioner(chain, diagonal, first[0])
        # Noise reaches the modes, and the components, that the basis has missed.
        vectors = self._random.standard_normal((problem.n, len(first)))
        vectors = precondition(precondition(vectors))
        for burst in range(_BURSTS):
            problem.progress.report("Lowest modes", burst)
            with quiet_solver():  # Residuals are checked below.
                try:
                    vectors = linalg.lobpcg(
                        self._lifted,
                        vectors,
                        M=precondition,
                        largest=False,
                        tol=0.01 * _SOUND * self._width,
                        maxiter=_BURST,
                    )[1]
                except (np.linalg.LinAlgError, ValueError):
                    return self._sound(vectors)
            if len(self._sound(vectors, 0.02).values) == self._count:
                break
        return self._sound(vectors)

    def _preconditioner(self, chain: Chain, diagonal: Array, lowest: int) -> Operator:
        """Invert the approximate spectrum, between sweeps of Jacobi relaxation.

        The sweeps smooth the approximate modes, whose roughness is their main error.
        """
        matrix, n_threads = self._problem.matrix, self._problem.n_threads
        levels = diagonal - diagonal.min()
        offset = max(0.3 * levels[lowest], 1e-6 * levels.mean(), 1e-12)
        gains = 2 / (levels[:, None] + offset)
        sweeps = _SWEEPS if self._structure.semidefinite else 0
        steps = 1.6 / np.maximum(abs(matrix) @ np.ones((len(levels), 1)), 1e-12)

        def relax(x: Array, wanted: Array, count: int) -> Array:
            for _ in range(count):
                excess = matrix @ x
                excess -= wanted
                excess *= steps
                x -= excess
            return x

        def precondition(residual: Array) -> Array:
            wanted = np.ascontiguousarray(self._deflate(residual))
            x = relax(steps * wanted * (sweeps > 0), wanted, sweeps - 1)
            x += chain.analyze(wanted - matrix @ x, gains, n_threads)[:, :, 0]
            return self._deflate(relax(x, wanted, sweeps))

        return precondition

    def _null_part(self, x: Array) -> Array:
        null = self._structure.null
        if null is None:
            return np.zeros_like(x)
        if self._known == 1:
            return np.multiply.outer(null, null @ x)
        null = null if x.ndim == 1 else null[:, None]
        return null * np.add.reduceat(null * x, self._starts)[self._problem.labels]

    def _deflate(self, x: Array) -> Array:
        return x - self._null_part(x)

    def _lifted(self, x: Array) -> Array:
        """Apply the matrix with its null space moved to the top of the spectrum."""
        return self._problem.matrix @ x + 2 * self._width * self._null_part(x)

    def _dense(self) -> Modes:
        matrix = self._lifted(np.eye(self._problem.n))
        return self._sound(scipy.linalg.eigh(matrix, driver="evd")[1][:, : self._count])

    def _factorise(self) -> Operator | None:
        """Return a solver for the matrix, shifted just below its spectrum."""
        matrix, structure, n = self._problem.matrix, self._structure, self._problem.n
        margin = (1e-12 if self._known else 1e-6) * self._width
        shift = margin - max(structure.lower_bound, 0)
        shifted = sparse.csr_matrix(matrix + shift * sparse.identity(n))
        reach = np.arange(n) - np.minimum.reduceat(shifted.indices, shifted.indptr[:-1])
        if np.mean(reach.astype(float) ** 3) > _LU_WORK_A_ROW * n:
            return None
        if not fits_in_memory(_LU_BYTES_AN_ENTRY * shifted.nnz):
            return None
        try:
            factors = linalg.splu(
                shifted.T,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                relax=1,
                panel_size=1,
                options={"SymmetricMode": True},
            )
        except (RuntimeError, MemoryError):
            return None
        # Unless it is proven, positive pivots show that nothing lies below the shift.
        if structure.lower_bound < 0 and not (
            np.array_equal(factors.perm_r, factors.perm_c)
            and factors.U.diagonal().min() > 0
        ):
            return None
        # The matrix is symmetric, and SuperLU's transposed solve is the quicker.
        return lambda x: factors.solve(x, "T")

    def _dominant(self, apply: Operator) -> Modes:
        """Run Lanczos on an operator that puts the lowest modes on top.

        Then look for the copies of an eigenvalue, which it can miss.
        """
        count = self._count
        values, vectors = self._lanczos(apply, count, 1e-13)
        if len(values) < count:
            return Modes(np.empty(0), vectors[:, :0])
        for _ in range(count):

            def outside(x: Array, found: Array = vectors) -> Array:
                y = apply(x - found @ (found.T @ x))
                return y - found @ (found.T @ y)

            least = np.sort(values)[-count]
            if not np.any(self._lanczos(outside, 1, 0.03)[0] > least * (1 + 1e-9)):
                break
            value, vector = self._lanczos(outside, 1, 1e-13)
            values, vectors = np.append(values, value), np.hstack([vectors, vector])
        return self._sound(vectors)

    def _lanczos(self, apply: Operator, count: int, tol: float) -> tuple[Array, Array]:
        n = self._problem.n
        try:
            return linalg.eigsh(
                linalg.LinearOperator((n, n), apply, dtype=float),
                count,
                which="LA",
                v0=self._deflate(self._random.standard_normal(n)),
                ncv=min(n - 1, 8 if tol > 1e-6 else max(20, 3 * count)),
                tol=tol,
                maxiter=_RESTARTS,
            )
        except linalg.ArpackError:
            return np.empty(0), np.empty((n, 0))

    def _sound(self, vectors: Array, strictness: float = 1.0) -> Modes:
        """Return the leading Ritz pairs of a subspace whose residuals are small."""
        vectors = scipy.linalg.qr(self._deflate(vectors), mode="economic")[0]
        images = self._lifted(vectors)
        values, mixing = np.linalg.eigh(vectors.T @ images)
        vectors = vectors @ mixing
        residuals = np.linalg.norm(images @ mixing - vectors * values, axis=0)
        sound = residuals <= strictness * _SOUND * self._width
        sound &= values <= 1.5 * self._width
        count = min(self._count, int(np.argmin(np.append(sound, False))))
        return Modes(values[:count], vectors[:, :count])
