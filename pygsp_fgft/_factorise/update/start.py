"""The check of the argument ``start``."""

from __future__ import annotations

from typing import Any

from ..._basis.basis import ApproxBasis


def check_start(start: Any, n: int) -> None:
    """Refuse what cannot be the basis of an earlier version of an n x n matrix."""
    if start is None:
        return
    if not isinstance(start, ApproxBasis):
        raise TypeError(
            f"start must be an ApproxBasis or None, got {type(start).__name__}. For "
            "a graph G, pass G.fgft. Read a saved one with pygsp_fgft.load(path)."
        )
    if len(start.e) > n:
        raise ValueError(
            f"start has more vertices than the graph: {len(start.e):,} against "
            f"{n:,}. To remove a vertex, keep its place and remove its edges. Or "
            "leave start out."
        )
