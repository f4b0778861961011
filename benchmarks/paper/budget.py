"""The default method, held to the multiplications that the paper's method uses."""

from __future__ import annotations

from typing import Any

from pygsp import graphs

from pygsp_fgft import ApproxBasis

# A basis that uses this share of its budget is near enough.
_FULL = 0.98
_MAX_BUILDS = 8

# Table columns and plot labels, with the options that they stand for.
DEFAULTS: dict[str, dict[str, Any]] = {"default": {}, "n_exact=0": {"n_exact": 0}}


def build(G: graphs.Graph, J: int, **options: Any) -> ApproxBasis:
    """Return the basis that a user would get, and leave the graph as it was."""
    twin = graphs.Graph(G.W)
    twin.compute_approx_fourier_basis(J, progress=False, **options)
    return twin.fgft


def within(
    G: graphs.Graph, budget: int, start: int | None = None, **options: Any
) -> tuple[ApproxBasis, int]:
    """Return the fullest basis found within `budget` multiplications, and its J.

    The low-end stage sizes itself, so J is searched for, from `start` if given.
    """
    J = budget // 4 if start is None else start
    low, high = 0, budget // 4
    best: tuple[ApproxBasis, int] | None = None
    last_J = last_cost = 0
    for _ in range(_MAX_BUILDS):
        basis = build(G, J, **options)
        cost = basis.n_multiplications
        if cost <= budget:
            if best is None or cost > best[0].n_multiplications:
                best = basis, J
            if cost >= _FULL * budget or basis.error == 0:
                break
            low = J + 1
        else:
            high = J - 1
        if low > high:
            break
        slope = max(4, (cost - last_cost) / ((J - last_J) or 1))
        last_J, last_cost = J, cost
        J += int(((1 + _FULL) / 2 * budget - cost) / slope)
        if not low <= J <= high:
            J = (low + high) // 2
    if best is None:
        raise ValueError(f"No basis was found within {budget} multiplications.")
    return best
