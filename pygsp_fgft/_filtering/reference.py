"""True filtering with no eigenbasis: a Chebyshev series that knows its own error.

The error of a truncated series p on signals x is the integral of ``(g - p)**2``
over the spectral density of x. The engine gives the moments of that
density as well, so each order comes with an estimate of its error, and a jump of
the filter counts only as far as the signals have energy near it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._basis.basis import ApproxBasis
from .._input.arrays import Array
from .._modes.density import smooth_density
from .._runtime.machine import require_memory, thread_count
from .._sparse.embedding import complex_rows, real_rows
from .._sparse.polynomial import Interval
from .kernel import Response
from .series import Series
from .subject import Subject

_FIRST_ORDER, _LAST_ORDER = 64, 2**14
# The filters are sampled this much finer than the last order resolves.
_OVERSAMPLING = 8
# Multiply-adds that the last series may take. All of them take about half a minute.
_WORK = 6e10


@dataclass(frozen=True, eq=False)
class Reference:
    """Filtered signals, n x s x f, and the estimated norm of each filter's error."""

    values: Array
    errors: Array
    order: int


def references(
    subject: Subject,
    interval: Interval,
    response: Response,
    signals: Array,
    basis: ApproxBasis,
    most_order: int | None = None,
) -> Iterator[Reference]:
    """Yield the filtered n x s `signals` at doubling orders, while work allows.

    `interval` holds the spectrum of `subject`, and `basis` is an approximate basis
    of it.
    """
    n, n_signals = signals.shape
    gains = response(basis.e)
    n_filters = gains.shape[1]
    step_work = n_signals * (subject.matrix.nnz + subject.n * (2 + n_filters))
    last_order, most_order = _FIRST_ORDER, most_order or _LAST_ORDER
    while last_order < most_order and 2 * last_order * step_work <= _WORK:
        last_order *= 2
    n_nodes = _OVERSAMPLING * last_order
    require_memory(
        signals.nbytes * (4 + 4 * n_filters) + 64 * n_nodes * n_filters,
        f"A reference for {n_filters} filters on {n} vertices",
        "Assess a few of the filters at a time.",
    )

    centre, radius = (interval[1] + interval[0]) / 2, (interval[1] - interval[0]) / 2
    nodes = np.cos(np.pi * (np.arange(n_nodes) + 0.5) / n_nodes)
    sampled = response(centre + radius * nodes)
    if k := basis.n_exact:
        known_only = centre + radius * nodes < basis.e[k - 1]
        sampled = _levelled(sampled, known_only, gains[k - 1], last_order)
    coefficients = fft.dct(sampled, axis=0) / n_nodes
    coefficients[0] /= 2

    def scaled(e: Array) -> Array:
        return np.clip((e - centre) / radius, -1, 1)

    rough, spectra = slice(k, None), basis.forward(signals)
    rough_energies = np.sum(np.abs(spectra[rough]) ** 2, axis=1)
    unseen = _unseen(sampled, scaled(basis.e[rough]), gains[rough])
    suspects = np.flatnonzero(unseen.any(axis=1))
    known = _known_modes(subject, basis, gains, response, signals, spectra)
    real = real_rows(signals) if subject.is_complex else signals
    engine, n_threads, order = subject.engine, thread_count(None), _FIRST_ORDER
    while order <= last_order:
        series = coefficients[: order + 1]
        values = engine.series(series, interval, real[:, :, None], n_threads)
        values = complex_rows(values) if subject.is_complex else values
        moments = engine.moments(order, interval, real, n_threads)
        # On exact modes the series' miss is known, and is put right. That covers
        # the mean of a signal, and filters that single out the frequency 0.
        misses = known.gains - _evaluated(series, scaled(known.e))
        repair = known.spectra[:, :, None] * misses[:, None, :]
        repair = known.combine(repair.reshape(len(known.e), n_signals * n_filters))
        values += repair.reshape(values.shape)
        moments -= _moments(scaled(known.e), known.spectra, len(moments))
        # The second estimate sees bands so narrow that they fall between the nodes.
        at = k + suspects
        misses = gains[at] - _evaluated(series, scaled(basis.e[at]))
        misses = np.minimum(np.abs(misses), unseen[suspects])
        squares = np.maximum(
            _squared_errors(coefficients, order, moments),
            rough_energies[suspects] @ misses**2,
        )
        yield Reference(values, np.sqrt(squares), order)
        order *= 2


