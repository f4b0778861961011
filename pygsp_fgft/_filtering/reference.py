"""True filtering with no eigenbasis: a Chebyshev series that knows its own error.

The error of a truncated series p on signals x is the integral of ``(g - p)**2``
over the spectral density of x. The terms of the series give the moments of that
density for free, so each order comes with an estimate of its error, and a jump of
the filter counts only as far as the signals have energy near it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval
from scipy import fft, sparse
from scipy.sparse.csgraph import connected_components

from .._basis.basis import ApproxBasis, spectrum_of
from .._input.arrays import Array
from .._runtime.machine import require_memory

_FIRST_ORDER, _LAST_ORDER = 64, 2**14
# The filters are sampled this much finer than the last order resolves.
_OVERSAMPLING = 8
# Multiply-adds that the series may take, which is of the order of half a minute.
_WORK = 3e10
# Terms that are summed by one matrix product.
_BATCH = 8


@dataclass(frozen=True, eq=False)
class Reference:
    """Filtered signals, n x s x f, and the estimated norm of their error."""

    values: Array
    error: float
    order: int


def references(
    matrix: Any,
    null_hint: Array,
    interval: tuple[float, float],
    response: Callable[[Array], Array],
    signals: Array,
    basis: ApproxBasis,
) -> Iterator[Reference]:
    """Yield the filtered n x s `signals` at doubling orders, while work allows.

    `response` maps k frequencies to k x f gains, `interval` holds the spectrum of
    `matrix`, and `basis` is an approximate basis of it. `null_hint` may span its
    null space, component by component.
    """
    n, n_signals = signals.shape
    gains = response(basis.e)
    n_filters = gains.shape[1]
    step_work = n_signals * (matrix.nnz + n * (6 + n_filters / 4))
    last_order = _FIRST_ORDER
    while last_order < _LAST_ORDER and 2 * last_order * step_work <= _WORK:
        last_order *= 2
    n_nodes = _OVERSAMPLING * last_order
    require_memory(
        8 * (signals.size * (_BATCH + 4 + 4 * n_filters) + 8 * n_nodes * n_filters),
        f"A reference for {n_filters} filters on {n} vertices",
        "Assess a few of the filters at a time.",
    )

    centre, radius = (interval[1] + interval[0]) / 2, (interval[1] - interval[0]) / 2
    nodes = np.cos(np.pi * (np.arange(n_nodes) + 0.5) / n_nodes)
    sampled = response(centre + radius * nodes)
    if k := spectrum_of(basis).n_exact:
        known_only = centre + radius * nodes < basis.e[k - 1]
        sampled = _levelled(sampled, known_only, gains[k - 1], last_order)
    coefficients = fft.dct(sampled, axis=0) / n_nodes
    coefficients[0] /= 2
    doubled = ((matrix - centre * sparse.identity(n)) * (2 / radius)).tocsr()

    def scaled(e: Array) -> Array:
        return np.clip((e - centre) / radius, -1, 1)

    rough = slice(k, None)
    rough_energies = np.sum(basis.forward(signals)[rough] ** 2, axis=1)
    unseen = _unseen(sampled, scaled(basis.e[rough]), gains[rough])
    known = _known_modes(matrix, null_hint, basis, gains, response, signals)
    for order, values, moments in _partial_sums(
        doubled, coefficients[: last_order + 1], signals
    ):
        series = coefficients[: order + 1]
        # On exact modes the series' miss is known, and is put right. That covers
        # the mean of a signal, and filters that single out the frequency 0.
        misses = known.gains - chebval(scaled(known.e), series).T
        repair = known.spectra[:, :, None] * misses[:, None, :]
        repair = known.combine(repair.reshape(len(known.e), n_signals * n_filters))
        moments -= _moments(scaled(known.e), known.spectra, len(moments))
        # The second estimate sees bands so narrow that they fall between the nodes.
        misses = gains[rough] - chebval(scaled(basis.e[rough]), series).T
        misses = np.minimum(np.abs(misses), unseen)
        squared = max(
            _squared_error(coefficients, order, moments),
            float(rough_energies @ np.sum(misses**2, axis=1)),
        )
        yield Reference(values + repair.reshape(values.shape), squared**0.5, order)


def _levelled(sampled: Array, free: Array, level: Array, order: int) -> Array:
    """Set each filter to `level` at the `free` nodes, if its series then ends sooner.

    Below the last exact mode there are only exact modes, so a jump there is no concern.
    """
    flat = np.where(free[:, None], level, sampled)
    tails = np.linalg.norm(fft.dct([flat, sampled], axis=1)[:, order:], axis=1)
    return np.where(tails[0] < tails[1], flat, sampled)


def _unseen(sampled: Array, points: Array, gains: Array) -> Array:
    """Return how far the gains at `points` are from those at both nearest nodes."""
    at = np.floor(np.arccos(points) / np.pi * len(sampled) - 0.5).astype(int)
    left, right = (np.take(sampled, at + k, axis=0, mode="clip") for k in (0, 1))
    return np.minimum(np.abs(gains - left), np.abs(gains - right))


class _KnownModes(NamedTuple):
    """Some k exact modes, with the gains and the signals' coefficients on them."""

    e: Array
    gains: Array
    spectra: Array
    combine: Callable[[Array], Array]  # From k rows of coefficients to signals.


