"""From a user's description of bands to checked intervals of rank or frequency."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
from pygsp.graphs import Graph

from .._input.arrays import Array
from ._spectrum import eigenvalues, tie_width, vertex_count


def band_limits(
    G: Graph, n_bands: Any, frequencies: Any, ranks: Any
) -> tuple[Array, Array | None]:
    """Return each band's [start, stop) in ranks, and in frequency if so given."""
    n = vertex_count(G)
    if sum(given is not None for given in (n_bands, frequencies, ranks)) != 1:
        raise TypeError("Give exactly one of n_bands, frequencies and ranks.")
    if frequencies is None:
        limits = _equal_counts(n_bands, n) if ranks is None else _by_rank(ranks, n)
        eigenvalues(G)
        return limits, None
    intervals = _intervals("frequencies", frequencies, -np.inf, np.inf)
    e = eigenvalues(G)
    # Rounding must not split a repeated eigenvalue that lies on a cut, nor drop
    # the eigenvalue at either end of the spectrum.
    slack = tie_width(e)
    edges = intervals - slack
    top = intervals[:, 1].argmax()
    if intervals[top, 1] >= e[-1] - slack:
        edges[top, 1] = np.nextafter(intervals[top, 1] + slack, np.inf)
    limits = np.searchsorted(e, edges)
    for (low, high), (start, stop) in zip(intervals, limits, strict=True):
        if start == stop:
            raise ValueError(
                f"The band from {low:g} to {high:g} is empty: it holds none of the "
                f"eigenvalues, which run from {e[0]:g} to {e[-1]:g}. Move its "
                "limits, or cut by rank."
            )
    return limits, edges


def _equal_counts(n_bands: Any, n: int) -> Array:
    if isinstance(n_bands, bool) or not isinstance(n_bands, Integral):
        raise TypeError(
            f"n_bands must be an integer, got {n_bands!r}. Pass cuts by name, as "
            "frequencies= or ranks=."
        )
    count = int(n_bands)
    if not 1 <= count <= n:
        raise ValueError(
            f"n_bands must be from 1 to the {n} modes, or bands are empty; got {count}."
        )
    cuts = np.arange(count + 1, dtype=np.int64) * n // count
    return np.column_stack([cuts[:-1], cuts[1:]])


def _by_rank(ranks: Any, n: int) -> Array:
    limits = _intervals("ranks", ranks, 0, n)
    if limits.min() < 0 or limits.max() > n or np.any(limits != np.round(limits)):
        raise ValueError(f"ranks must be whole numbers from 0 to {n}, got {ranks!r}.")
    return limits.astype(np.int64)


def _intervals(name: str, given: Any, lowest: float, highest: float) -> Array:
    """Return f x 2 limits, from the cuts between bands or from a pair a band."""
    usage = f"{name} must list cuts, or (low, high) pairs, got {given!r}."
    try:
        values = np.atleast_1d(np.array(given, dtype=np.float64))
    except (TypeError, ValueError):
        raise ValueError(usage) from None
    if values.size == 0 or np.isnan(values).any() or values.shape[1:] not in ((), (2,)):
        raise ValueError(usage)
    if values.ndim == 1:
        values = np.column_stack([np.r_[lowest, values], np.r_[values, highest]])
    for low, high in values:
        if low >= high:
            raise ValueError(
                f"The band from {low:g} to {high:g} is empty. The {name} must ascend, "
                "and cuts lie strictly inside the spectrum."
            )
    rising = values[np.argsort(values[:, 0])]
    for below, above in zip(rising[:-1], rising[1:], strict=True):
        if above[0] < below[1]:
            raise ValueError(
                f"The bands from {below[0]:g} to {below[1]:g} and from {above[0]:g} "
                f"to {above[1]:g} overlap. Make one bank for each."
            )
    return values
