import numpy as np
import pytest
from pygsp import filters, graphs

import pygsp_fgft
from pygsp_fgft import plotting
from pygsp_fgft.filters import (
    CriticallySampled,
    IdealBands,
    Warped,
    Wiener,
    estimate_psd,
)

USES = {
    "equal counts": lambda G: IdealBands(G, 2),
    "frequencies": lambda G: IdealBands(G, frequencies=[1]),
    "critically sampled": lambda G: CriticallySampled(G, 2),
    "warped": lambda G: Warped(G, filters.Filter(G, np.exp)),
    "psd": lambda G: estimate_psd(G, np.ones(G.N)),
    "wiener": lambda G: Wiener(G, np.ones(G.N), 1),
}
PLOTS = {
    "spectrum": lambda G: plotting.plot_spectrum(G, np.ones(G.N)),
    "eigenvalues": plotting.plot_eigenvalues,
    "energy": lambda G: plotting.plot_band_energy(filters.Heat(G), np.ones(G.N)),
}


@pytest.mark.parametrize("name", USES)
def test_a_small_graph_gets_its_exact_basis(name):
    G = graphs.Path(20)
    USES[name](G)
    assert G._U.shape == (20, 20)
    assert G.fgft is None


@pytest.mark.parametrize("name", USES | PLOTS)
def test_a_large_graph_is_refused_and_left_as_it_was(name):
    G = graphs.Path(3001)
    with pytest.raises(ValueError, match="compute_approx_fourier_basis"):
        (USES | PLOTS)[name](G)
    assert getattr(G, "_U", None) is None


@pytest.mark.recent_pygsp("has no partial basis")
def test_a_partial_basis_is_completed():
    G = graphs.Path(20)
    G.compute_fourier_basis(n_eigenvectors=3)
    assert CriticallySampled(G, 2).analyze(np.ones(20))[1].shape == (10,)


def test_inside_approximate_a_large_graph_gets_an_approximate_basis():
    G = graphs.Path(3001)
    with pygsp_fgft.approximate(J=100, n_exact=0):
        IdealBands(G, 2)
    assert G.fgft is not None


@pytest.mark.parametrize("make", [IdealBands, CriticallySampled])
def test_a_bank_whose_large_graph_lost_its_basis_starts_no_eigh(make):
    G = graphs.Path(3001)
    G.compute_approx_fourier_basis(100, n_exact=0)
    bank = make(G, 2)
    parts = bank.analyze(np.ones(G.N))
    G.set_approx_fourier_basis(None)
    with pytest.raises(ValueError, match="no full Fourier basis"):
        bank.analyze(np.ones(G.N))
    with pytest.raises(ValueError, match="no full Fourier basis"):
        bank.synthesize(parts)


def test_a_matrix_is_not_taken_for_a_graph():
    with pytest.raises(TypeError, match="PyGSP graph"):
        IdealBands(np.eye(4), 2)
