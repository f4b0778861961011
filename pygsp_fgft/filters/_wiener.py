"""The best linear denoiser for a known power spectrum."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from pygsp.graphs import Graph

from .._input.arrays import Array
from ._basis_filter import BasisFilter
from ._psd import checked_power
from ._spectrum import eigenvalues, vertex_count


class Wiener(BasisFilter):
    """The Wiener filter: each mode is scaled by ``psd / (psd + noise_variance)``.

    Each mode has its own gain, even within a repeated eigenvalue. Between the
    eigenvalues, and if the graph later gets another basis, gains are interpolated.

    Parameters
    ----------
    G : pygsp.graphs.Graph
        The graph, with the basis in which `psd` was estimated.
    psd : array_like or callable
        The power of the clean signal at each entry of ``G.e``, as from
        :func:`estimate_psd`, or a function that gives it from ``G.e``.
    noise_variance : float or array_like
        The variance of white noise at a vertex, or the noise's power in each mode.
        A mode without noise is passed whole.

    Examples
    --------
    >>> import numpy as np, pygsp
    >>> from pygsp_fgft.filters import Wiener, estimate_psd
    >>> G = pygsp.graphs.Sensor(300, seed=0)
    >>> G.compute_approx_fourier_basis()
    >>> rng = np.random.default_rng(0)
    >>> smooth = pygsp.filters.Heat(G, 50).filter(rng.normal(size=(G.N, 41)))
    >>> past, x = smooth[:, :40], smooth[:, 40]
    >>> noisy = x + rng.normal(scale=0.3, size=G.N)
    >>> denoised = Wiener(G, estimate_psd(G, past), 0.3**2).filter(noisy)
    >>> bool(np.linalg.norm(denoised - x) < 0.5 * np.linalg.norm(noisy - x))
    True
    """

    def __init__(
        self,
        G: Graph,
        psd: ArrayLike | Callable[[Array], ArrayLike],
        noise_variance: ArrayLike,
    ) -> None:
        n = vertex_count(G)
        noise = checked_power("noise_variance", noise_variance, n)
        if callable(psd):
            psd = psd(eigenvalues(G).copy())
        power = checked_power("psd", psd, n)
        gains = np.divide(power, power + noise, out=np.ones(n), where=noise > 0)
        super().__init__(G, [partial(_tabulated, eigenvalues(G).copy(), gains)])


def _tabulated(e: Array, gains: Array, x: ArrayLike) -> Array:
    x = np.asarray(x, dtype=np.float64)
    return gains.copy() if np.array_equal(x, e) else np.interp(x, e, gains)
