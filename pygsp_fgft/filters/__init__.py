"""Filter banks that need the whole spectrum of a graph.

They use the basis that the graph holds, exact or approximate. Unlike PyGSP's own
banks they filter with ``method="exact"`` unless told otherwise, since polynomials
fit their responses badly.

A graph with no basis gets its exact one if it has at most 3,000 vertices. A larger
one raises a ValueError: call ``G.compute_approx_fourier_basis()`` first.
"""

from ._critically_sampled import CriticallySampled
from ._ideal_bands import IdealBands
from ._psd import estimate_psd
from ._warped import Warped
from ._wiener import Wiener

__all__ = ["CriticallySampled", "IdealBands", "Warped", "Wiener", "estimate_psd"]
