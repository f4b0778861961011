"""PyGSP's own functions, as they were before any patch."""

from pygsp import reduction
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

graph_multiresolution = reduction.graph_multiresolution
