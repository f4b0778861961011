"""Graph pyramids on a graph that has, or would get, an approximate basis.

PyGSP keeps the vertices where the highest mode is not negative. The approximate
highest mode is zero on most vertices, so nearly all would be kept. Given no basis,
PyGSP finds the true mode by itself, and that is the path taken here.
"""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from pygsp.graphs import Graph

from . import state, stock
from .approximate import current_request


def graph_multiresolution(G: Graph, *args: Any, **kwargs: Any) -> list[Graph]:
    if np.iscomplexobj(getattr(G, "L", 0)):
        raise ValueError(
            "PyGSP's pyramids need a real Laplacian, and this one is complex. Build "
            "one on the symmetrised graph, pygsp.graphs.Graph((G.W + G.W.T) / 2)."
        )
    request = current_request()
    call = stock.bind(stock.graph_multiresolution, G, *args, **kwargs)
    wants_bases = call.arguments.get("compute_full_eigen", False)
    attached = state.basis_of(G) is not None
    if wants_bases:
        # Outside approximate(), this is an explicit request for exact bases.
        # Size alone decides, since the block may cover a sparse level of a dense G.
        approximated = request is not None and (attached or request.is_large(G))
    else:
        approximated = attached
    if not approximated:
        return stock.graph_multiresolution(G, *args, **kwargs)

    twin = copy.copy(G)
    if attached:
        state.detach(twin)
    call.arguments.update(G=twin, compute_full_eigen=False)
    levels = stock.graph_multiresolution(*call.args, **call.kwargs)
    levels[0], G.mr = G, twin.mr
    if "green_kernel" in G.mr:
        G.mr["green_kernel"].G = G
    if wants_bases:
        for level in levels:
            level.compute_fourier_basis()
    return levels
