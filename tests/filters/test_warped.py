import numpy as np
import pytest
from pygsp import filters, graphs
from scipy.stats import rankdata

from pygsp_fgft.filters import Warped


@pytest.mark.parametrize(
    "design", [filters.Itersine, filters.Meyer, filters.HalfCosine]
)
def test_a_tight_frame_stays_tight(sensor, signals, design):
    bound, _ = design(sensor, Nf=6).estimate_frame_bounds()
    bank = Warped(sensor, design(sensor, Nf=6))
    assert np.allclose(bank.estimate_frame_bounds(), bound)
    again = bank.synthesize(bank.analyze(signals)) / bound
    assert np.allclose(again, signals, rtol=0, atol=1e-12)


def test_even_bands_get_equal_shares_of_a_skewed_spectrum(with_basis):
    weights = np.triu(graphs.Sensor(200, seed=0).W.toarray())
    weights *= 10 ** np.linspace(0, 3, 200)
    G = with_basis(graphs.Graph(weights + weights.T))
    plain = filters.Itersine(G, Nf=6)
    assert np.ptp((plain.evaluate(G.e) ** 2).mean(axis=1)[1:-1]) > 0.1
    shares = (Warped(G, plain).evaluate(G.e) ** 2).mean(axis=1)
    assert np.allclose(shares, [0.1, 0.2, 0.2, 0.2, 0.2, 0.1], atol=0.005)


def test_repeated_eigenvalues_share_their_middle_rank():
    G = graphs.Grid2d(7)
    G.compute_fourier_basis()
    warp = Warped(G, filters.Filter(G, lambda x: x)).evaluate(G.e)[0]
    assert np.allclose(warp, G.lmax * (rankdata(G.e.round(9)) - 1) / 48)


def test_the_null_space_of_many_components_stays_at_frequency_zero():
    G = graphs.Graph(np.kron(np.eye(8), graphs.Path(3).W.toarray()))
    G.compute_fourier_basis()
    gains = Warped(G, filters.Heat(G)).evaluate(G.e)
    assert np.all(gains[0, :8] == 1)


def test_each_filter_alone_matches_its_place_in_the_bank(sensor, signals):
    bank = Warped(sensor, filters.MexicanHat(sensor, Nf=4))
    assert np.allclose(bank[2].filter(signals), bank.filter(signals)[..., 2])


def test_a_design_for_another_graph_is_stretched_to_fit(sensor):
    other = graphs.Ring(10)
    other.compute_fourier_basis()
    bank = Warped(sensor, filters.Itersine(other, Nf=5))
    own = Warped(sensor, filters.Itersine(sensor, Nf=5))
    assert np.allclose(bank.evaluate(sensor.e), own.evaluate(sensor.e))


def test_what_is_not_a_function_of_frequency_is_refused(sensor):
    with pytest.raises(TypeError, match="filter bank"):
        Warped(sensor, filters.Itersine)


@pytest.mark.recent_pygsp("has no Modulation")
def test_a_modulation_bank_is_refused(sensor):
    with pytest.raises(TypeError, match="Modulation"):
        Warped(sensor, filters.Modulation(sensor, filters.Heat(sensor)))
