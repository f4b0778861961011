import numpy as np
import pytest
from pygsp import graphs

from pygsp_fgft.filters import Wiener, estimate_psd


@pytest.mark.parametrize("phase", [1, 1j])
def test_the_psd_is_the_mean_squared_coefficient(sensor, phase):
    x = np.random.default_rng(0).standard_normal((120, 150))
    expected = np.mean((np.asarray(sensor.U).T @ x) ** 2, axis=1)
    assert np.allclose(estimate_psd(sensor, phase * x), expected)


def test_smoothing_averages_neighbours_within_a_quarter_of_the_rank(sensor, signals):
    raw = estimate_psd(sensor, signals, smoothing=0)
    reach = [min(6, k // 4) for k in range(120)]
    expected = [raw[k - r : k + r + 1].mean() for k, r in enumerate(reach)]
    assert np.allclose(estimate_psd(sensor, signals, smoothing=6), expected)


def test_one_signal_is_smoothed_by_default(sensor, signals):
    raw = estimate_psd(sensor, signals[:, 0], smoothing=0)
    assert np.std(estimate_psd(sensor, signals[:, 0])[40:]) < np.std(raw[40:]) / 3


def test_a_huge_mean_does_not_swamp_the_other_modes(signals):
    G = graphs.Sensor(120, seed=0)
    shifted = estimate_psd(G, signals + 1e8)
    assert np.allclose(shifted[1:], estimate_psd(G, signals)[1:], rtol=1e-3)


def test_known_noise_is_taken_off_but_never_below_zero(sensor, signals):
    expected = np.maximum(estimate_psd(sensor, signals) - 1, 0)
    assert np.allclose(estimate_psd(sensor, signals, noise_variance=1), expected)


def test_the_filter_is_the_linear_estimator_of_least_error(sensor, signals):
    psd = 10 * np.random.default_rng(1).random(120)
    U = np.asarray(sensor.U)
    covariance = (U * psd) @ U.T
    best = covariance @ np.linalg.solve(covariance + 0.5 * np.eye(120), signals)
    assert np.allclose(Wiener(sensor, psd, 0.5).filter(signals), best)


def test_a_psd_given_as_a_function_gives_tikhonov_denoising(signals):
    G = graphs.Sensor(120, seed=0)
    ours = Wiener(G, lambda e: 1 / (e + 0.1), 2).filter(signals)
    system = np.eye(120) + 2 * (G.L.toarray() + 0.1 * np.eye(120))
    assert np.allclose(ours, np.linalg.solve(system, signals))


def test_tied_modes_keep_their_own_gains(with_basis):
    G = with_basis(graphs.Graph(np.zeros((4, 4))))
    gains = Wiener(G, [0, 1, 3, 0], [1, 1, 1, 0]).evaluate(G.e)
    assert gains.tolist() == [[0, 0.5, 0.75, 1]]


def test_gains_are_interpolated_between_the_eigenvalues():
    bank = Wiener(graphs.Path(2), [3, 1], 1)
    assert np.allclose(bank.evaluate([-1, 1, 5]), [[0.75, 0.625, 0.5]])


@pytest.mark.parametrize(
    "call, error, cause",
    [
        (lambda G: estimate_psd(G, np.ones((3, 9))), ValueError, r"9.*\(3, 9\)"),
        (lambda G: estimate_psd(G, np.ones((9, 0))), ValueError, "shape"),
        (lambda G: estimate_psd(G, np.ones((9, 2, 2))), ValueError, "shape"),
        (lambda G: estimate_psd(G, np.full(9, np.nan)), ValueError, "NaN"),
        (lambda G: estimate_psd(G, ["a"] * 9), TypeError, "numbers"),
        (lambda G: estimate_psd(G, np.ones(9), smoothing=-1), ValueError, "negative"),
        (lambda G: estimate_psd(G, np.ones(9), smoothing=0.5), TypeError, "modes"),
        (lambda G: Wiener(G, np.ones(8), 1), ValueError, "9 modes"),
        (lambda G: Wiener(G, -np.ones(9), 1), ValueError, "psd.*negative"),
        (lambda G: Wiener(G, np.ones(9), np.inf), ValueError, "noise.*finite"),
        (lambda G: Wiener(G, np.ones(9), None), TypeError, "noise"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(graphs.Path(9))
