"""The time of a short call."""

from __future__ import annotations

import timeit
from collections.abc import Callable

_BATCH_SECONDS = 0.01


def best_seconds(call: Callable[[], object], batches: int = 9) -> float:
    """Return the mean time in the fastest batch, which other work disturbs least."""
    call()
    size = max(1, int(_BATCH_SECONDS / timeit.timeit(call, number=1)))
    return min(timeit.repeat(call, number=size, repeat=batches)) / size
