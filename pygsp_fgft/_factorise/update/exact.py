"""The null space and the lowest modes, made exact again."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._basis.chain import Chain
from ..._input.arrays import Array
from ..low_end.modes import Modes, Solver
from ..low_end.reflections import fix_modes, fix_null_space
from ..low_end.stage import Sizes
from ..problem import Problem
from ..structure import Structure
from .earlier import Earlier
from .start import Unfit


class ExactModes:
    """Finds modes in the rows of the present problem, and fixes them in a chain.

    A group has one mirror, which serves its largest component. The null vector of
    each other one takes a reflector, as the modes do.
    """

    def __init__(
        self, present: Problem, structure: Structure, earlier: Earlier, sizes: Sizes
    ) -> None:
        self._earlier, self._count = earlier, sizes.modes
        self._solver = Solver(present, structure, sizes.modes)
        self._null = structure.null if sizes.null else None

    def directly(self, check: Callable[[], None]) -> Modes | None:
        """Return the modes if they can be found with no chain, in any thread."""
        return self._solver.directly(check)

    def append(
        self, chain: Chain, diagonal: Array, modes: Modes | None
    ) -> tuple[Chain, Array]:
        """Return the longer chain and its exact slots, and update `diagonal`."""
        earlier, problem = self._earlier, self._earlier.problem
        exact, nulls = np.empty(0, np.intp), np.empty((problem.n, 0))
        if self._null is not None:
            null = self._null[earlier.rows]
            members = earlier.components[:, None] == _lesser_components(earlier)
            nulls = null[:, None] * members
            mirrored = null * ~members.any(axis=1)
            chain, exact = fix_null_space(problem, chain, diagonal, mirrored)
        if modes is None:
            helper = chain.replace(vertex_slots=np.argsort(earlier.rows))
            modes = self._solver.iteratively(helper, diagonal)
        if len(modes.values) < self._count:
            raise Unfit("the eigensolver did not converge")
        modes = Modes(
            np.concatenate([np.zeros(nulls.shape[1]), modes.values]),
            np.hstack([nulls, modes.vectors[earlier.rows]]),
        )
        chain, slots = fix_modes(problem, chain, diagonal, modes, exact)
        return chain, np.concatenate([exact, slots])


def _lesser_components(earlier: Earlier) -> Array:
    """Return the components that are not the largest of their group."""
    sizes = np.bincount(earlier.components)
    groups = np.empty(len(sizes), np.intp)
    groups[earlier.components] = earlier.problem.labels
    order = np.lexsort((-sizes, groups))
    return order[1:][np.diff(groups[order]) == 0]
