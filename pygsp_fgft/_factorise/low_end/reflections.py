"""Householder reflections that make known eigenvectors columns of the basis.

Each function extends a chain, updates `diagonal` to match, and returns the chain
with the slots that now hold those eigenvectors.
"""

from __future__ import annotations

import numpy as np

from ..._basis.chain import Chain
from ..._input.arrays import Array
from ..problem import Problem
from .modes import Modes


def fix_null_space(
    problem: Problem, chain: Chain, diagonal: Array, null: Array
) -> tuple[Chain, Array]:
    """Give each component one reflection, so that all together cost 2n."""
    labels, stops = problem.labels, np.cumsum(problem.sizes)
    starts = stops - problem.sizes
    normals = chain.forward(null[:, None], 1)[:, 0]
    size = np.abs(normals)
    is_largest = size == np.maximum.reduceat(size, starts)[labels]
    slots = np.maximum.reduceat(np.arange(problem.n) * is_largest, starts)
    normals[slots] += np.copysign(1, normals[slots])
    normals /= np.sqrt(np.add.reduceat(normals**2, starts))[labels]
    image = problem.conjugate(chain, normals[:, None])[:, 0]
    level = np.add.reduceat(normals * image, starts)[labels]
    diagonal += 4 * normals * (normals * level - image)
    diagonal[slots] = 0
    spans = np.column_stack([starts, stops])[problem.sizes > 1]
    if len(spans):
        chain = chain.replace(mirror_spans=spans, mirrors=normals)
    return chain, slots


def fix_modes(
    problem: Problem, chain: Chain, diagonal: Array, modes: Modes, fixed: Array
) -> tuple[Chain, Array]:
    """Give each mode a reflection that leaves the slots `fixed` alone."""
    count = len(modes.values)
    slots = np.empty(count, np.intp)
    if count == 0:
        return chain, slots
    normals = np.ascontiguousarray(chain.forward(modes.vectors, problem.n_threads).T)
    normals[:, fixed] = 0
    for i, normal in enumerate(normals):
        slots[i] = np.argmax(np.abs(normal))
        normal[slots[i]] += np.copysign(np.linalg.norm(normal), normal[slots[i]])
        normal /= np.linalg.norm(normal)
        later = normals[i + 1 :]
        later -= np.outer(2 * (later @ normal), normal)
        later[:, slots[i]] = 0
    images = problem.conjugate(chain, normals.T)
    chain = chain.replace(reflectors=normals)
    # Row j of the reflections' product is e_j + amounts[j] @ normals.
    amounts = normals.T @ chain.coupling
    diagonal += np.sum(amounts * (2 * images + amounts @ (normals @ images)), axis=1)
    diagonal[slots] = modes.values
    return chain, slots
