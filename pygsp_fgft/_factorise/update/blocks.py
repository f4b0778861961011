"""The dense blocks of an update, by the cheapest of three ways that is accurate.

An earlier block V made the matrix between its slots ``V.T @ diag(values) @ V``. A
basis does not keep those values, but a product with a few random vectors gives them
back, and tells how well they still fit.

1. If they fit on all slots, V stays.
2. If they fit on the untouched slots, only the rows of the others are computed.
3. Otherwise all rows are, as in a new build.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._basis.chain import Chain
from ..._input.arrays import Array
from ..low_end.blocks import Projected, add_blocks, project
from .columns import Drops, working_entries
from .earlier import Earlier
from .touched import Touched

_PROBES = 8
# The misfit that a block may keep, as a share of its eigenvalues. At this size, what
# it adds to a filter's error is lost beside what the rotations leave.
_MOST_MISFIT = 0.03
# Eigenvalues below this share of the blocks' largest count as that share.
_FLOOR = 0.02
# Keeps the equations regular where a vector of V lies within the touched slots.
_RIDGE = 1e-9
# The drops of a column, over the root of its level and over its level.
_MODE_DROP, _IMAGE_DROP = 4e-3, 4e-4
_MOST_GROWTH = 1.25  # Of the multiplications over the budget, as where blocks join.
_MOST_TOUCHED = 0.25  # Above this share of the slots, it is as quick to compute all.


class _Fit(NamedTuple):
    """The earlier blocks of one size, stacked, and the values that fit them best."""

    slots: Array
    vectors: Array
    values: Array
    misfits: Array  # About the norm of what each vector's value does not explain.


def with_blocks(
    earlier: Earlier, touched: Touched, chain: Chain, diagonal: Array, budget: int
) -> Chain:
    """Append blocks to the rotations `chain`, and update `diagonal`.

    They cost about `budget` multiplications.
    """
    problem, slots = earlier.problem, earlier.block_slots
    kept = np.zeros(problem.n, bool)
    kept[slots] = True
    probes = np.zeros((problem.n, _PROBES))
    probes[slots] = _probes(earlier)
    fits = _fit(earlier, kept, probes, problem.conjugate(chain, probes))
    if len(earlier.block_values) <= _MOST_GROWTH * budget and _is_close(fits):
        for fit in fits:
            diagonal[fit.slots] = fit.values
        return chain.replace(
            block_sizes=earlier.block_sizes,
            block_slots=slots,
            block_values=earlier.block_values,
        )
    kept[touched.slots] = False
    if kept.sum() >= (1 - _MOST_TOUCHED) * len(slots):
        probes[touched.slots] = 0
        fits = _fit(earlier, kept, probes, problem.conjugate(chain, probes))
        if _is_close(fits):
            projected = _patched(earlier, touched, chain, diagonal, kept, fits)
            if projected.sizes.sum() <= _MOST_GROWTH * budget:
                return add_blocks(chain, diagonal, projected)
    # Every earlier slot of the blocks is given back a diagonal, in case it leaves them.
    for fit in fits:
        own = np.einsum("bk,bki->bi", fit.values, fit.vectors**2)
        diagonal[fit.slots] = np.where(kept[fit.slots], own, diagonal[fit.slots])
    return add_blocks(chain, diagonal, project(problem, chain, diagonal, budget))


def _probes(earlier: Earlier) -> Array:
    """Return random sums of the blocks' vectors, each over the root of its level.

    An entry between two vectors is then judged against both of their eigenvalues.
    """
    count = len(earlier.block_slots)
    weights = np.random.default_rng(0).standard_normal((count, _PROBES))
    weights /= np.sqrt(_levels(earlier.diagonal[earlier.block_slots])[0])[:, None]
    blocks = Chain(
        count,
        block_sizes=earlier.block_sizes,
        block_slots=np.arange(count),
        block_values=earlier.block_values,
    )
    return blocks.inverse(weights, 1)


def _levels(values: Array) -> tuple[Array, float]:
    """Return eigenvalues as shares of their spread, and that spread."""
    values = values - values.min()
    spread = float(np.quantile(values, 0.9))
    return np.maximum(values / (spread or 1), _FLOOR), spread


def _fit(earlier: Earlier, used: Array, probes: Array, images: Array) -> list[_Fit]:
    """Solve ``images = V.T @ (values * (V @ probes))`` on the slots `used`."""
    sizes, fits = earlier.block_sizes, []
    for size in np.unique(sizes):
        slots = earlier.block_slots[np.repeat(sizes == size, sizes)].reshape(-1, size)
        vectors = earlier.block_values[np.repeat(sizes == size, sizes**2)]
        vectors = vectors.reshape(-1, size, size)
        mask = used[slots][:, :, None]
        weights, seen = vectors @ probes[slots], images[slots] * mask
        wanted = np.sum(weights * (vectors @ seen), axis=2, keepdims=True)
        if mask.all():
            values = wanted / np.sum(weights**2, axis=2, keepdims=True)
        else:
            some = ~mask.all(axis=(0, 2))
            outside = (vectors[:, :, some] * ~mask[:, None, some, 0]).copy()
            normal = np.eye(size) - outside @ outside.transpose(0, 2, 1)
            normal *= weights @ weights.transpose(0, 2, 1)
            values = np.linalg.solve(normal + _RIDGE * np.eye(size), wanted)
        rest = seen - mask * (vectors.transpose(0, 2, 1) @ (values * weights))
        misfits = np.linalg.norm(vectors @ rest, axis=2) / np.sqrt(_PROBES)
        fits.append(_Fit(slots, vectors, values[:, :, 0], misfits))
    return fits


def _is_close(fits: list[_Fit]) -> bool:
    """Judge the misfits, with more weight on low modes, where signals have more."""
    levels, spread = _levels(np.concatenate([fit.values.ravel() for fit in fits]))
    misfits = np.concatenate([fit.misfits.ravel() for fit in fits])
    squares = np.average(misfits**2 / levels, weights=1 / levels)
    return bool(squares <= (_MOST_MISFIT * spread) ** 2)


def _patched(
    earlier: Earlier,
    touched: Touched,
    chain: Chain,
    diagonal: Array,
    kept: Array,
    fits: list[_Fit],
) -> Projected:
    """Return the matrix between the slots `kept` and the lowest touched ones."""
    problem = earlier.problem
    able = touched.slots[problem.sizes[problem.labels[touched.slots]] > 1]
    count = len(earlier.block_slots) - kept.sum()
    fresh = able[np.sort(np.argsort(diagonal[able], kind="stable")[:count])]

    slots = np.concatenate([np.flatnonzero(kept), fresh])
    labels = problem.labels[slots]
    sizes = np.bincount(labels)[labels]
    order = np.lexsort((slots, labels, sizes))
    slots, sizes = slots[order], sizes[order]
    # Slots that are not kept are sent to a spare row and column.
    place, rank = np.full((2, problem.n), -1)
    place[slots], rank[slots] = np.arange(len(slots)), problem.ranks(slots)
    rows = np.zeros((len(slots) + 1, sizes.max(initial=0) + 1))
    for fit in fits:
        vectors = fit.vectors.astype(np.float32)
        scaled = vectors * fit.values[:, :, None].astype(np.float32)
        i, j = (np.where(kept[fit.slots], at[fit.slots], -1) for at in (place, rank))
        rows[i[:, :, None], j[:, None, :]] = vectors.transpose(0, 2, 1) @ scaled

    levels = np.full(len(fresh), touched.levels.min(initial=1))
    drops = Drops(_MODE_DROP * np.sqrt(levels), _IMAGE_DROP * levels)
    entries = working_entries(
        problem, chain["pairs"], chain["sines"], fresh, drops, slots
    )
    p, q = slots[entries.row], fresh[entries.col]
    inside = problem.labels[p] == problem.labels[q]
    p, q = p[inside], q[inside]
    # An entry between two touched slots comes from both of their columns.
    values = entries.data[inside] * np.where(kept[p], 1, 0.5)
    rows[place[p], rank[q]] += values
    rows[place[q], rank[p]] += values

    alone = np.sum(sizes == 1)
    diagonal[slots[:alone]] = rows[:alone, 0]
    return Projected(slots[alone:], sizes[alone:], rows[alone:-1, :-1])
