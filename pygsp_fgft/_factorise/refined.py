"""The default method: sparse rotations, polishing, and the low-end stage."""

from __future__ import annotations

from .._basis.chain import Chain
from .._input.arrays import Array
from .._runtime.machine import fits_in_memory, require_memory
from .finish.draft import Draft
from .low_end.stage import LowEnd
from .options import Options, default_rotations
from .problem import Problem
from .search.engines import OVERSHOOT
from .search.focus import DEFAULT_LOW_FOCUS, Focus
from .search.polish import polish, polish_memory
from .search.rotations import BYTES_A_ROTATION, UNLIMITED
from .search.rounds import Search, width_for
from .structure import Structure

_BYTES_A_BUILD = 30e6  # The dense block's set-up, and the stacks of threads.
_BYTES_A_VERTEX = 1500  # Tiles, workspaces and batches of columns.
_BYTES_AN_INPUT_ENTRY = 72  # The copies of the matrix.
_MOST_ROTATIONS_AN_ENTRY = 6  # No matrix needs more than this times n squared.
# The probes may exceed `tol` by this factor: about their own noise.
_TOL_SLACK = 1.01
# The most that the dense block lowers the error, for each share of the rows in it.
_BLOCK_GAIN = 0.7


def build_memory(
    n: int, nnz: int, planned: float, options: Options, largest: int | None = None
) -> float:
    """Return a bound on the bytes that a build takes, outside the sparse LU."""
    largest = largest or n
    planned = min(planned, _MOST_ROTATIONS_AN_ENTRY * n * largest)
    entries = OVERSHOOT * max(n * min(width_for(n, planned), largest), nnz)
    return (
        _BYTES_A_BUILD
        + n * _BYTES_A_VERTEX
        + nnz * _BYTES_AN_INPUT_ENTRY
        + entries * (12 if options.parallel else 32)
        + 2 * planned * BYTES_A_ROTATION
        + 100.0 * n * min(options.n_exact or 0, n)
        + (polish_memory(planned) if options.polish else 0)
    )


class Refined:
    """One build by the default method."""

    def __init__(
        self, problem: Problem, structure: Structure, options: Options
    ) -> None:
        self._problem, self._options = problem, options
        self._low_end = LowEnd(problem, structure, options.n_exact)
        strength = DEFAULT_LOW_FOCUS if options.low_focus is None else options.low_focus
        self._strength = strength if structure.semidefinite else 0.0
        self.out_of_memory = False

    @property
    def shortfall(self) -> str:
        return self._low_end.shortfall

    def run(self) -> Draft:
        n, J, tol = self._problem.n, self._options.J, self._options.tol
        budget = UNLIMITED if J is None else min(J, UNLIMITED)
        planned = default_rotations(n) if J is None else budget
        if tol is not None:
            planned = min(planned, default_rotations(n))
        require_memory(
            self._memory(planned),
            f"A basis of {planned:,} rotations on {n:,} vertices",
            "Lower J, n_exact or polish, or use a machine with more memory.",
        )
        if tol is not None:
            return self._to_tolerance(tol, planned, budget)
        # With enough rotations to converge, none need be saved.
        focus = self._focus(planned, spares_block=planned <= n * n / 8)
        return self._finish(*self._search(planned, planned, focus).advance(), focus)

    def _to_tolerance(self, tol: float, planned: int, budget: int) -> Draft:
        """Plan ever more rotations until `tol` is met.

        Entries that a smaller plan dropped are gone, so each plan starts afresh.
        """
        n = self._problem.n
        while True:
            complete = width_for(n, 2 * planned) >= self._problem.sizes.max()
            limit = budget if complete else min(2 * planned, budget)
            focus = self._focus(planned, spares_block=False)
            search = self._search(2 * planned, limit, focus)
            goal = tol * (1 + _BLOCK_GAIN * focus.block / n)
            while True:
                chain, diagonal = search.advance(goal)
                ended = search.exhausted or search.rotations.full
                self.out_of_memory = search.rotations.out_of_memory
                final = limit == budget or self.out_of_memory
                if not final and ended and search.error > tol:
                    reached = search.error
                    break
                draft = self._finish(chain, diagonal, focus)
                reached = draft.error
                if reached <= _TOL_SLACK * tol or (ended and final):
                    return draft
                if ended:
                    break
                step = max(0.99 * tol / reached, 0.5)
                if not self._options.parallel:
                    # Single pivots lower a small error in jumps, and what the block
                    # leaves of it falls faster still. Go half way, and look again.
                    step **= 0.5
                goal = min(goal, search.error) * step
            # The error falls about as the inverse of the rotations.
            planned = int(planned * min(max(2 * reached / tol, 2), 8))
            if not fits_in_memory(self._memory(min(2 * planned, budget))):
                self.out_of_memory = True
                return self._finish(chain, diagonal, focus)

    def _memory(self, planned: int) -> float:
        problem = self._problem
        largest = int(problem.sizes.max())
        return build_memory(
            problem.n, problem.matrix.nnz, planned, self._options, largest
        )

    def _focus(self, planned: int, spares_block: bool) -> Focus:
        block = min(self._low_end.sizes(planned).rows, self._problem.n // 2)
        return Focus(self._strength, block, spares_block and block > 0)

    def _search(self, planned: int, budget: int, focus: Focus) -> Search:
        width = width_for(self._problem.n, planned)
        return Search(self._problem, budget, width, self._options.parallel, focus)

    def _finish(self, chain: Chain, diagonal: Array, focus: Focus) -> Draft:
        problem = self._problem
        chain, diagonal = polish(problem, chain, diagonal, focus, self._options.polish)
        chain, exact = self._low_end.append(chain, diagonal)
        return Draft(problem, chain, diagonal, exact)
