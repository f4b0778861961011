"""A finished chain with its errors, and its conversion to the user's basis."""

from __future__ import annotations

import numpy as np

from ..._basis.basis import ApproxBasis
from ..._basis.chain import Chain
from ..._basis.spectrum import Spectrum
from ..._input.arrays import Array
from ..problem import Problem
from ..structure import Structure
from .eigenvalues import corrections, feasible
from .errors import mode_residuals


class Draft:
    """A basis in the problem's scale and slots. `exact` lists slots, lowest first."""

    def __init__(
        self, problem: Problem, chain: Chain, diagonal: Array, exact: Array
    ) -> None:
        self._problem, self._chain = problem, chain
        self._residuals, self._diagonal = mode_residuals(problem, chain, diagonal)
        self._diagonal[exact], self._exact = diagonal[exact], exact
        self.error = float(np.linalg.norm(self._residuals)) / (problem.norm or 1)
        self.n_rotations = chain.n_rotations

    def basis(
        self, structure: Structure, sketch: Array, n_threads: int | None
    ) -> ApproxBasis:
        """Sort the modes, and return to the user's scale and numbering."""
        problem, exact = self._problem, self._exact
        e = self._diagonal
        others = np.delete(np.arange(problem.n), exact)
        order = np.concatenate([exact, others[np.argsort(e[others], kind="stable")]])
        shifts = np.zeros(problem.n)
        if structure.semidefinite:
            shifts = corrections(problem, self._chain, e, order, len(exact))
        trace = problem.matrix.diagonal().real.sum()
        e = feasible(e[order] + shifts, len(exact), trace, structure)
        slots = np.empty(problem.n, np.int32)
        slots[problem.vertices] = np.arange(problem.n)
        chain = self._chain.replace(vertex_slots=slots, mode_slots=order)
        spectrum = Spectrum(
            np.ldexp(e, problem.exponent),
            np.ldexp(np.hypot(self._residuals[order], shifts), problem.exponent),
            self.error,
            len(exact),
            sketch,
        )
        return ApproxBasis(chain, spectrum, n_threads)
