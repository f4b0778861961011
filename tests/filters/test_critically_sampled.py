import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pygsp import graphs

from pygsp_fgft.filters import CriticallySampled, IdealBands


def test_bands_are_the_fourier_coefficients_of_their_modes(sensor, signals):
    bands = CriticallySampled(sensor, ranks=[(30, 120), (0, 30)]).analyze(signals)
    expected = np.asarray(sensor.U).T @ signals
    assert np.allclose(bands[0], expected[30:])
    assert np.allclose(bands[1], expected[:30])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sets(st.integers(1, 35), min_size=1), st.randoms(use_true_random=False))
def test_any_cuts_in_any_order_keep_n_coefficients_and_reconstruct(cuts, random):
    G = graphs.Grid2d(6)
    G.compute_approx_fourier_basis()
    edges = [0, *sorted(cuts), 36]
    pairs = list(zip(edges, edges[1:], strict=False))
    random.shuffle(pairs)
    bank = CriticallySampled(G, ranks=pairs)
    x = np.random.default_rng(0).standard_normal(36)
    bands = bank.analyze(x)
    assert tuple(map(len, bands)) == bank.sizes
    assert sum(bank.sizes) == 36
    assert np.allclose(bank.synthesize(bands), x, rtol=0, atol=1e-12)


def test_one_band_alone_gives_the_ideal_filter(sensor, signals):
    bank = CriticallySampled(sensor, frequencies=[1, 3])
    middle = bank.synthesize([None, bank.analyze(signals)[1], None])
    ideal = IdealBands(sensor, frequencies=[1, 3]).analyze(signals)
    assert np.allclose(middle, ideal[..., 1])


@pytest.mark.parametrize("dtype", [np.float32, np.complex128])
def test_trailing_shape_and_type_survive(dtype):
    G = graphs.Sensor(60, seed=0)
    G.compute_approx_fourier_basis()
    x = np.arange(360).reshape(60, 2, 3).astype(dtype)
    bank = CriticallySampled(G, 4)
    again = bank.synthesize(bank.analyze(x))
    assert again.dtype == dtype
    assert np.allclose(again, x, atol=1e-3)


def test_dask_signals_stay_lazy(signals):
    da = pytest.importorskip("dask.array")
    G = graphs.Sensor(120, seed=0)
    G.compute_approx_fourier_basis()
    x = da.from_array(signals, chunks=(120, 2))
    for bank in (CriticallySampled(G, 3), IdealBands(G, 3)):
        again = bank.synthesize(bank.analyze(x))
        assert isinstance(again, da.Array)
        assert np.allclose(again.compute(scheduler="synchronous"), signals)


def test_bands_with_gaps_are_refused(sensor):
    with pytest.raises(ValueError, match="110 of the 120"):
        CriticallySampled(sensor, ranks=[(0, 50), (60, 120)])


@pytest.mark.parametrize(
    "bands, cause",
    [
        ([np.ones(120)], "2 bands"),
        ([np.ones(59), np.ones(61)], r"Band 0.*\(60,\)"),
        ([np.ones((60, 2)), np.ones((60, 3))], r"Band 1.*\(60, 2\)"),
        ([None, None], "Every band"),
    ],
)
def test_bands_of_the_wrong_shape_are_refused(sensor, bands, cause):
    with pytest.raises(ValueError, match=cause):
        CriticallySampled(sensor, 2).synthesize(bands)


def test_transposed_signals_are_refused(sensor, signals):
    with pytest.raises(ValueError, match=r"120.*\(7, 120\)"):
        CriticallySampled(sensor, 2).analyze(signals.T)
