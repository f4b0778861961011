"""A few signals on which any linear map has about the norm that it has on many."""

from __future__ import annotations

import numpy as np

from .._input.arrays import Array

# Entries of white noise. Errors spread over many vertices need few signals.
_NOISE_ENTRIES = 2**18
_FEWEST, _MOST = 4, 32


def white_probes(n: int) -> Array:
    """Return signals that stand for white noise on n vertices."""
    if n <= 4 * _MOST:
        return np.eye(n)  # This gives the expectation itself.
    count = min(max(_NOISE_ENTRIES // n, _FEWEST), _MOST)
    return np.random.default_rng(0).choice([-1.0, 1.0], (n, count))


def condensed(signals: Array) -> Array:
    """Return few signals y with ``y @ y.T`` equal to ``x @ x.T`` on average.

    Half are the principal mixtures of the signals, which random mixtures would
    weigh unevenly. The other half are random mixtures of what those leave.
    """
    count, half = signals.shape[1], _MOST // 2
    if count <= _MOST:
        return signals
    rng = np.random.default_rng(0)
    sample = signals.T @ (signals @ rng.standard_normal((count, half)))
    principal = np.linalg.qr(sample)[0]
    rest = rng.choice([-1.0, 1.0], (count, half)) / np.sqrt(half)
    rest -= principal @ (principal.T @ rest)
    return signals @ np.hstack([principal, rest])
