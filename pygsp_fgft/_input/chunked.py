"""Runs a function of NumPy signals over a Dask array, a block of signals at a time.

Dask is imported only once the user has done so.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array


def shared(value: Any, name: str | None = None) -> Any:
    """Return a value as one task, whose result each worker fetches once.

    Tasks of one `name` are taken to be equal. With none, the content names it.
    """
    from dask import delayed
    from dask.base import tokenize

    return delayed(value, name=f"fgft-{name or tokenize(value)}", traverse=False)


def map_signals(
    function: Callable[..., Array],
    x: Any,
    dtype: Any,
    *arguments: Any,
    n_features: int | None = None,
) -> Any:
    """Return a lazy ``function(x, *arguments)``, which keeps the shape of `x`.

    With `n_features`, `x` is vertices x signals x features, and the result has that
    many features. `function` always sees all vertices and all features.
    """
    from dask.base import tokenize

    if n_features is None:
        signals = _whole_along(x, (0,))
        chunks = signals.chunks
    else:
        signals = _whole_along(x, (0, 2))
        chunks = (*signals.chunks[:2], (n_features,))
    label = function.__name__.strip("_")
    return signals.map_blocks(
        function,
        *arguments,
        chunks=chunks,
        meta=np.empty((0,) * x.ndim, dtype),
        name=f"fgft-{label}-{tokenize(function.__module__, signals, *arguments)}",
    )


def _whole_along(x: Any, axes: tuple[int, ...]) -> Any:
    """Join the chunks along `axes`, and cut the other axes to make up for it."""
    if all(x.numblocks[axis] == 1 for axis in axes):
        return x
    others = "auto" if x.size else -1
    return x.rechunk(tuple(-1 if axis in axes else others for axis in range(x.ndim)))
