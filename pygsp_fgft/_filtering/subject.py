"""The matrix that is filtered on, and what all plans on it share."""

from __future__ import annotations

import math
import weakref
from functools import cached_property
from typing import Any

import numpy as np

from .._input.arrays import Array
from .._modes.bound import Range, largest_eigenvalue_bound, spectral_range
from .._modes.density import eigenvalue_counts
from .._modes.lowest import Modes, lowest_modes
from .._runtime.job import Job
from .._runtime.machine import available_memory
from .._sparse.embedding import real_matrix
from .._sparse.null_space import laplacian_null_space
from .._sparse.polynomial import Engine, Interval
from .._sparse.solve import Elimination, ordering_seconds

# Values closer than this share of the spectrum's width differ by rounding alone.
ROUNDING = 1e-12
_LOOSE_ENDS = 0.01  # The share of the width to which its ends are first found.
_COUNT_ORDER = 256
_BYTES_A_FACTOR_ENTRY = 12


class Subject:
    """A checked symmetric CSR matrix. A complex one is held in its real form.

    `null_hint` may span its null space. `engine`, if given, is of this matrix.
    """

    def __init__(
        self, matrix: Any, null_hint: Array, engine: Engine | None = None
    ) -> None:
        self.is_complex = matrix.dtype.kind == "c"
        self.matrix = real_matrix(matrix)
        self.n = self.matrix.shape[0]
        self._hint = np.repeat(null_hint, 1 + self.is_complex)
        self.null = laplacian_null_space(self.matrix, self._hint)
        self.engine = (
            Engine(self.matrix) if engine is None or self.is_complex else engine
        )
        self._known: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "engine": None, "_known": {}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, engine=Engine(state["matrix"]))

    @cached_property
    def ends(self) -> Range:
        floor = 0.0 if self.null else -math.inf
        return spectral_range(self.matrix, self._hint, _LOOSE_ENDS, floor)

    @cached_property
    def top_bound(self) -> float:
        """A bound within 0.5% of the highest eigenvalue."""
        return largest_eigenvalue_bound(self.matrix, self._hint)

    @cached_property
    def ordering_seconds(self) -> float:
        return ordering_seconds(self.matrix)

    def interval(self, lmax: float, job: Job | None = None) -> Interval:
        """Return an interval that holds the spectrum.

        Kernels need not be defined below 0 or above `lmax`, so it passes those by
        little. With a `job` to find exact ends, it does only if the spectrum does.
        """
        low, inner_low, inner_high, high = self.ends
        slack = ROUNDING * self.ends.norm
        if low < -slack <= inner_low and job is not None:
            low = self.extreme(-1, job)
        if -slack <= low < 0:
            low = 0.0
        if inner_high - slack <= lmax < high:
            high = min(high, self.top_bound)
            if lmax < high - slack and job is not None:
                high = self.extreme(1, job)
            high = min(high, lmax) if high - lmax <= slack else high
        return low, max(high, low + (slack or min(lmax, 1.0) or 1.0))

    def extreme(self, sign: int, job: Job) -> float:
        """Return the highest eigenvalue, or with `sign` -1 the lowest, to rounding."""
        if f"extreme {sign}" not in self._known:
            norm = self.ends.norm
            found = lowest_modes(self.matrix * (-sign / (norm or 1)), 1, ROUNDING, job)
            # The error of a converged eigenvalue is the square of its residual.
            margin = 1e-15 if found.n_sound else found.residual
            self._known[f"extreme {sign}"] = float(
                sign * norm * (margin - found.values[0])
            )
        return self._known[f"extreme {sign}"]

    def lowest(self, count: int, tol: float, job: Job) -> Modes:
        """Return the lowest modes outside the null space."""
        return lowest_modes(self.matrix, count, tol, job, null=self.null)

    def first_eigenvalue(self, job: Job) -> float:
        """Return a bound, from below, on the eigenvalues outside the null space."""
        if "first" not in self._known:
            found = self.lowest(1, ROUNDING, job)
            margin = (found.residual + ROUNDING) * self.ends.norm
            self._known["first"] = float(found.values[0] - margin)
        return self._known["first"]

    def count(self, band: Interval, job: Job) -> float:
        """Estimate how many eigenvalues lie in a band."""
        if "counts" not in self._known:
            whole = self.ends.low, self.ends.high
            self._known["counts"] = eigenvalue_counts(
                self.engine, whole, _COUNT_ORDER, job
            )
        return float(np.diff(np.interp(band, *self._known["counts"]))[0])

    @property
    def eigenpairs(self) -> tuple[Array, Array] | None:
        """All modes, for as long as a plan or the graph holds them."""
        values, reference = self._known.get("eigenpairs", (None, lambda: None))
        vectors = reference()
        return None if vectors is None else (values, vectors)

    def share_eigenpairs(self, values: Array, vectors: Array) -> None:
        self._known["eigenpairs"] = values, weakref.ref(vectors)

    def offer_eigenpairs(self, values: Array, vectors: Array) -> None:
        """Share a user's n x n basis, if a random probe shows it to be exact."""
        if self.eigenpairs or vectors.dtype != np.float64 or values.shape != (self.n,):
            return
        probe = np.random.default_rng(0).standard_normal(self.n)
        signal, image = vectors @ probe, vectors @ (values * probe)
        slack = ROUNDING * np.linalg.norm(probe)
        if (
            np.linalg.norm(self.matrix @ signal - image) <= slack * self.ends.norm
            and np.linalg.norm(signal @ vectors - probe) <= 10 * slack
            and np.all(np.diff(values) >= -ROUNDING * self.ends.norm)
        ):
            self.share_eigenpairs(values, vectors)

    @property
    def is_ordered(self) -> bool:
        return "elimination" in self._known

    def elimination(self, job: Job) -> Elimination:
        if "elimination" not in self._known:
            job.report("Ordering the matrix")
            most = available_memory() / _BYTES_A_FACTOR_ENTRY
            self._known["elimination"] = Elimination(self.matrix, most, job.poll)
        return self._known["elimination"]
