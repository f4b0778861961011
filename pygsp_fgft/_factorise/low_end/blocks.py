"""Dense blocks that diagonalise the lowest coefficients among themselves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._basis.chain import Chain
from ..._input.arrays import Array
from ..problem import Problem


class Projected(NamedTuple):
    """The matrix between the slots of each block, one block after another."""

    slots: Array
    sizes: Array  # Of each slot's block.
    rows: Array  # Padded to the largest block.


def project(problem: Problem, chain: Chain, diagonal: Array, budget: int) -> Projected:
    """Choose a block for each component, at `budget` multiplications for all.

    They are kept apart because that is cheaper, and because the null space needs
    components unmixed.
    """
    slots = _lowest(problem, diagonal, budget)
    sizes = np.bincount(problem.labels[slots])[problem.labels[slots]]
    rows = np.empty((len(slots), sizes.max(initial=0)))
    for batch, values in problem.columns(chain, slots, "Dense block"):
        rows[:, batch] = values
    return Projected(slots, sizes, rows)


def add_blocks(chain: Chain, diagonal: Array, projected: Projected) -> Chain:
    """Append the Rayleigh-Ritz rotation of each block, and update `diagonal`."""
    slots, sizes, rows = projected
    if len(slots) == 0:
        return chain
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
