"""Dense blocks that diagonalise the lowest coefficients among themselves."""

from __future__ import annotations

import numpy as np

from .._basis.chain import Chain
from .._basis.transform import Array
from .problem import Problem


def add_blocks(problem: Problem, chain: Chain, diagonal: Array, budget: int) -> Chain:
    """Append a Rayleigh-Ritz block for each component, and update `diagonal`.

    Together the blocks take at most `budget` multiplications. They are kept apart
    because that is cheaper, and because the null space needs components unmixed.
    """
    slots = _lowest(problem, diagonal, budget)
    if len(slots) == 0:
        return chain
    sizes = np.bincount(problem.labels[slots])[problem.labels[slots]]
    rows = np.empty((len(slots), sizes.max()))
    for batch, values in problem.columns(chain, slots, "Dense block"):
        rows[:, batch] = values[slots]
    block_sizes, block_values = [], []
    for size in np.unique(sizes):
        chosen = sizes == size
        values, vectors = np.linalg.eigh(rows[chosen, :size].reshape(-1, size, size))
        diagonal[slots[chosen]] = values.ravel()
        block_sizes.append(np.full(len(values), size))
        block_values.append(vectors.transpose(0, 2, 1).ravel())
    return chain.replace(
        block_sizes=np.concatenate(block_sizes),
        block_slots=slots,
        block_values=np.concatenate(block_values),
    )


def _lowest(problem: Problem, diagonal: Array, budget: int) -> Array:
    """Return the slots of the blocks, one block after another, the small first."""
    order = np.argsort(diagonal, kind="stable")
    ranks = problem.ranks(order)
    # A block of one costs nothing, and a block of m costs m * m.
    costs = np.where(ranks < 2, 4 * ranks, 2 * ranks + 1)
    slots = order[: np.searchsorted(np.cumsum(costs), budget, side="right")]
    labels = problem.labels[slots]
    sizes = np.bincount(labels)[labels]
    return slots[np.lexsort((slots, labels, sizes))][np.sum(sizes == 1) :]
