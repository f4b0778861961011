"""PyGSP's own functions, as they were before any patch."""

import inspect
from collections.abc import Callable
from typing import Any

from pygsp import filters, reduction
from pygsp.filters import Filter
from pygsp.graphs import Graph

# PyGSP 0.5.1 leaves unset attributes out where later versions hold None, calls the
# coherence mu, and takes recompute= where they take n_eigenvectors= or method=.
LEGACY = not hasattr(Graph, "coherence")
COHERENCE = "mu" if LEGACY else "coherence"

U = Graph.U
coherence = getattr(Graph, COHERENCE)
lmax = Graph.lmax
gft = Graph.gft
igft = Graph.igft
compute_fourier_basis = Graph.compute_fourier_basis
compute_laplacian = Graph.compute_laplacian
estimate_lmax = Graph.estimate_lmax

filter = Filter.filter
analyze = Filter.analyze
synthesize = Filter.synthesize
cheby_op = filters.approximations.cheby_op
compute_cheby_coeff = filters.approximations.compute_cheby_coeff
if hasattr(filters, "Modulation"):  # PyGSP 0.5.1 has none.
    modulation_evaluate = filters.Modulation.evaluate
    gabor_filter = filters.Gabor.filter
    modulation_filter = filters.Modulation.filter

graph_multiresolution = reduction.graph_multiresolution


def bind(
    function: Callable[..., Any], /, *args: Any, **kwargs: Any
) -> inspect.BoundArguments:
    """Match arguments to one of PyGSP's functions, or raise an error that names it."""
    try:
        return inspect.signature(function).bind(*args, **kwargs)
    except TypeError as fault:
        raise TypeError(f"{function.__name__}() {fault}") from None
