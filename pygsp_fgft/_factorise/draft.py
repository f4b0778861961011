"""A finished chain with its errors, and its conversion to the user's basis."""

from __future__ import annotations

import numpy as np

from .._basis.basis import ApproxBasis, Spectrum
from .._basis.chain import Chain
from .._basis.transform import Array
from .errors import mode_residuals
from .problem import Problem
from .structure import Structure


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
        slots = np.empty(problem.n, np.int32)
        slots[problem.vertices] = np.arange(problem.n)
        chain = self._chain.replace(
            vertex_slots=slots,
            mode_slots=order,
            pairs=_owned(self._chain["pairs"]),
            sines=_owned(self._chain["sines"]),
        )
        spectrum = Spectrum(
            np.ldexp(_feasible(e[order], len(exact), structure), problem.exponent),
            np.ldexp(self._residuals[order], problem.exponent),
            self.error,
            len(exact),
            sketch,
        )
        return ApproxBasis(chain, spectrum, n_threads)


def _feasible(given: Array, n_exact: int, structure: Structure) -> Array:
    """Return the nearby values that a true diagonal could have, exact modes first.

    Dropped entries leave the tracked diagonal slightly off. The true one lies within
    the bounds of the spectrum and not below the exact modes, and has the same sum.
    """
    lower, upper = structure.lower_bound, structure.upper_bound
    e = np.maximum.accumulate(np.clip(given, lower, upper))
    excess, free = np.sum(e - given), e[n_exact:]
    room = free - (e[max(n_exact - 1, 0)] if excess > 0 else upper)
    if 1e-14 * np.abs(e).sum() < abs(excess) < abs(room.sum()):
        free -= excess / room.sum() * room
    if structure.semidefinite:
        e[(e < 0) & (e > -1e-14 * upper)] = 0
    return np.maximum.accumulate(e)


def _owned(array: Array) -> Array:
    """Return the values of an array without the spare room behind them."""
    return array if getattr(array.base, "size", 0) <= array.size else array.copy()
