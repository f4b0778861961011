"""Transforms of Dask arrays. Dask is imported only once the user has done so."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from .._input.arrays import Array

if TYPE_CHECKING:
    from .basis import ApproxBasis


def is_dask(x: Any) -> bool:
    """Tell whether `x` is a Dask array."""
    return isinstance(x, getattr(sys.modules.get("dask.array"), "Array", ()))


def as_signals(x: Any) -> Any:
    """Return a Dask array as it is, and anything else as a NumPy array."""
    if not is_dask(x):
        return np.asarray(x)
    if any(math.isnan(length) for length in x.shape):
        raise ValueError(
            f"The Dask array has the unknown shape {x.shape}. Call its "
            "compute_chunk_sizes() first."
        )
    return x


def transform(basis: ApproxBasis, direction: str, x: Any, dtype: Any) -> Any:
    """Return a lazy ``basis.forward(x)`` or ``basis.inverse(x)``."""
    signals = _whole_along(x, (0,))
    return signals.map_blocks(
        _run,
        _shared(basis),
        direction,
        meta=np.empty((0,) * x.ndim, dtype),
        name=_name(direction, basis._token, signals),
    )


def filter(basis: ApproxBasis, x: Any, gains: Array, n_out: int, dtype: Any) -> Any:
    """Return a lazy ``basis._filter(x, gains)``, which has `n_out` features."""
    from dask import delayed

    signals = _whole_along(x, (0, 2))
    table = delayed(gains, name=_name("gains", gains), traverse=False)
    return signals.map_blocks(
        _run,
        _shared(basis),
        "_filter",
        table,
        chunks=(*signals.chunks[:2], (n_out,)),
        meta=np.empty((0, 0, 0), dtype),
        name=_name("filter", basis._token, table.key, signals),
    )


def _whole_along(x: Any, axes: tuple[int, ...]) -> Any:
    """Join the chunks along `axes`, and cut the other axes to make up for it."""
    if all(x.numblocks[axis] == 1 for axis in axes):
        return x
    others = "auto" if x.size else -1
    return x.rechunk(tuple(-1 if axis in axes else others for axis in range(x.ndim)))


def _shared(basis: ApproxBasis) -> Any:
    """Return the basis as one task, whose result each worker fetches once."""
    from dask import delayed

    return delayed(basis, name=f"fgft-basis-{basis._token}", traverse=False)


def _name(what: str, *inputs: Any) -> str:
    from dask.base import tokenize

    return f"fgft-{what}-{tokenize(*inputs)}"


def _run(block: Array, basis: ApproxBasis, method: str, *args: Any) -> Array:
    # Dask already runs a block on each core.
    serial = type(basis)(basis._transform, basis._spectrum, n_threads=1)
    return getattr(serial, method)(block, *args)
