"""Approximate bases for code that asks for exact ones."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from pygsp.graphs import Graph

from .._factorise.options import Options
from . import state
from .methods import check_filter_method


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of one open `approximate` block."""

    min_vertices: float
    options: dict[str, Any]

    def covers(self, graph: Graph) -> bool:
        return self.min_vertices <= graph.N and not state.defines_own_basis(graph)


class _OpenBlocks(threading.local):
    def __init__(self) -> None:
        self.requests: list[Request] = []


_open = _OpenBlocks()


def current_request() -> Request | None:
    """Return the innermost block that this thread is in."""
    return _open.requests[-1] if _open.requests else None


@contextmanager
def approximate(min_vertices: int = 2000, **options: Any) -> Iterator[None]:
    """Make ``G.compute_fourier_basis()`` compute an approximate basis.

    This speeds up code that cannot be edited. It holds in the current thread only,
    and graphs keep their bases after the block. A graph that already has a full
    basis keeps it, and a request for a few eigenvectors stays exact.

    Parameters
    ----------
    min_vertices : int
        Smaller graphs get the exact basis, which is cheap for them.
    **options
        Arguments of ``G.compute_approx_fourier_basis``.

    Examples
    --------
    >>> import pygsp, pygsp_fgft
    >>> small, large = pygsp.graphs.Ring(50), pygsp.graphs.Ring(500)
    >>> with pygsp_fgft.approximate(min_vertices=100):
    ...     small.compute_fourier_basis()
    ...     large.compute_fourier_basis()
    >>> small.fgft is None, large.fgft is None
    (True, False)
    """
    _check(min_vertices, options)
    request, requests = Request(min_vertices, options), _open.requests
    requests.append(request)
    try:
        yield
    finally:
        requests.remove(request)


def _check(min_vertices: Any, options: dict[str, Any]) -> None:
    """Refuse bad arguments on entry, not deep inside the user's script."""
    if not hasattr(Graph, "fgft"):
        raise RuntimeError(
            "The plugin was unregistered. Call pygsp_fgft.register() first."
        )
    if isinstance(min_vertices, bool) or not isinstance(min_vertices, Real):
        raise TypeError(f"min_vertices must be a number, got {min_vertices!r}.")
    if not float(min_vertices) >= 0:
        raise ValueError(f"min_vertices must be 0 or more, got {min_vertices!r}.")
    build = dict(options)
    check_filter_method(build.pop("filter_method", None))
    known = [field.name for field in fields(Options)]
    for name in build:
        if name not in known:
            raise TypeError(
                f"approximate() has no option {name!r}. The options are "
                f"{', '.join(known)} and filter_method."
            )
    Options(**build)