def _evaluated(series: Array, points: Array) -> Array:
    """Return the k x f values of a series at k points of -1 to 1."""
    return Series(series, (-1.0, 1.0), 0.0).at(points)


def _levelled(sampled: Array, free: Array, level: Array, order: int) -> Array:
    """Set each filter to `level` at the `free` nodes, if its series then ends sooner.

    Below the last exact mode there are only exact modes, so a jump there is no concern.
    """
    flat = np.where(free[:, None], level, sampled)
    tails = np.linalg.norm(fft.dct([flat, sampled], axis=1)[:, order:], axis=1)
    return np.where(tails[0] < tails[1], flat, sampled)


def _unseen(sampled: Array, points: Array, gains: Array) -> Array:
    """Return how far the gains at `points` lie outside those at the nearest nodes."""
    at = np.floor(np.arccos(points) / np.pi * len(sampled) - 0.5).astype(int)
    left, right = (np.take(sampled, at + k, axis=0, mode="clip") for k in (0, 1))
    distances = np.minimum(np.abs(gains - left), np.abs(gains - right))
    # A smooth peak between two nodes is no surprise to the series.
    before, after = (np.take(sampled, at + k, axis=0, mode="clip") for k in (-1, 2))
    slack = np.abs(right - left) + np.abs(left - before) + np.abs(after - right)
    return np.where(distances > slack + 1e-14 * np.abs(sampled).max(), distances, 0)


class _KnownModes(NamedTuple):
    """Some k exact modes, with the gains and the signals' coefficients on them."""

    e: Array
    gains: Array
    spectra: Array
    combine: Callable[[Array], Array]  # From k rows of coefficients to signals.


def _known_modes(
    subject: Subject,
    basis: ApproxBasis,
    gains: Array,
    response: Response,
    signals: Array,
    spectra: Array,
) -> _KnownModes:
    """Return the exact modes of the basis or, if it has none, the null space."""
    n, k, null = len(signals), basis.n_exact, subject.null
    if k or null is None or subject.is_complex:
        return _KnownModes(
            basis.e[:k],
            gains[:k],
            spectra[:k],
            lambda c: basis.inverse(np.pad(c, [(0, n - k), (0, 0)])),
        )
    # Some kernels scale themselves by all the frequencies that they are given.
    at_zero = response(np.append(basis.e, 0))[-1:]
    return _KnownModes(
        np.zeros(null.count),
        at_zero,
        null.coefficients(signals),
        lambda c: null.vector[:, None] * c[null.labels],
    )


def _moments(points: Array, spectra: Array, count: int) -> Array:
    """Return the Chebyshev moments of coefficients whose modes are at `points`."""
    energies = np.sum(np.abs(spectra) ** 2, axis=1)
    moments = np.zeros(count)
    degrees = np.arange(count)
    distinct, group = np.unique(points, return_inverse=True)
    for point, energy in zip(distinct, np.bincount(group, energies), strict=True):
        moments += energy * np.cos(degrees * np.arccos(point))
    return moments


def _squared_errors(coefficients: Array, order: int, moments: Array) -> Array:
    """Integrate the square of each series' tail over the density with these moments."""
    tail = coefficients.copy()
    tail[: order + 1] = 0
    squared_misses = (fft.dct(tail, type=3, axis=0) / 2) ** 2
    return smooth_density(moments, len(coefficients)) @ squared_misses