def _known_modes(
    matrix: Any,
    null_hint: Array,
    basis: ApproxBasis,
    gains: Array,
    response: Callable[[Array], Array],
    signals: Array,
) -> _KnownModes:
    """Return the exact modes of the basis or, if it has none, the null space."""
    n, k = len(signals), spectrum_of(basis).n_exact
    if k:
        return _KnownModes(
            basis.e[:k],
            gains[:k],
            basis.forward(signals)[:k],
            lambda c: basis.inverse(np.pad(c, [(0, n - k), (0, 0)])),
        )
    labels = connected_components(matrix, directed=False)[1]
    units = null_hint / np.sqrt(np.bincount(labels, null_hint**2))[labels]
    unmoved = np.abs(matrix @ units) <= 1e-12 * (abs(matrix) @ units)
    modes = sparse.csc_matrix((units, (np.arange(n), labels)))
    modes = modes[:, np.flatnonzero(np.bincount(labels, ~unmoved) == 0)]
    e = np.zeros(modes.shape[1])
    # Some kernels scale themselves by all the frequencies that they are given.
    at_zero = response(np.append(basis.e, 0))[-1:] if len(e) else gains[:0]
    return _KnownModes(e, at_zero, modes.T @ signals, modes.dot)


def _partial_sums(
    doubled: Any, coefficients: Array, signals: Array
) -> Iterator[tuple[int, Array, Array]]:
    """Yield each doubled order m, the series to it, and 2m moments of the signals.

    `doubled` is twice the matrix, with its spectrum mapped into [-1, 1].
    """
    # Term k lives in row (k - 1) % _BATCH, from k = 1.
    terms = np.empty((_BATCH, *signals.shape))
    total = signals[:, :, None] * coefficients[0]
    older, newer = signals, doubled @ signals / 2
    moments = [np.vdot(signals, signals), np.vdot(signals, newer)]
    next_stop = _FIRST_ORDER
    for order in range(1, len(coefficients)):
        slot = terms[(order - 1) % _BATCH]
        if order == 1:
            slot[...] = newer
        else:
            np.subtract(doubled @ newer, older, out=slot)
            moments.append(2 * np.vdot(newer, newer) - moments[0])
            moments.append(2 * np.vdot(newer, slot) - moments[1])
            older = newer
        newer = slot
        if order % _BATCH == 0:
            weights = coefficients[order - _BATCH + 1 : order + 1]
            total += (terms.reshape(_BATCH, -1).T @ weights).reshape(total.shape)
        if order == next_stop:
            yield order, total, np.array(moments)
            next_stop *= 2


def _moments(points: Array, spectra: Array, count: int) -> Array:
    """Return the Chebyshev moments of coefficients whose modes are at `points`."""
    energies = np.sum(spectra**2, axis=1)
    moments = np.zeros(count)
    degrees = np.arange(count)
    distinct, group = np.unique(points, return_inverse=True)
    for point, energy in zip(distinct, np.bincount(group, energies), strict=True):
        moments += energy * np.cos(degrees * np.arccos(point))
    return moments


def _squared_error(coefficients: Array, order: int, moments: Array) -> float:
    """Integrate the square of the series' tail over the density with these moments."""
    n_nodes, count = len(coefficients), len(moments)
    tail = coefficients.copy()
    tail[: order + 1] = 0
    squared_miss = np.sum((fft.dct(tail, type=3, axis=0) / 2) ** 2, axis=1)
    # Jackson's damping keeps the density positive and free of ripples.
    degrees, step = np.arange(count), np.pi / (count + 1)
    damping = (count + 1 - degrees) * np.cos(step * degrees)
    damping = (damping + np.sin(step * degrees) / np.tan(step)) / (count + 1)
    density = fft.dct(moments * damping, type=3, n=n_nodes) / n_nodes
    return float(np.abs(density) @ squared_miss)
