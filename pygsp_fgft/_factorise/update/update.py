"""One update, from the changed rows to the finished basis.

1. Find the slots that the changed rows touch through the earlier rotations.
2. Compute the working matrix between those slots, and append rotations for it.
3. Keep, patch or renew the dense blocks.
4. Make the lowest modes exact, measure the error, and restore the signs.

The modes are found meanwhile, in another thread. Any step may raise `Unfit`, and the
caller then builds afresh.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._basis.basis import ApproxBasis, spectrum_of, transform_of
from ..._basis.chain import Chain
from ..._basis.continuation import continuation
from ..._input.arrays import Array
from ..._runtime.background import Background
from ..._runtime.machine import fits_in_memory
from ..finish.draft import Draft
from ..low_end.modes import Solver
from ..low_end.stage import LowEnd
from ..options import Options
from ..problem import Problem
from ..search.focus import DEFAULT_LOW_FOCUS, Focus
from ..structure import Structure
from . import wear
from .blocks import with_blocks
from .earlier import Earlier
from .exact import with_exact_modes
from .pivots import joined, new_rotations, slightest
from .signs import negated, reversed_modes
from .start import Unfit
from .touched import Touched, touched_by

# With a greater share of the rows changed, a new build is about as quick.
_MOST_CHANGED = 0.03
# Multiplications that may go to the null vectors of components that have split off,
# as a share of those of the rotations.
_MOST_FOR_SPLITS = 0.12
# With more exact modes, finding them is most of the work, and they crowd the blocks.
_MOST_MODES = 32
_BYTES_A_VERTEX = 1500  # Workspaces and batches of columns.
_EXACT = 1e-8  # The largest residual of an exact mode, as a share of the matrix's norm.


class Update:
    """Brings `start` to the matrix of `problem`, whose rows `changed` are new to it."""

    def __init__(
        self,
        start: ApproxBasis,
        changed: Array,
        problem: Problem,
        structure: Structure,
        options: Options,
    ) -> None:
        old = transform_of(start)
        if not isinstance(old, Chain):
            raise Unfit("the start is not one chain of rotations")
        if len(changed) > _MOST_CHANGED * problem.n:
            raise Unfit("too many rows changed")
        _check_options(start, problem, options)
        self._old, self._spectrum = old, spectrum_of(start)
        self._changed, self._problem = changed, problem
        self._structure, self._options = structure, options
        planned = wear.new_count(options, problem.n) or old.n_rotations
        self._sizes = LowEnd(problem, structure, options.n_exact).sizes(planned)
        if self._sizes.modes > _MOST_MODES or len(old["reflectors"]) > 2 * _MOST_MODES:
            raise Unfit("so many modes are exact")

    def run(self, sketch: Array) -> ApproxBasis:
        """Return the basis of the matrix, which has this sketch."""
        problem, sizes = self._problem, self._sizes
        solver = Solver(problem, self._structure, sizes.modes)
        beside = problem.n_threads > 1

        def waiting() -> None:
            problem.progress.report("Lowest modes")

        with Background(lambda check: beside and solver.solve(check)) as solving:
            earlier = self._earlier
            self._check_low_end()
            touched = touched_by(self._changed, earlier, self._structure.semidefinite)
            diagonal = earlier.diagonal.copy()
            added = new_rotations(earlier, touched, diagonal, self._focus())
            chain, _held = self._rotations(touched, added)
            if len(earlier.block_slots):
                chain = with_blocks(earlier, touched, chain, diagonal, sizes.side**2)
            modes = solving.result(waiting) or solver.solve(waiting)
        if len(modes.values) < sizes.modes:
            raise Unfit("the eigensolver did not converge")
        null = self._structure.null if sizes.null else None
        chain, exact = with_exact_modes(earlier, chain, diagonal, null, modes)
        draft = Draft(earlier.problem, chain, diagonal, exact)
        basis = draft.basis(self._structure, sketch, self._options.n_threads)
        self._check_error(basis)
        return self._with_earlier_signs(basis, added)

    @cached_property
    def _earlier(self) -> Earlier:
        return Earlier(self._old, self._spectrum, self._problem)

    def _check_low_end(self) -> None:
        """Refuse a start whose low end is not of the kind that is due now."""
        old, earlier, sizes = self._old, self._earlier, self._sizes
        if (len(earlier.block_slots) > 0) != (sizes.side > 1):
            raise Unfit("the start has other blocks than are due")
        if sizes.null:
            if len(old["mirror_spans"]) == 0:
                raise Unfit("the start is not of a Laplacian")
            splits = sizes.null - earlier.problem.n_components
            if 2 * old.n * splits > _MOST_FOR_SPLITS * 4 * old.n_rotations:
                raise Unfit("too many components have split")

    def _focus(self) -> Focus:
        block = len(self._earlier.block_slots)
        strength = DEFAULT_LOW_FOCUS if self._structure.semidefinite else 0.0
        return Focus(strength, block, block > 0)

    def _rotations(
        self, touched: Touched, added: tuple[Array, Array]
    ) -> tuple[Chain, object]:
        """Return the chain of all rotations, and the arrays to hold while using it."""
        earlier, options, n = self._earlier, self._options, self._problem.n
        before, lost = self._old.n_rotations, wear.given_up(options, len(added[1]))
        wear.check_count(options, n, before, before + len(added[1]) - lost)
        removed = slightest(earlier, touched, lost)
        return continuation(self._old, n, *joined(earlier, removed, *added))

    def _check_error(self, basis: ApproxBasis) -> None:
        problem = self._problem
        residuals = np.ldexp(basis.residuals, -problem.exponent)
        exact = residuals[: spectrum_of(basis).n_exact]
        if exact.max(initial=0) > _EXACT * problem.norm:
            raise Unfit("the rotations of the start cross its mirrors")
        before, after = (
            float(np.linalg.norm(r)) for r in (self._earlier.residuals, residuals)
        )
        wear.check_rise(before, after)
        wear.check_creep(self._options, self._spectrum.error, basis.error)
        wear.check_tolerance(self._options, basis.error)

    def _with_earlier_signs(
        self, basis: ApproxBasis, added: tuple[Array, Array]
    ) -> ApproxBasis:
        """Rotations keep the signs of their slots, so only the low end is compared.

        The earlier rotations are in both chains, and are left out of both.
        """
        old, new = self._old, transform_of(basis)
        assert isinstance(new, Chain)
        flipped = np.setdiff1d(self._earlier.flipped, new["block_slots"])
        before = old.replace(pairs=added[0][:0], sines=added[1][:0])
        after = negated(new.replace(pairs=added[0], sines=added[1]), flipped)
        count = len(new["block_slots"]) + spectrum_of(basis).n_exact
        ranks = reversed_modes(before, after, count, self._problem.n_threads)
        chain = negated(new, np.setxor1d(flipped, new["mode_slots"][ranks]))
        return ApproxBasis(chain, spectrum_of(basis), self._options.n_threads)


def _check_options(start: ApproxBasis, problem: Problem, options: Options) -> None:
    """Refuse the options that concern all rotations, the earlier ones included."""
    if options.method != "refined" or options.polish:
        raise Unfit("the options call for all angles to be new")
    if options.low_focus not in (None, DEFAULT_LOW_FOCUS):
        raise Unfit("a basis does not record its low_focus")
    wear.check_count(options, problem.n, start.n_rotations, start.n_rotations)
    wear.check_tolerance(options, start.error)
    if not fits_in_memory(2 * start.nbytes + _BYTES_A_VERTEX * problem.n):
        raise Unfit("memory is short")
