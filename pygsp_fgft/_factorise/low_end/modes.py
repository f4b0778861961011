"""The true lowest eigenvectors of a build's matrix, outside its known null space."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..._input.arrays import Array
from ..._modes.lowest import lowest_modes
from ..._runtime.job import Job
from ..._sparse.null_space import NullSpace
from ..problem import Problem
from ..structure import Structure

# A mode is exact if its residual is below this share of the largest eigenvalue.
_SOUND = 1e-11
# The most that a sparse factor may take, for each entry of the matrix. Surfaces of
# millions of vertices need half of it. Where it is too little, the solver does without.
FACTOR_BYTES_AN_ENTRY = 100
# The solver gives up after about so many seconds for each mode and entry of the
# matrix: several times what the rotations take for the default modes.
_PATIENCE = 1e-5


class Modes(NamedTuple):
    values: Array
    vectors: Array


class Solver:
    """Finds `count` modes. It returns fewer if the rest did not converge."""

    def __init__(self, problem: Problem, structure: Structure, count: int) -> None:
        self._problem, self._structure, self._count = problem, structure, count

    def solve(self, check: Callable[[], None]) -> Modes:
        """Return the modes, in any thread. `check` may raise to end the work."""
        problem, null = self._problem, self._structure.null
        entries = problem.matrix.nnz
        found = lowest_modes(
            problem.matrix,
            self._count,
            _SOUND,
            Job(problem.n_threads, check=check),
            null=None if null is None else NullSpace(null, problem.labels),
            factor_bytes=FACTOR_BYTES_AN_ENTRY * entries + 1e7,
            seconds=_PATIENCE * self._count * (entries + 1e5),
        )
        return Modes(found.values[: found.n_sound], found.vectors[:, : found.n_sound])
