"""Putting the patches on PyGSP, and taking them off."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any

import pygsp.reduction
from pygsp.filters import Filter
from pygsp.graphs import Graph

from . import filtering, lifecycle, lmax, methods, reduction, stock, transforms

_ABSENT = object()


def _replacing(owner: Any, name: str, ours: Callable[..., Any]) -> tuple[Any, str, Any]:
    """Return a patch that keeps PyGSP's name, signature and documentation."""
    theirs = getattr(owner, name)
    if isinstance(theirs, property):
        return owner, name, property(ours, doc=theirs.__doc__)
    return owner, name, update_wrapper(ours, theirs)


_PATCHES = (
    (Graph, "compute_approx_fourier_basis", methods.compute_approx_fourier_basis),
    (Graph, "set_approx_fourier_basis", methods.set_approx_fourier_basis),
    (Graph, "fgft", property(methods.fgft)),
    _replacing(Graph, "gft", transforms.gft),
    _replacing(Graph, "igft", transforms.igft),
    _replacing(Graph, stock.COHERENCE, transforms.coherence),
    _replacing(Graph, "lmax", lmax.lmax),
    _replacing(Graph, "estimate_lmax", lmax.estimate_lmax),
    _replacing(Graph, "compute_fourier_basis", lifecycle.compute_fourier_basis),
    _replacing(Graph, "compute_laplacian", lifecycle.compute_laplacian),
    _replacing(Filter, "filter", filtering.filter),
    _replacing(Filter, "analyze", filtering.analyze),
    _replacing(Filter, "synthesize", filtering.synthesize),
    _replacing(
        pygsp.reduction, "graph_multiresolution", reduction.graph_multiresolution
    ),
)

_lock = threading.Lock()
_displaced: list[tuple[Any, str, Any]] = []


def register() -> None:
    """Add the plugin to PyGSP. Importing :mod:`pygsp_fgft` does this already.

    Calling it again does nothing.

    Examples
    --------
    >>> import pygsp, pygsp_fgft
    >>> pygsp_fgft.register()
    >>> hasattr(pygsp.graphs.Graph, "compute_approx_fourier_basis")
    True
    """
    with _lock:
        if _displaced:
            return
        for owner, name, patch in _PATCHES:
            _displaced.append((owner, name, vars(owner).get(name, _ABSENT)))
            setattr(owner, name, patch)


def unregister() -> None:
    """Put PyGSP's classes and functions back as they were, in all threads.

    A graph that has an approximate basis keeps it as its ``G.U`` and ``G.e``. To
    drop it, call ``G.set_approx_fourier_basis(None)`` first.

    Examples
    --------
    >>> import pygsp, pygsp_fgft
    >>> pygsp_fgft.unregister()
    >>> hasattr(pygsp.graphs.Graph, "compute_approx_fourier_basis")
    False
    >>> pygsp_fgft.register()
    """
    with _lock:
        while _displaced:
            owner, name, original = _displaced.pop()
            if original is _ABSENT:
                delattr(owner, name)
            else:
                setattr(owner, name, original)
