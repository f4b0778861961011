"""The two ways in which the default method picks rotations.

An engine is a generator. It takes the off-diagonal part of a matrix and its
diagonal, which it keeps up to date, and yields batches of rotations until no pivot
is left. It keeps about `width` entries a row, and drops the smallest.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._input.arrays import Array
from ..._kernels.clusters import Clusters
from ..._kernels.greedy import GreedyMatrix
from ..._kernels.tiles import TiledMatrix, most_tiles
from ..problem import kernel_arrays
from .focus import Focus

_TILE = 16
# Joins a round, as shares of the rows that have a pivot. More make fewer rounds,
# but spend rotations further from the order of merit.
_MOST_JOINS = 0.55
_LEAST_JOINS = 0.15
# Between the two, a round ends when scores have fallen by this factor.
_PACE = 0.3
# A tile, once formed, goes on to pivots that score this share of the threshold.
_REACH = 0.4
_EXTRA_LEVELS = 24  # See Clusters.merge.
# The size dropped, as a share of a typical row's largest: its least and its most.
_LEAST_DROP = 0.005
_MOST_DROP = 0.6
# The entries held never exceed this multiple of the width.
OVERSHOOT = 2.0


class Batch(NamedTuple):
    pairs: Array
    sines: Array
    pivots: Array  # The entries that the rotations zeroed.
    priorities: Array  # To cut the batch, keep the highest, the earliest of equals.
    energy: float  # The squared norm of the entries held before it.


def tiled(
    rest: sparse.csr_matrix, diagonal: Array, focus: Focus, width: float, n_threads: int
) -> Iterator[Batch]:
    """Yield rounds of rotations, found in tiles of 16 rows."""
    n = len(diagonal)
    target = max(width * n, rest.nnz)
    matrix = TiledMatrix(*kernel_arrays(rest), diagonal, n_threads)
    clusters = Clusters(*matrix.keys.shape)
    members = np.full((most_tiles(n), _TILE), -1, np.int32)
    members.ravel()[:n] = np.arange(n)
    matrix.rotate(members[: -(-n // _TILE)], np.iinfo(np.int32).max)
    gain = focus.gain(diagonal, rest.data)
    held, drop, threshold = rest.nnz, 0.0, 0
    while held:
        spare = 0.25 * OVERSHOOT * target
        growth = (OVERSHOOT * target - spare) / held
        before = held
        held, energy = matrix.update(
            focus.parameters(diagonal, gain), drop, growth, spare
        )
        live = matrix.keys[:, 0] > 0
        n_live = np.count_nonzero(live)
        if n_live == 0:
            return
        threshold = clusters.merge(
            matrix.keys,
            matrix.partners,
            int(_LEAST_JOINS * n_live) + 1,
            int(_MOST_JOINS * n_live) + 1,
            _key(_PACE * _score(threshold or matrix.keys.max())),
            _EXTRA_LEVELS,
        )
        if threshold == 0:
            return
        served = matrix.largest[matrix.keys[:, 0] >= threshold]
        typical = float(np.partition(served, len(served) // 2)[len(served) // 2])
        expected = held * min(max(held / before, 1), 1.5) ** 0.5
        drop = np.clip(
            drop * expected / target, _LEAST_DROP * typical, _MOST_DROP * typical
        )
        tiles = members[: clusters.pack(members)]
        yield Batch(*matrix.rotate(tiles, _key(_REACH * _score(threshold))), energy)


def one_at_a_time(
    rest: sparse.csr_matrix, diagonal: Array, focus: Focus, width: float, n_threads: int
) -> Iterator[Batch]:
    """Yield runs of rotations, each the best of the whole matrix."""
    n = len(diagonal)
    gain = focus.gain(diagonal, rest.data)
    matrix = GreedyMatrix(*kernel_arrays(rest), diagonal, max(width * n, rest.nnz))
    while True:
        energy = matrix.rank(focus.parameters(diagonal, gain))
        left = n // 2 + 1  # Rotations before the weights are renewed.
        while left:
            pairs, sines, pivots = matrix.rotate(left)
            if len(sines) == 0:
                return
            left -= len(sines)
            yield Batch(pairs, sines, pivots, np.zeros(len(sines), np.int32), energy)


def _score(key: int) -> float:
    return float(np.int32(key).view(np.float32))


def _key(score: float) -> int:
    return int(np.float32(score).view(np.int32))
